//! Products and carries of one number, with four of its limbs in each vector.

use crate::arith::cpu::integer_vectors::simd::{AcrossLanes, Simd};

/// Four limbs, or four columns of a product.
pub type Quad = [u64; 4];

/// What four rows of a product are multiplied by, to add to one quad of columns.
pub type Factors<S> = [<S as Simd>::Vector; 4];

/// Limb arithmetic for vectors of four lanes whose products are not split into low and high halves.
pub trait QuadArithmetic: AcrossLanes {
    #[inline(always)]
    fn quad(self, vector: Self::Vector) -> Quad {
        [self.lane(vector, 0), self.lane(vector, 1), self.lane(vector, 2), self.lane(vector, 3)]
    }

    /// Each limb in every lane.
    #[inline(always)]
    fn rows(self, quad: &Quad) -> [Self::Vector; 4] {
        [self.splat(quad[0]), self.splat(quad[1]), self.splat(quad[2]), self.splat(quad[3])]
    }

    #[inline(always)]
    fn take_rows(self, quad: &mut Quad) -> [Self::Vector; 4] {
        let rows = self.rows(quad);
        *quad = [0; 4];
        rows
    }

    #[inline(always)]
    fn add_quads(self, columns: &mut [Quad], a: &[Quad]) {
        for (column, quad) in columns.iter_mut().zip(a) {
            *column = self.quad(self.add(self.load(column), self.load(quad)));
        }
    }

    #[inline(always)]
    fn add_rows(self, columns: &mut [Quad], rows: [Self::Vector; 4], factors: &[Factors<Self>]) {
        for (column, factors) in columns.iter_mut().zip(factors) {
            *column = self.quad(self.add_four_products(self.load(column), rows, factors));
        }
    }

    /// As [`Self::add_rows`] for two neighbouring quads of rows, in one pass over the columns.
    #[inline(always)]
    fn add_eight_rows(self, columns: &mut [Quad], [low, high]: [[Self::Vector; 4]; 2], factors: &[Factors<Self>]) {
        let (top, columns) = columns[..=factors.len()].split_last_mut().expect("the range is not empty");
        let mut from_below = self.splat(0);
        for (column, factors) in columns.iter_mut().zip(factors) {
            *column = self.quad(self.add(self.add_four_products(from_below, low, factors), self.load(column)));
            from_below = self.add_four_products(self.splat(0), high, factors);
        }
        *top = self.quad(self.add(self.load(top), from_below));
    }

    /// The number moved up by 0, 1, 2 and 3 limbs, which takes one quad more.
    #[inline(always)]
    fn shift_copies(self, copies: &mut [Factors<Self>], number: &[Quad]) {
        let zero = self.splat(0);
        let mut below = zero;
        for (copy, quad) in copies.iter_mut().zip(number) {
            *copy = self.shifted(self.load(quad), below);
            below = copy[0];
        }
        copies[number.len()] = self.shifted(zero, below);
    }

    #[inline(always)]
    fn shifted(self, quad: Self::Vector, below: Self::Vector) -> Factors<Self> {
        [quad, self.straddle::<3>(quad, below), self.straddle::<2>(quad, below), self.straddle::<1>(quad, below)]
    }

    /// `columns += a * b`, from the shifted copies of b.
    #[inline(always)]
    fn add_product(self, columns: &mut [Quad], a: &[Quad], copies: &[Factors<Self>]) {
        let (pairs, odd) = a.as_chunks();
        for (index, [low, high]) in pairs.iter().enumerate() {
            self.add_eight_rows(&mut columns[2 * index..], [self.rows(low), self.rows(high)], copies);
        }
        if let [last] = odd {
            self.add_rows(&mut columns[a.len() - 1..], self.rows(last), copies);
        }
    }

    /// `columns += a^2 * 2^doublings`, from a and its shifted copies.
    #[inline(always)]
    fn add_square(self, columns: &mut [Quad], a: &[Quad], copies: &[Factors<Self>], doublings: u64) {
        // A row counts twice above the diagonal, once on it, and not at all below. A shift by 32 leaves
        // nothing in the bits that are multiplied.
        let above = self.splat(doublings + 1);
        let even_row = self.add(self.splat(doublings), self.load(&[0, 1, 1, 1]));
        let odd_row = self.add(self.splat(doublings), self.load(&[32, 32, 0, 1]));
        for (index, quad) in a.iter().enumerate() {
            let ([first, second], columns) =
                columns[2 * index..].split_first_chunk_mut().expect("a square is twice as long");
            let ([for_first, for_second], copies) = copies[index..].split_first_chunk().expect("the copies are longer");
            let mut rows = self.rows(quad);
            let on_diagonal = [
                self.shift_left(rows[0], even_row),
                self.shift_left(rows[1], odd_row),
                self.shift_left(rows[2], even_row),
                self.shift_left(rows[3], odd_row),
            ];
            for row in &mut rows {
                *row = self.shift_left(*row, above);
            }
            let sum = self.add_low(self.load(first), on_diagonal[0], for_first[0]);
            *first = self.quad(self.add_low(sum, on_diagonal[1], for_first[1]));
            let mixed = [rows[0], rows[1], on_diagonal[2], on_diagonal[3]];
            *second = self.quad(self.add_four_products(self.load(second), mixed, for_second));
            self.add_rows(columns, rows, copies);
        }
    }
}

impl<S: AcrossLanes> QuadArithmetic for S {}

/// Turns quads of columns into quads of limbs, lowest first. Every column carries at once, twice over,
/// so that none waits for another. A limb is then at most 2^width + 2^(64 - 2 width).
pub struct Carries<S: AcrossLanes> {
    simd: S,
    width: S::Vector,
    limb_mask: S::Vector,
    excess_below: [S::Vector; 2],
}

impl<S: AcrossLanes> Carries<S> {
    #[inline(always)]
    pub fn new(simd: S, width: u32) -> Self {
        let limb_mask = simd.splat((1 << width) - 1);
        Self { simd, width: simd.splat(width.into()), limb_mask, excess_below: [simd.splat(0); 2] }
    }

    #[inline(always)]
    pub fn limbs(&mut self, columns: &Quad) -> Quad {
        let simd = self.simd;
        let mut sums = simd.load(columns);
        for below in &mut self.excess_below {
            let excess = simd.shift_right(sums, self.width);
            sums = simd.add(simd.and(sums, self.limb_mask), simd.straddle::<3>(excess, *below));
            *below = excess;
        }
        simd.quad(sums)
    }
}
