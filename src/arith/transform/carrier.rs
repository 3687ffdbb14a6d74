//! Carries along the rows of a grid, from each row to the next, and from the top round to the bottom.
//!
//! All rows start with no carry. Once the carries out of their ends are known, those go through the first few
//! columns of the rows that follow, and die out there.
//!
//! SAFETY, for all of this file: the lengths of the arrays are checked against the grid, for which the
//! tables were made.

use super::grid::{Grid, Packing};
use super::kernels::{self, Addend, Carries, Folding, Kernels, PerLane, Propagation};
use super::layout::{Layout, Style};
use super::weights::Weights;
use super::wrap::Wrap;
use crate::arith::cpu::float_vectors::MOST_LANES;
use std::array::from_fn;
use std::ops::Range;

/// The optional work of a carry pass: multiplying by small factors, subtracting, and measuring the rounding error.
#[derive(Clone)]
pub struct Extras<'a> {
    /// A multiplier for each number, from 1 to [`MOST_FACTOR`](super::MOST_FACTOR).
    pub factors: [u8; MOST_LANES],
    pub measures_rounding: bool,
    pub(super) subtrahend: Option<&'a [i32]>,
    /// The columns in which there is nothing to subtract.
    pub(super) zero_columns: Range<usize>,
}

impl Extras<'_> {
    pub const NONE: Self =
        Self { factors: [1; _], measures_rounding: true, subtrahend: None, zero_columns: 0..usize::MAX };

    pub fn subtracts(&self) -> bool {
        self.subtrahend.is_some()
    }
}

pub struct Carrier {
    pub(super) packing: Packing,
    pub(super) grid: Grid,
    /// One for each number.
    pub(super) layouts: Vec<Layout>,
    pub(super) kernels: Box<dyn Kernels>,
    pub(super) weights: Weights,
    pub(super) folding: Option<Folding>,
    /// For a wide layout, the range of the low bits in each lane.
    pub(super) low_ranges: Option<PerLane>,
    wraps: Vec<Wrap>,
    /// How many columns at the start of a row a carry passes through, and how many at the end hold the overhang.
    pub(super) carried_columns: usize,
    pub(super) overhanging_columns: usize,
}

fn folding_for(layouts: &[Layout]) -> Folding {
    let mut folding = Folding::default();
    for (lane, layout) in layouts.iter().cycle().take(MOST_LANES).enumerate() {
        let long_radix = layout.modulus.base.pow(layout.long_width()) as f64;
        for (half, factor) in [layout.modulus.k as f64, layout.factor_of_high_half()].into_iter().enumerate() {
            let above = (factor / long_radix).round();
            folding.above_radix[half][lane] = above;
            folding.below_radix[half][lane] = factor - above * long_radix;
        }
    }
    folding
}

impl Carrier {
    /// The layouts must be usable, and must share their kind of transform and its length.
    pub(super) fn new(packing: Packing, layouts: Vec<Layout>) -> Self {
        let kind = |layout: &Layout| (layout.length, layout.style, layout.is_cyclic());
        assert_eq!(layouts.len(), packing.numbers);
        assert!(layouts.iter().all(|layout| kind(layout) == kind(&layouts[0]) && layout.is_usable(packing)));
        let columns = packing.columns(layouts[0].transform_length());
        let grid = Grid { numbers: packing.numbers, rows: layouts[0].length / columns, columns };
        let most = |count: fn(&Layout) -> usize| layouts.iter().map(count).max().expect("there is a number");
        Self {
            packing,
            grid,
            kernels: kernels::for_packing(packing),
            weights: Weights::new(packing, grid, &layouts),
            folding: layouts[0].is_padded().then(|| folding_for(&layouts)),
            low_ranges: (layouts[0].style == Style::Wide)
                .then(|| from_fn(|lane| f64::from(1 << layouts[lane % layouts.len()].low_bits()))),
            wraps: layouts.iter().enumerate().map(|(number, layout)| Wrap::new(layout, grid, number)).collect(),
            carried_columns: most(Layout::carried_digits),
            overhanging_columns: most(Layout::overhanging_digits),
            layouts,
        }
    }

    pub fn packing(&self) -> Packing {
        self.packing
    }

    pub fn grid(&self) -> Grid {
        self.grid
    }

    pub fn layouts(&self) -> &[Layout] {
        &self.layouts
    }

    /// In each lane, the value for its number.
    pub(super) fn in_lanes(&self, of_number: impl Fn(usize) -> f64) -> PerLane {
        if self.packing.is_one_number() { [of_number(0); _] } else { from_fn(of_number) }
    }

    pub fn subtracting<'a>(&self, subtrahend: Option<&'a [i32]>) -> Extras<'a> {
        let Some(digits) = subtrahend else { return Extras::NONE };
        assert_eq!(digits.len(), self.grid.size());
        // A small number has digits near the ends of its rows only.
        let is_zero = |column: &&[i32]| column.iter().fold(0, |any, digit| any | digit) == 0;
        let columns = digits.chunks(self.grid.height()).skip(self.carried_columns);
        let zero_columns = self.carried_columns..self.carried_columns + columns.take_while(is_zero).count();
        Extras { subtrahend, zero_columns, ..Extras::NONE }
    }

    /// `a` becomes `a` plus a multiple of `b`, with a factor below 2^20 for each number.
    pub fn add_multiple(&self, a: &mut [i32], b: &[i32], factors: [f64; MOST_LANES]) {
        assert!(a.len() == self.grid.size() && b.len() == a.len());
        let mut carries = Carries::ZERO;
        let factors = self.in_lanes(|number| factors[number]);
        let job = self.propagation(Addend::Multiple(b.as_ptr(), &factors), false);
        unsafe { self.kernels.propagate(&job, a.as_mut_ptr(), 0..self.grid.columns, &mut carries) };
        self.to_next_rows(&mut carries, a);
        self.finish(0, a, &mut carries);
    }

    fn propagation<'a>(&'a self, addend: Addend<'a>, ends: bool) -> Propagation<'a> {
        Propagation { weights: &self.weights, vectors: self.grid.height() / self.packing.lanes, addend, ends }
    }

    /// Turns the carries out of the last column into the carries into the first column. `top_digits` must end with the
    /// overhanging columns.
    pub(super) fn to_next_rows(&self, carries: &mut Carries, top_digits: &mut [i32]) {
        let (numbers, height) = (self.grid.numbers, self.grid.height());
        let mut into_bottom = [0.0; MOST_LANES];
        for (number, wrap) in self.wraps.iter().enumerate() {
            let mut out_of_top = carries.of_digits[height - numbers + number];
            if self.folding.is_some() {
                out_of_top += wrap.factor_of_high_half * carries.of_product[2 * height - numbers + number];
            }
            into_bottom[number] = wrap.bring_round(out_of_top, top_digits);
        }
        carries.of_digits.copy_within(..height - numbers, numbers);
        carries.of_digits[..numbers].copy_from_slice(&into_bottom[..numbers]);
        if self.folding.is_some() {
            carries.of_product.copy_within(..2 * height - numbers, numbers);
            carries.of_product[..numbers].fill(0.0);
        }
    }

    /// Adds the carries to the digits, which start at this column.
    pub(super) fn finish(&self, column: usize, digits: &mut [i32], carries: &mut Carries) {
        let columns = column..column + self.carried_columns;
        assert!(columns.end <= self.grid.columns && digits.len() >= columns.len() * self.grid.height());
        let job = self.propagation(self.folding.as_ref().map_or(Addend::Nothing, Addend::Folded), true);
        unsafe { self.kernels.propagate(&job, digits.as_mut_ptr(), columns, carries) };
    }
}
