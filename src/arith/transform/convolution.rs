//! The sweeps that make up a product.
//!
//! Between calls, a workspace rests with its outer and upper passes done. A product takes each
//! stripe all the way down and up again while it is in the cache. A carry then goes over strips of columns:
//! it undoes those passes, carries, and does them for the next product.
//!
//! The columns are cut into runs, each of which starts with no carries. The first columns of a run wait as
//! digits until the carries out of the run before are known. The runs depend on the length alone, so the
//! digits do not depend on the threads.
//!
//! SAFETY, for all of this file: each public function checks the lengths of its arrays. The plan and the
//! tables were made for that length and packing, and never change. Tasks that run at once have different
//! stripes or runs.

use super::carrier::{Carrier, Extras};
use super::grid::Packing;
use super::kernels::{Carries, Carrying, Leaves, Outer, PerLane, Pointwise, Wide};
use super::layout::{Layout, Rounding};
use super::plan::{self, Pass, Plan, Step, StripStep};
use super::safeguard::{Noise, Safeguard};
use super::team::Team;
use crate::runtime::buffer::Buffer;
use crate::tuning;
use std::mem::MaybeUninit;
use std::ops::Range;
use std::slice;

/// The whole transform of a number, which can serve as a factor.
pub struct Spectrum {
    points: Points,
    noise: Noise,
}

struct Points {
    buffer: Buffer<f64>,
    /// For each stripe of each plane, the sum of the fourth powers of its points' sizes, from the last sweep that
    /// measured noise.
    fourth_powers: Vec<PerLane>,
}

/// A partly transformed number, with the scratch space for multiplying it.
pub struct Workspace {
    points: Points,
    /// For each run.
    carries: Vec<Carries>,
    /// The first columns of each run, and then the overhanging columns.
    waiting_digits: Vec<i32>,
}

/// What the number in a workspace is multiplied by.
#[derive(Clone, Copy)]
pub enum Product<'a> {
    Square,
    Times(&'a Spectrum),
    /// Multiplies by the first spectrum, and adds the product of the other two.
    TimesPlus(&'a Spectrum, [&'a Spectrum; 2]),
    /// Replaces the number by the product of these two spectra.
    Of([&'a Spectrum; 2]),
}

/// [`Points`] that the tasks of a sweep change at the same time.
struct SharedPoints {
    data: *mut f64,
    fourth_powers: *mut PerLane,
}

// SAFETY: it is made from an exclusive borrow that outlasts the sweep, and each task keeps to its own stripe or
// columns.
unsafe impl Sync for SharedPoints {}

impl SharedPoints {
    /// A closure that named a field would capture that pointer alone, which is not `Sync`.
    fn get(&self) -> &Self {
        self
    }
}

pub struct Convolution {
    carrier: Carrier,
    plan: Plan,
    /// `None` if the rounding is proved.
    safeguard: Option<Safeguard>,
    planes: usize,
    /// From one plane to the next, in floats.
    plane_pitch: usize,
    /// The number of runs in each segment of the plan. A task takes the same run of every segment.
    parts: usize,
    run_columns: usize,
    strip_columns: usize,
    /// The length of a workspace's `waiting_digits`.
    waiting_digits: usize,
}

/// One carry of a buffer.
struct Sweep<'a> {
    job: Carrying<'a>,
    data: *mut f64,
    carries: *mut Carries,
    /// The destination of the columns that are written out as digits rather than transformed again.
    digits: *mut i32,
    /// Whether every column is written to `digits`.
    is_to_digits: bool,
}

// SAFETY: the job's pointers are only read. Each task writes only the columns and the carries of its own part. In
// the second sweep it has instead the carries of the runs before its own, which no other task uses then.
unsafe impl Sync for Sweep<'_> {}

impl Convolution {
    /// There must be a usable layout for each number, all for one transform of the packing. If the rounding is
    /// said to be proved, it is not measured.
    pub fn new(packing: Packing, layouts: Vec<Layout>, rounding: Rounding) -> Self {
        let (length, is_cyclic) = (layouts[0].transform_length(), layouts[0].is_cyclic());
        assert_eq!(packing.lengths().find(|&quick| quick >= length), Some(length));
        let (carrier, plan) = (Carrier::new(packing, layouts), Plan::new(packing, length, is_cyclic));
        let (grid, waiting) = (carrier.grid, carrier.carried_columns);
        let run_columns = plan::run_columns(packing, length);
        let parts = grid.columns / plan.segments / run_columns;
        let strip_columns = if plan.upper_passes.is_empty() { grid.columns } else { tuning::STRIP_COLUMNS };
        let runs = plan.segments * parts;
        assert!(runs * run_columns == grid.columns && waiting.max(carrier.overhanging_columns) <= run_columns);
        let overhanging = carrier.overhanging_columns.min(run_columns - waiting);
        let planes = carrier.layouts[0].planes();
        let points = packing.outer_radix() * plan.segments * plan.segment_pitch;
        Self {
            planes,
            plane_pitch: (points + (planes - 1) * tuning::POINTS_BETWEEN_STRIPES) * 2 * packing.lanes,
            waiting_digits: (runs * waiting + overhanging) * grid.height(),
            safeguard: (rounding == Rounding::Measured).then(|| Safeguard::new(&carrier.layouts)),
            carrier,
            plan,
            parts,
            run_columns,
            strip_columns,
        }
    }

    pub fn carrier(&self) -> &Carrier {
        &self.carrier
    }

    pub fn rounding(&self) -> Rounding {
        if self.safeguard.is_some() { Rounding::Measured } else { Rounding::Proved }
    }

    pub fn length(&self) -> usize {
        self.carrier.layouts[0].transform_length()
    }

    /// The floats in a point.
    fn point(&self) -> usize {
        2 * self.carrier.packing.lanes
    }

    /// The prefetch distance in floats for `points` points, or 0 if the transform is too short to gain by it.
    fn look_ahead(&self, points: usize) -> usize {
        if self.length() >= tuning::LEAST_PREFETCHED_DIGITS { points * self.point() } else { 0 }
    }

    fn outer(&self) -> Outer<'_> {
        Outer {
            weights: &self.carrier.weights,
            roots: self.plan.outer_roots.as_ptr().cast(),
            is_cyclic: self.carrier.layouts[0].is_cyclic(),
            pitch: self.plan.segments * self.plan.segment_pitch * self.point(),
            next_strip: self.look_ahead(self.strip_columns),
            folding: self.carrier.folding.as_ref(),
            wide: self.carrier.low_ranges.as_ref().map(|low_ranges| Wide { low_ranges, plane_pitch: self.plane_pitch }),
        }
    }

    fn buffer_length(&self) -> usize {
        self.planes * self.plane_pitch
    }

    fn runs(&self) -> usize {
        self.plan.segments * self.parts
    }

    fn new_points(&self) -> Points {
        Points {
            buffer: Buffer::new(self.buffer_length()),
            fourth_powers: vec![[0.0; _]; self.planes * self.plan.stripes.len()],
        }
    }

    pub fn new_spectrum(&self) -> Spectrum {
        Spectrum { points: self.new_points(), noise: Noise::default() }
    }

    pub fn new_workspace(&self) -> Workspace {
        Workspace {
            points: self.new_points(),
            carries: vec![Carries::ZERO; self.runs()],
            waiting_digits: vec![0; self.waiting_digits],
        }
    }

    fn pointer(&self, spectrum: &Spectrum) -> *const f64 {
        let floats = &*spectrum.points.buffer;
        assert_eq!(floats.len(), self.buffer_length());
        floats.as_ptr()
    }

    #[inline(always)]
    fn share(&self, points: &mut Points) -> SharedPoints {
        let (floats, fourth_powers) = (&mut *points.buffer, &mut points.fourth_powers);
        assert!(floats.len() == self.buffer_length() && fourth_powers.len() == self.planes * self.plan.stripes.len());
        SharedPoints { data: floats.as_mut_ptr(), fourth_powers: fourth_powers.as_mut_ptr() }
    }

    fn threads(&self, team: &Team) -> usize {
        match (self.length() / tuning::LEAST_DIGITS_PER_THREAD).min(self.parts) {
            0 | 1 => 1,
            most => team.size().min(most),
        }
    }

    /// The columns that a task has in each segment.
    fn part(&self, part: usize) -> Range<usize> {
        part * self.run_columns..(part + 1) * self.run_columns
    }

    fn strips(&self, part: usize) -> impl Iterator<Item = Range<usize>> {
        let (Range { start, end }, width) = (self.part(part), self.strip_columns);
        let strip = move |start: usize| (start < end).then(|| start..end.min(start + width));
        std::iter::successors(strip(start), move |last| strip(last.end))
    }

    /// For some columns of a segment, their first point and their place in the grid.
    fn locate(&self, data: *mut f64, segment: usize, columns: &Range<usize>) -> (*mut f64, Range<usize>) {
        let first = segment * self.parts * self.run_columns;
        let points = data.wrapping_add((segment * self.plan.segment_pitch + columns.start) * self.point());
        (points, first + columns.start..first + columns.end)
    }

    fn planes_of(&self, data: *mut f64) -> impl Iterator<Item = *mut f64> {
        (0..self.planes).map(move |plane| data.wrapping_add(plane * self.plane_pitch))
    }

    unsafe fn split_upper(&self, data: *mut f64, columns: Range<usize>) {
        for pass in &self.plan.upper_passes {
            for plane in self.planes_of(data) {
                unsafe { self.carrier.kernels.split(plane, pass, self.plan.roots.as_ptr(), columns.clone()) };
            }
        }
    }

    /// Starts the transform of these digits.
    pub fn load(&self, team: &Team, digits: &[i32], workspace: &mut Workspace) {
        self.load_points(team, digits, &mut workspace.points);
    }

    fn load_points(&self, team: &Team, digits: &[i32], points: &mut Points) {
        assert_eq!(digits.len(), self.carrier.grid.size());
        let shared = &self.share(points);
        team.for_each(self.threads(team), self.parts, |part| {
            let &SharedPoints { data, .. } = shared.get();
            for strip in self.strips(part) {
                for segment in 0..self.plan.segments {
                    let (points, columns) = self.locate(data, segment, &strip);
                    let digits = digits[columns.start * self.carrier.grid.height()..].as_ptr();
                    unsafe { self.carrier.kernels.load(&self.outer(), digits, points, columns) };
                }
                unsafe { self.split_upper(data, strip) };
            }
        });
    }

    pub fn load_spectrum(&self, team: &Team, digits: &[i32], spectrum: &mut Spectrum) {
        self.load_points(team, digits, &mut spectrum.points);
        spectrum.noise = self.sweep_stripes(team, &mut spectrum.points, Pointwise::Keep, self.safeguard.as_ref());
    }

    pub fn spectrum_of(&self, team: &Team, digits: &[i32]) -> Spectrum {
        let mut spectrum = self.new_spectrum();
        self.load_spectrum(team, digits, &mut spectrum);
        spectrum
    }

    /// Makes a product, and starts its transform for the next. It returns the largest rounding error that it
    /// has measured, or `None` if the product is rejected.
    #[must_use]
    pub fn multiply(&self, team: &Team, workspace: &mut Workspace, product: Product, extras: &Extras) -> Option<f64> {
        self.multiply_points(team, &mut workspace.points, product, extras)?;
        self.carry(team, workspace, extras, None)
    }

    /// As [`Self::multiply`], but the product goes into digits.
    #[must_use]
    pub fn multiply_into(
        &self,
        team: &Team,
        workspace: &mut Workspace,
        product: Product,
        extras: &Extras,
        digits: &mut [i32],
    ) -> Option<f64> {
        self.multiply_points(team, &mut workspace.points, product, extras)?;
        self.carry(team, workspace, extras, Some(digits))
    }

    /// `None` if the safeguard rejects the factors.
    #[inline(always)]
    fn multiply_points(&self, team: &Team, points: &mut Points, product: Product, extras: &Extras) -> Option<()> {
        let pointer = |spectrum: &Spectrum| self.pointer(spectrum);
        let pointwise = match product {
            Product::Square => Pointwise::Square,
            Product::Times(other) => Pointwise::Times(pointer(other)),
            Product::TimesPlus(other, pair) => Pointwise::TimesPlus(pointer(other), pair.map(pointer)),
            Product::Of(pair) => Pointwise::ProductOf(pair.map(pointer)),
        };
        let safeguard = self.safeguard.as_ref().filter(|_| extras.measures_rounding);
        let own = &self.sweep_stripes(team, points, pointwise, safeguard);
        let is_accepted = safeguard.is_none_or(|safeguard| match product {
            Product::Square => safeguard.accepts_factors([[own, own]]),
            Product::Times(other) => safeguard.accepts_factors([[own, &other.noise]]),
            Product::TimesPlus(other, [a, b]) => safeguard.accepts_factors([[own, &other.noise], [&a.noise, &b.noise]]),
            Product::Of([a, b]) => safeguard.accepts_factors([[&a.noise, &b.noise]]),
        });
        is_accepted.then_some(())
    }

    /// With a safeguard, it measures the noise of the number that it transforms.
    #[inline(always)]
    fn sweep_stripes(
        &self,
        team: &Team,
        points: &mut Points,
        pointwise: Pointwise,
        safeguard: Option<&Safeguard>,
    ) -> Noise {
        if safeguard.is_some() {
            points.fourth_powers.fill([0.0; _]);
        }
        let (shared, stripes) = (&self.share(points), &self.plan.stripes);
        let next_stripe = self.look_ahead(self.plan.segment_pitch);
        for plane in 0..self.planes {
            let offset = plane * self.plane_pitch;
            team.for_each(self.threads(team), stripes.len(), |stripe| {
                let &SharedPoints { data, fourth_powers } = shared.get();
                let fourth_powers = safeguard.map(|_| fourth_powers.wrapping_add(plane * stripes.len() + stripe));
                let leaves = Leaves { pointwise: pointwise.at_offset(offset), next_stripe, fourth_powers };
                unsafe { self.take_steps(&stripes[stripe], data.wrapping_add(offset), &leaves) };
            });
        }
        let Some(safeguard) = safeguard else { return Noise::default() };
        let of_plane =
            |plane: usize| safeguard.noise(plane, &points.fourth_powers[plane * stripes.len()..][..stripes.len()]);
        (1..self.planes).map(of_plane).fold(of_plane(0), Noise::max)
    }

    #[inline(always)]
    unsafe fn take_steps(&self, steps: &[Step], data: *mut f64, leaves: &Leaves) {
        let (kernels, roots) = (&*self.carrier.kernels, self.plan.roots.as_ptr());
        for step in steps {
            match (step, leaves.pointwise) {
                (Step::Split(_), Pointwise::ProductOf(_)) | (Step::Join(_), Pointwise::Keep) => {}
                (Step::Split(pass), _) => unsafe { kernels.split(data, pass, roots, 0..pass.pitch) },
                (Step::Leaves(pass), _) => unsafe { kernels.leaves(data, pass, roots, leaves) },
                (Step::LeavesWithSharedRoots(pass, own), _) => unsafe {
                    self.leaves_with_shared_roots(data, pass, *own, leaves)
                },
                (Step::Join(pass), _) => unsafe { kernels.join(data, pass, roots, 0..pass.pitch) },
            }
        }
    }

    #[inline(never)]
    unsafe fn leaves_with_shared_roots(&self, data: *mut f64, pass: &Pass, own_roots: usize, leaves: &Leaves) {
        #[repr(align(64))]
        struct Table(MaybeUninit<[f64; tuning::FLOATS_BY_LEVELS]>);
        // The roots take less room than the points.
        assert!(pass.blocks * pass.butterfly.radix * self.point() <= tuning::FLOATS_BY_LEVELS);
        let mut table = Table(MaybeUninit::uninit());
        let table = table.0.as_mut_ptr().cast::<f64>();
        let factors = [pass.roots, own_roots].map(|start| self.plan.roots.as_ptr().wrapping_add(start));
        unsafe {
            self.carrier.kernels.multiply_roots(factors, pass.blocks, table);
            self.carrier.kernels.leaves(data, &Pass { roots: 0, ..*pass }, table, leaves);
        }
    }

    fn carry(
        &self,
        team: &Team,
        workspace: &mut Workspace,
        extras: &Extras,
        result: Option<&mut [i32]>,
    ) -> Option<f64> {
        let Workspace { points, carries, waiting_digits } = workspace;
        let is_to_digits = result.is_some();
        let digits = result.unwrap_or(waiting_digits);
        assert_eq!(digits.len(), if is_to_digits { self.carrier.grid.size() } else { self.waiting_digits });
        assert_eq!(carries.len(), self.runs());
        assert!(extras.subtrahend.is_none_or(|subtrahend| subtrahend.len() == self.carrier.grid.size()));
        let safeguard = self.safeguard.as_ref().filter(|_| extras.measures_rounding);
        let job = Carrying {
            outer: self.outer(),
            factors: self.carrier.in_lanes(|number| extras.factors[number].into()),
            subtrahend: extras.subtrahend.unwrap_or_default().as_ptr(),
            zero_columns: extras.zero_columns.clone(),
            measures_rounding: safeguard.is_some(),
            weighted_shares: safeguard.map_or(&[0.0; _], |safeguard| &safeguard.weighted_shares),
        };
        let (digit_count, runs, threads) = (digits.len(), carries.len(), self.threads(team));
        let (data, digits) = (self.share(points).data, digits.as_mut_ptr());
        let sweep = &Sweep { job, data, carries: carries.as_mut_ptr(), digits, is_to_digits };
        team.for_each(threads, self.parts, |part| unsafe { self.carry_part(sweep, part) });
        unsafe {
            let of_last_run = &mut *sweep.carries.add(runs - 1);
            self.carrier.to_next_rows(of_last_run, slice::from_raw_parts_mut(digits, digit_count));
        }
        team.for_each(threads, self.parts, |part| unsafe { self.finish_part(sweep, part) });
        safeguard.map_or(Some(0.0), |safeguard| safeguard.accepted_error(carries))
    }

    /// The columns of a part that need not wait for the carries of other runs.
    fn middle_of(&self, part: usize) -> Range<usize> {
        let Range { start, end } = self.part(part);
        let overhanging = if part + 1 == self.parts { self.carrier.overhanging_columns } else { 0 };
        let start = start + self.carrier.carried_columns;
        start..start.max(end - overhanging)
    }

    /// The address for a column's digits. Unless `is_to_digits`, the column must lie outside the middle of its run.
    fn digits_of(&self, sweep: &Sweep, segment: usize, part: usize, column: usize) -> *mut i32 {
        let (run, middle) = (segment * self.parts + part, self.middle_of(part));
        let in_run = column - self.part(part).start;
        let index = match sweep.is_to_digits {
            true => run * self.run_columns + in_run,
            false => run * self.carrier.carried_columns + in_run - if column < middle.start { 0 } else { middle.len() },
        };
        sweep.digits.wrapping_add(index * self.carrier.grid.height())
    }

    unsafe fn carry_part(&self, sweep: &Sweep, part: usize) {
        let (kernels, roots, middle) = (&*self.carrier.kernels, self.plan.roots.as_ptr(), self.middle_of(part));
        for strip in self.strips(part) {
            let within_strip = |column: usize| column.clamp(strip.start, strip.end);
            let in_middle = within_strip(middle.start)..within_strip(middle.end);
            for step in &self.plan.strip_steps {
                let planes = self.planes_of(sweep.data);
                match step {
                    StripStep::Join(pass) => {
                        planes.for_each(|data| unsafe { kernels.join(data, pass, roots, strip.clone()) })
                    }
                    &StripStep::Carry(segment) => unsafe { self.carry_strip(sweep, segment, part, &strip, &in_middle) },
                    StripStep::Split(_) if sweep.is_to_digits => {}
                    StripStep::Split(pass) => {
                        planes.for_each(|data| unsafe { kernels.split(data, pass, roots, in_middle.clone()) })
                    }
                }
            }
        }
    }

    /// Carries a strip of one segment. Its columns outside the middle of the run become waiting digits.
    #[inline(always)]
    unsafe fn carry_strip(
        &self,
        sweep: &Sweep,
        segment: usize,
        part: usize,
        strip: &Range<usize>,
        in_middle: &Range<usize>,
    ) {
        let carries = unsafe { &mut *sweep.carries.add(segment * self.parts + part) };
        if strip.start == self.part(part).start {
            carries.clear(self.carrier.packing.outer_radix() * self.point(), self.carrier.folding.is_some());
        }
        let mut carry = |columns: Range<usize>, is_to_digits: bool| {
            if !columns.is_empty() {
                let digits = is_to_digits.then(|| self.digits_of(sweep, segment, part, columns.start));
                let (points, columns) = self.locate(sweep.data, segment, &columns);
                unsafe { self.carrier.kernels.carry(&sweep.job, points, digits, columns, carries) };
            }
        };
        if sweep.is_to_digits {
            carry(strip.clone(), true);
        } else {
            let end = if segment + 1 == self.plan.segments { in_middle.end } else { strip.end };
            carry(strip.start..in_middle.start, true);
            carry(in_middle.start..end, false);
            carry(end..strip.end, true);
        }
    }

    /// Adds to each run of a part the carries out of the previous run, and starts transforming the waiting columns.
    unsafe fn finish_part(&self, sweep: &Sweep, part: usize) {
        let (whole, middle, segments) = (self.part(part), self.middle_of(part), self.plan.segments);
        let (first, last) = (whole.start..middle.start, middle.end..whole.end);
        let load = |segment: usize, columns: &Range<usize>| {
            let digits = self.digits_of(sweep, segment, part, columns.start);
            let (points, columns) = self.locate(sweep.data, segment, columns);
            unsafe { self.carrier.kernels.load(&sweep.job.outer, digits, points, columns) };
        };
        for segment in 0..segments {
            let run = segment * self.parts + part;
            let before = run.checked_sub(1).unwrap_or(segments * self.parts - 1);
            unsafe {
                let digits = self.digits_of(sweep, segment, part, first.start);
                let digits = slice::from_raw_parts_mut(digits, first.len() * self.carrier.grid.height());
                self.carrier.finish(run * self.run_columns, digits, &mut *sweep.carries.add(before));
            }
            if !sweep.is_to_digits {
                load(segment, &first);
            }
        }
        if sweep.is_to_digits {
            return;
        }
        unsafe { self.split_upper(sweep.data, first) };
        if !last.is_empty() {
            load(segments - 1, &last);
            unsafe { self.split_upper(sweep.data, last) };
        }
    }
}
