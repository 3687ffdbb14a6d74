//! The sweeps that make up a product.
//!
//! Between calls, a buffer rests one pass into its transform. [`Convolution::multiply`] takes each
//! block of that pass all the way down and up again while it is in the cache. A carry then goes over
//! strips of columns: it undoes the outer pass, carries, and does the next product's outer pass.
//!
//! SAFETY, for all of this file: each public function checks the lengths of its arrays. The plan
//! and the weights were made for that length and for the kernels' lanes. Tasks that run at once have
//! different blocks or different columns.

use super::buffer::Buffer;
use super::kernels::{self, Carries, Carrying, Extremes, Kernels, Pointwise, Target};
use super::layout::{LARGEST_COLUMN_LOG2, Layout, MOST_CARRY_ROUNDS, MOST_FACTOR};
use super::plan::{Block, Pass, Plan};
use super::team::Team;
use super::weights::Weights;
use crate::arith::cpu::backend::Backend;
use crate::tuning;
use std::ops::Range;
use std::sync::Mutex;

/// The errors of a transform fall on all its columns like noise. For one of them to round
/// wrongly and look no worse than this, it must pass 0.6 while no other passes 0.4.
const MOST_ERROR: f64 = 0.4;
const MOST_ROWS: usize = 16;

/// What each point is multiplied by. The buffers hold spectra.
#[derive(Clone, Copy)]
pub enum Multiplier<'a> {
    Itself,
    Spectrum(&'a Buffer),
    /// The product of the last two is added as well.
    SpectrumPlus(&'a Buffer, [&'a Buffer; 2]),
}

/// What a carry does to the columns first.
#[derive(Clone)]
pub struct Extras<'a> {
    pub factor: u8,
    /// With the longest range of zeros that starts near its low end.
    subtrahend: Option<(&'a [i32], Range<usize>)>,
}

impl<'a> Extras<'a> {
    pub const NONE: Self = Self { factor: 1, subtrahend: None };

    pub fn subtrahend(&self) -> Option<&'a [i32]> {
        self.subtrahend.as_ref().map(|(digits, _)| *digits)
    }

    pub fn subtracting(subtrahend: Option<&'a [i32]>) -> Self {
        const ENDS: usize = 8;
        let with_zeros = |digits: &'a [i32]| {
            let blocks =
                digits[ENDS..].chunks(ENDS).take_while(|block| block.iter().fold(0, |any, digit| any | digit) == 0);
            (digits, ENDS..ENDS * (1 + blocks.count()))
        };
        Self { factor: 1, subtrahend: subtrahend.map(with_zeros) }
    }
}

/// Lets the tasks of a sweep share pointers.
struct Shared<T>(T);

unsafe impl<T> Sync for Shared<T> {}

impl<T> Shared<T> {
    fn get(&self) -> &T {
        &self.0
    }
}

/// Turns columns into the digits of a layout.
pub struct Carrier {
    pub layout: Layout,
    kernels: Box<dyn Kernels>,
    weights: Weights,
    /// For each factor.
    rounds: [usize; MOST_FACTOR as usize + 1],
}

impl Carrier {
    pub fn lanes(backend: Backend) -> usize {
        kernels::for_backend(backend).lanes()
    }

    pub fn new(backend: Backend, layout: Layout) -> Self {
        let kernels = kernels::for_backend(backend);
        assert!(layout.length.is_multiple_of(kernels.lanes()) && layout.length >= 16);
        let rounds = std::array::from_fn(|factor| layout.carry_rounds(factor as u8));
        Self { weights: Weights::new(&layout, kernels.lanes()), layout, kernels, rounds }
    }

    fn job(&self, is_exact: bool, target: Target, extras: &Extras) -> Carrying<'_> {
        assert!(extras.subtrahend.as_ref().is_none_or(|(digits, _)| digits.len() == self.layout.length));
        Carrying {
            weights: &self.weights,
            rounds: self.rounds[usize::from(extras.factor)],
            is_exact,
            target,
            factor: extras.factor.into(),
            look_ahead: 0,
            subtrahend: extras.subtrahend.clone().map(|(digits, zeros)| (digits.as_ptr(), zeros)),
        }
    }

    /// The columns on which the carries out of a stretch depend.
    fn reach(&self) -> usize {
        self.kernels.lanes().max(MOST_CARRY_ROUNDS)
    }

    /// The carries into a digit. Those out of the top come in at the bottom, times -c.
    unsafe fn carries_into(&self, job: &Carrying, digit: usize, column_of: impl Fn(usize) -> *mut f64) -> Carries {
        let end = if digit == 0 { self.layout.length } else { digit };
        let mut carries = Carries::default();
        let job = Carrying { target: Target::Nowhere, ..job.clone() };
        unsafe {
            self.kernels.carry(
                &job,
                column_of(end - self.reach()),
                end - self.reach()..end,
                &mut carries,
                &mut Extremes::default(),
            )
        };
        if digit == 0 {
            let last_lane = self.kernels.lanes() - 1;
            carries.0.iter_mut().for_each(|of_round| of_round[last_lane] *= -self.layout.modulus.c as f64);
        }
        carries
    }

    unsafe fn carry_all(&self, job: &Carrying, columns: *mut f64) -> Extremes {
        let mut extremes = Extremes::default();
        let mut carries = unsafe { self.carries_into(job, 0, |digit| columns.add(digit)) };
        // A sparse subtrahend leaves the long stretch between its ends to the plain loop.
        let zeros =
            job.subtrahend.as_ref().map(|(_, zeros)| zeros.clone()).filter(|zeros| zeros.len() > 64).unwrap_or(0..0);
        for digits in [0..zeros.start, zeros.clone(), zeros.end..self.layout.length]
            .into_iter()
            .filter(|digits| !digits.is_empty())
        {
            unsafe { self.kernels.carry(job, columns.add(digits.start), digits, &mut carries, &mut extremes) };
        }
        extremes
    }

    /// The columns must be integers of at most 2^50.
    pub fn carry_integers(&self, columns: &[f64], extras: &Extras, digits: &mut [i32]) {
        assert!(columns.len() >= self.layout.length && digits.len() == self.layout.length);
        unsafe {
            self.carry_all(&self.job(true, Target::Digits(digits.as_mut_ptr()), extras), columns.as_ptr().cast_mut())
        };
    }
}

pub struct Convolution {
    pub carrier: Carrier,
    plan: Plan,
}

impl Convolution {
    pub fn new(backend: Backend, layout: Layout) -> Self {
        let carrier = Carrier::new(backend, layout);
        let lanes = carrier.kernels.lanes();
        assert!(super::layout::lengths(lanes).find(|&length| length >= layout.length) == Some(layout.length));
        Self { plan: Plan::new(layout.length, lanes, layout.modulus.c < 0), carrier }
    }

    pub fn length(&self) -> usize {
        self.carrier.layout.length
    }

    fn buffer_length(&self) -> usize {
        self.plan.past_rows.end
    }

    pub fn buffer(&self) -> Buffer {
        Buffer::new(self.buffer_length())
    }

    fn pointer(&self, buffer: &Buffer) -> *const f64 {
        assert_eq!(buffer.floats().len(), self.buffer_length());
        buffer.floats().as_ptr()
    }

    fn pointer_mut(&self, buffer: &mut Buffer) -> *mut f64 {
        assert_eq!(buffer.floats().len(), self.buffer_length());
        buffer.floats_mut().as_mut_ptr()
    }

    fn threads(&self, team: &Team) -> usize {
        match self.length() / tuning::LEAST_DIGITS_PER_THREAD {
            0 | 1 => 1,
            most => team.size().min(most),
        }
    }

    unsafe fn outer_pass(&self, data: *mut f64, columns: Range<usize>, is_inverse: bool) {
        unsafe {
            self.carrier.kernels.pass(data, &self.plan.outer, self.plan.roots.floats().as_ptr(), columns, is_inverse)
        };
    }

    /// For each row of the outer pass, its first digit and where that lies in a buffer.
    fn rows(&self) -> impl Iterator<Item = (usize, usize)> {
        let Pass { radix, columns, pitch, im, .. } = self.plan.outer;
        (0..if im.is_some() { 2 * radix } else { radix }).map(move |row| (row * columns, row * pitch))
    }

    /// The columns of one of `count` tasks.
    fn segment(&self, index: usize, count: usize) -> Range<usize> {
        let reach = self.carrier.reach();
        let boundary = |index: usize| self.plan.outer.columns / reach * index / count * reach;
        boundary(index)..boundary(index + 1)
    }

    /// Columns that fit the first cache in all rows together.
    fn strip_width(&self) -> usize {
        (tuning::STRIP_DIGITS * self.plan.outer.columns / self.length()).next_power_of_two()
    }

    fn strips(&self, segment: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        let width = self.strip_width();
        let end = segment.end;
        segment.step_by(width).map(move |start| start..end.min(start + width))
    }

    /// Starts the transform of these digits, and of zeros above them. They must be whole vectors.
    pub fn load(&self, team: &Team, digits: &[i32], buffer: &mut Buffer) {
        let Carrier { kernels, weights, .. } = &self.carrier;
        assert!(digits.len() <= self.length() && digits.len().is_multiple_of(kernels.lanes()));
        let data = self.pointer_mut(buffer);
        if self.length() > tuning::MOST_DIGITS_WITHOUT_STRIPS {
            return self.load_by_strips(team, digits, Shared(data));
        }
        // The rows of a short transform have no gaps between them.
        unsafe {
            kernels.weight(weights, digits.as_ptr(), data, 0..digits.len());
            data.add(digits.len()).write_bytes(0, self.length() - digits.len());
            self.outer_pass(data, 0..self.plan.outer.columns, false);
        }
    }

    fn load_by_strips(&self, team: &Team, digits: &[i32], data: Shared<*mut f64>) {
        let Carrier { kernels, weights, .. } = &self.carrier;
        let threads = self.threads(team);
        team.for_each(threads, threads, &|task| {
            for strip in self.strips(self.segment(task, threads)) {
                for (first, place) in self.rows() {
                    let start = first + strip.start;
                    let given = digits.len().saturating_sub(start).min(strip.len());
                    unsafe {
                        let to = data.get().add(place + strip.start);
                        kernels.weight(weights, digits.as_ptr(), to, start..start + given);
                        to.add(given).write_bytes(0, strip.len() - given);
                    }
                }
                unsafe { self.outer_pass(*data.get(), strip, false) };
            }
        });
    }

    /// Finishes the transform in a buffer, so that it can serve as a multiplier.
    pub fn make_spectrum(&self, team: &Team, buffer: &mut Buffer) {
        self.sweep_blocks(team, buffer, Pointwise::Keep);
    }

    pub fn spectrum_of(&self, team: &Team, digits: &[i32]) -> Buffer {
        let mut buffer = self.buffer();
        self.load(team, digits, &mut buffer);
        self.make_spectrum(team, &mut buffer);
        buffer
    }

    /// One of the two carries must come next.
    pub fn multiply(&self, team: &Team, buffer: &mut Buffer, multiplier: Multiplier) {
        let pointwise = match multiplier {
            Multiplier::Itself => Pointwise::Square,
            Multiplier::Spectrum(other) => Pointwise::Times(self.pointer(other)),
            Multiplier::SpectrumPlus(other, pair) => {
                Pointwise::TimesPlus(self.pointer(other), pair.map(|it| self.pointer(it)))
            }
        };
        self.sweep_blocks(team, buffer, pointwise);
    }

    fn sweep_blocks(&self, team: &Team, buffer: &mut Buffer, pointwise: Pointwise) {
        let (data, roots) = (self.pointer_mut(buffer), self.plan.roots.floats().as_ptr());
        let threads = self.threads(team);
        if threads == 1 {
            return self.plan.blocks.iter().for_each(|block| unsafe { self.visit(block, data, roots, pointwise) });
        }
        let shared = Shared((data, roots, pointwise));
        team.for_each(threads, self.plan.blocks.len(), &|task| {
            let (data, roots, pointwise) = *shared.get();
            unsafe { self.visit(&self.plan.blocks[task], data, roots, pointwise) };
        });
    }

    unsafe fn visit(&self, block: &Block, data: *mut f64, roots: *const f64, pointwise: Pointwise) {
        let kernels = &*self.carrier.kernels;
        let comes_back = !matches!(pointwise, Pointwise::Keep);
        match block {
            Block::Leaves(leaves) => unsafe { kernels.leaves(data, leaves, roots, pointwise) },
            Block::Split(pass, blocks) => unsafe {
                kernels.pass(data, pass, roots, 0..pass.columns, false);
                for block in blocks {
                    self.visit(block, data, roots, pointwise);
                }
                if comes_back {
                    kernels.pass(data, pass, roots, 0..pass.columns, true);
                }
            },
            Block::Rest(block) => unsafe {
                data.add(self.plan.past_rows.start).write_bytes(0, self.plan.past_rows.len());
                self.visit(block, data, roots, pointwise);
                if comes_back {
                    std::slice::from_raw_parts_mut(data, self.plan.past_rows.len())
                        .iter_mut()
                        .for_each(|value| *value *= 0.5);
                }
            },
        }
    }

    /// Carries a product, and starts its transform for the next. `None` if the rounding is in doubt.
    #[must_use]
    pub fn carry_on(&self, team: &Team, buffer: &mut Buffer, extras: &Extras) -> Option<f64> {
        self.carry(team, buffer, extras, Target::InPlace)
    }

    /// Carries a product into digits. Like the last, it returns the largest rounding error.
    #[must_use]
    pub fn carry_out(&self, team: &Team, buffer: &mut Buffer, extras: &Extras, digits: &mut [i32]) -> Option<f64> {
        assert_eq!(digits.len(), self.length());
        self.carry(team, buffer, extras, Target::Digits(digits.as_mut_ptr()))
    }

    fn carry(&self, team: &Team, buffer: &mut Buffer, extras: &Extras, target: Target) -> Option<f64> {
        let data = self.pointer_mut(buffer);
        let job = self.carrier.job(false, target, extras);
        if self.length() > tuning::MOST_DIGITS_WITHOUT_STRIPS {
            return self.carry_by_strips(team, Shared((data, Carrying { look_ahead: self.strip_width(), ..job })));
        }
        unsafe {
            self.outer_pass(data, 0..self.plan.outer.columns, true);
            let extremes = self.carrier.carry_all(&job, data);
            if matches!(target, Target::InPlace) {
                self.outer_pass(data, 0..self.plan.outer.columns, false);
            }
            accepted_error(&extremes)
        }
    }

    fn carry_by_strips(&self, team: &Team, shared: Shared<(*mut f64, Carrying)>) -> Option<f64> {
        let (data, job) = shared.get();
        let threads = self.threads(team);
        let count = if threads == 1 { 1 } else { 4 * threads };
        // The last columns of each segment come first, since they give the carries into the next.
        let reach = self.carrier.reach();
        for Range { end, .. } in (0..count).map(|task| self.segment(task, count)) {
            unsafe { self.outer_pass(*data, end - reach..end, true) };
        }
        let Pass { columns, pitch, .. } = self.plan.outer;
        let column_of = |digit: usize| data.wrapping_add(digit / columns * pitch + digit % columns);
        let carries_into = |task: usize| {
            let mut carries = [Carries::default(); MOST_ROWS];
            for (carries, (first, _)) in carries.iter_mut().zip(self.rows()) {
                *carries =
                    unsafe { self.carrier.carries_into(job, first + self.segment(task, count).start, column_of) };
            }
            carries
        };
        let first_carries: Vec<_> = (0..count).map(carries_into).collect();

        let error = Mutex::new(Some(0.0));
        team.for_each(threads, count, &|task| {
            let (data, job) = shared.get();
            let segment = self.segment(task, count);
            let mut carries = first_carries[task];
            let mut extremes = Extremes::default();
            for strip in self.strips(segment.clone()) {
                unsafe { self.outer_pass(*data, strip.start..strip.end.min(segment.end - reach), true) };
                for (carries, (first, place)) in carries.iter_mut().zip(self.rows()) {
                    unsafe {
                        self.carrier.kernels.carry(
                            job,
                            data.add(place + strip.start),
                            first + strip.start..first + strip.end,
                            carries,
                            &mut extremes,
                        )
                    };
                }
                if matches!(job.target, Target::InPlace) {
                    unsafe { self.outer_pass(*data, strip, false) };
                }
            }
            let mut error = error.lock().expect("no holder panics");
            *error = error.zip(accepted_error(&extremes)).map(|(a, b)| f64::max(a, b));
        });
        error.into_inner().expect("no holder panics")
    }
}

/// Larger columns are too coarse to show their error.
fn accepted_error(Extremes { error, column }: &Extremes) -> Option<f64> {
    let largest_column = (1u64 << LARGEST_COLUMN_LOG2 as u32) as f64;
    let is_accepted =
        error.iter().all(|&error| error <= MOST_ERROR) && column.iter().all(|&column| column <= largest_column);
    is_accepted.then(|| error.iter().copied().fold(0.0, f64::max))
}
