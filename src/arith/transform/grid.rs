//! Which digits share a vector.
//!
//! The digits of a number are cut into rows of equal length. Each lane holds a row, so carries go from
//! one column to the next and never across lanes. In memory the columns lie one after another, and each is a
//! few vectors: as many as one outer butterfly takes.

use crate::arith::cpu::backend::Backend;

/// The number of points in the smallest block of a transform.
pub const LEAF_POINTS: usize = 4;
/// The outer radix when each lane is a number.
pub const OUTER_RADIX_OF_LANES: usize = 4;

/// One number across all lanes, or a number to each lane.
#[derive(Debug, Clone, Copy)]
pub struct Packing {
    pub(super) backend: Backend,
    pub(super) lanes: usize,
    pub(super) numbers: usize,
}

impl Packing {
    pub fn one_number(backend: Backend) -> Self {
        Self { backend, lanes: backend.float_lanes(), numbers: 1 }
    }

    pub fn number_per_lane(backend: Backend) -> Self {
        Self { backend, lanes: backend.float_lanes(), numbers: backend.float_lanes() }
    }

    pub fn backend(self) -> Backend {
        self.backend
    }

    pub fn lanes(self) -> usize {
        self.lanes
    }

    pub fn numbers(self) -> usize {
        self.numbers
    }

    pub fn is_one_number(self) -> bool {
        self.numbers == 1
    }

    /// This packing, and then those with narrower vectors that hold as many numbers. They have more columns, which
    /// a short number may need.
    pub fn and_narrower(self) -> impl Iterator<Item = Self> {
        let narrower = [self.backend.without_avx512(), Backend::default()].map(Self::one_number);
        [self].into_iter().chain(narrower.into_iter().filter(move |it| self.is_one_number() && it.lanes < self.lanes))
    }

    /// The radix of the outer butterfly. With one number its outputs are transposed, so it equals the lane count.
    pub fn outer_radix(self) -> usize {
        if self.is_one_number() { self.lanes } else { OUTER_RADIX_OF_LANES }
    }

    /// The columns of a transform of this length.
    pub fn columns(self, length: usize) -> usize {
        length * self.numbers / (2 * self.outer_radix() * self.lanes)
    }

    /// The lengths that transform quickly, in ascending order.
    pub fn lengths(self) -> impl Iterator<Item = usize> {
        const FIRST: [usize; 17] = [2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 14, 15, 16, 18, 20, 21, 24];
        const OCTAVE: [usize; 10] = [50, 56, 60, 64, 70, 72, 80, 84, 90, 96];
        let unit = match self.is_one_number() {
            true => 2 * self.lanes * self.lanes.max(LEAF_POINTS),
            false => 2 * OUTER_RADIX_OF_LANES * LEAF_POINTS,
        };
        let first = FIRST.into_iter().chain([25, 28, 30, 32, 35, 36, 40, 42, 45, 48]);
        let later = (0..).flat_map(|twos| OCTAVE.map(|count| count << twos));
        first.chain(later).map(move |units| unit * units)
    }
}

/// Where the digits of some numbers lie in one array.
#[derive(Clone, Copy)]
pub struct Grid {
    pub(super) numbers: usize,
    /// The number of rows that each number has.
    pub(super) rows: usize,
    pub(super) columns: usize,
}

/// This many columns of every row fit in the L1 cache together.
const COLUMNS_AT_A_TIME: usize = 32;

impl Grid {
    pub fn numbers(self) -> usize {
        self.numbers
    }

    /// The digits of all numbers in one column.
    pub fn height(self) -> usize {
        self.rows * self.numbers
    }

    pub fn size(self) -> usize {
        self.height() * self.columns
    }

    pub fn index(self, number: usize, digit: usize) -> usize {
        digit % self.columns * self.height() + digit / self.columns * self.numbers + number
    }

    /// Visits each digit of a number below `count`, with its index in the array.
    #[inline(always)]
    fn for_each_digit(self, number: usize, count: usize, mut visit: impl FnMut(usize, usize)) {
        for first in (0..self.columns).step_by(COLUMNS_AT_A_TIME) {
            for row in 0..self.rows {
                let start = row * self.columns;
                let end = (first + COLUMNS_AT_A_TIME).min(self.columns).min(count.saturating_sub(start));
                for column in first..end {
                    visit(start + column, column * self.height() + row * self.numbers + number);
                }
            }
        }
    }

    /// The array for the lowest digits of each number, and zeros above them.
    pub fn arrange(self, digits_of: impl Fn(usize) -> Vec<i32>) -> Vec<i32> {
        let mut array = vec![0; self.size()];
        for number in 0..self.numbers {
            let digits = digits_of(number);
            // Zeros that are never written take no memory.
            let count = digits.iter().rposition(|&digit| digit != 0).map_or(0, |top| top + 1);
            self.for_each_digit(number, count, |digit, index| array[index] = digits[digit]);
        }
        array
    }

    /// The digits of one number, lowest first.
    pub fn extract(self, array: &[i32], number: usize) -> Vec<i32> {
        let mut digits = vec![0; self.rows * self.columns];
        self.for_each_digit(number, digits.len(), |digit, index| digits[digit] = array[index]);
        digits
    }
}
