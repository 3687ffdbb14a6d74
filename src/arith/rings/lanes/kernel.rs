//! Montgomery products with one number in each lane. Limbs are narrower than the lanes, so columns
//! are summed without carries; `Layout::of` has the overflow bound.

use crate::arith::cpu::integer_vectors::simd::Simd;
use std::array::from_fn;
use std::cell::Cell;

/// Rows of a product that share one pass over the columns. Five rows and five running columns
/// fill the sixteen registers of AVX2.
const ROWS: usize = 5;

/// Calls `$kernel.$block::<N>(first_row, ...)` for blocks of N rows that cover the length.
macro_rules! in_blocks {
    ($kernel:ident.$block:ident($($argument:expr),*)) => {{
        let length = $kernel.modulus.len();
let mut row = 0;
        while length - row >= ROWS {
            $kernel.$block::<ROWS>(row, $($argument),*);
            row += ROWS;
        }
        match length - row {
            1 => $kernel.$block::<1>(row, $($argument),*),
            2 => $kernel.$block::<2>(row, $($argument),*),
            3 => $kernel.$block::<3>(row, $($argument),*),
            4 => $kernel.$block::<4>(row, $($argument),*),
            _ => {}
        }
    }};
}

pub struct Kernel<'a, S: Simd> {
    pub simd: S,
    pub modulus: &'a [S::Vector],
    /// -1/n modulo 2^width.
    pub negative_inverse: S::Vector,
    pub width: S::Vector,
    pub limb_mask: S::Vector,
}

impl<S: Simd> Kernel<'_, S> {
    /// `a = a * b / R`. `columns` is zero on entry and on exit, and twice as long as the modulus.
    #[inline(always)]
    pub fn mul(&self, columns: &mut [S::Vector], a: &mut [S::Vector], b: &[S::Vector]) {
        in_blocks!(self.product_rows(columns, a, b));
        self.reduce(columns, a);
    }

    /// `a = a^2 * 2^doublings / R`, where each lane of `doublings` is 0 or 1.
    #[inline(always)]
    pub fn square(&self, columns: &mut [S::Vector], a: &mut [S::Vector], doublings: S::Vector) {
        let simd = self.simd;
        in_blocks!(self.rows_above_diagonal(columns, a));
        for ([even, odd], &limb) in columns.as_chunks_mut().0.iter_mut().zip(a.iter()) {
            *even = simd.shift_left(simd.add_low(simd.add(*even, *even), limb, limb), doublings);
            *odd = simd.shift_left(simd.add_high(simd.add(*odd, *odd), limb, limb), doublings);
        }
        self.reduce(columns, a);
    }

    /// `result` = (the sum of the products in `runs`) / R^2, with `capacity` products between carries.
    /// The sum may pass R^2, so it takes a second reduction to bring it below 2n.
    #[inline(always)]
    pub fn sum_of_products(
        &self,
        columns: &mut [S::Vector],
        result: &mut [S::Vector],
        runs: &[[&[Vec<S::Vector>]; 2]],
        capacity: usize,
    ) {
        let (simd, length) = (self.simd, self.modulus.len());
        let mut overflow = simd.splat(0);
        for [a, b] in runs {
            for (a, b) in a.chunks(capacity).zip(b.rchunks(capacity)) {
                for (a, b) in a.iter().zip(b.iter().rev()) {
                    in_blocks!(self.product_rows(columns, &a[..length], &b[..length]));
                }
                let mut carry = simd.splat(0);
                for column in columns.iter_mut() {
                    *column = self.take_limb(*column, &mut carry);
                }
                overflow = simd.add(overflow, carry);
            }
        }
        columns[length] = simd.add(overflow, self.reduce(columns, result));
        columns[..length].copy_from_slice(result);
        self.reduce(columns, result);
    }

    /// Returns the carry out of the result, which is zero for a product of two elements.
    #[inline(always)]
    fn reduce(&self, columns: &mut [S::Vector], result: &mut [S::Vector]) -> S::Vector {
        let simd = self.simd;
        in_blocks!(self.reduction_rows(columns));
        let zero = simd.splat(0);
        let mut carry = zero;
        for (limb, column) in result.iter_mut().zip(&mut columns[self.modulus.len()..]) {
            *limb = self.take_limb(std::mem::replace(column, zero), &mut carry);
        }
        carry
    }

    /// Adds the carry to a column, returns its low limb and leaves the rest as the next carry.
    #[inline(always)]
    pub fn take_limb(&self, column: S::Vector, carry: &mut S::Vector) -> S::Vector {
        let sum = self.simd.add(column, *carry);
        *carry = self.simd.shift_right(sum, self.width);
        self.simd.and(sum, self.limb_mask)
    }

    #[inline(always)]
    fn add_product(&self, columns: &mut [S::Vector], at: usize, a: S::Vector, b: S::Vector) {
        columns[at] = self.simd.add_low(columns[at], a, b);
        if S::SPLITS_PRODUCTS {
            columns[at + 1] = self.simd.add_high(columns[at + 1], a, b);
        }
    }

    /// Adds `rows * limb` to the window, moves it up one column and returns the column that left.
    #[inline(always)]
    fn slide<const N: usize>(
        &self,
        window: &mut [S::Vector; N],
        rows: &[S::Vector; N],
        limb: S::Vector,
        entering: S::Vector,
    ) -> S::Vector {
        let simd = self.simd;
        let left = simd.add_low(window[0], rows[0], limb);
        for row in 1..N {
            window[row - 1] = simd.add_high(simd.add_low(window[row], rows[row], limb), rows[row - 1], limb);
        }
        window[N - 1] = simd.add_high(entering, rows[N - 1], limb);
        left
    }

    /// `columns += rows * b`. The first N columns come in `window`, which then slides along, so
    /// that each column is loaded and stored once for N rows.
    #[inline(always)]
    fn sweep<const N: usize>(
        &self,
        columns: &mut [S::Vector],
        mut window: [S::Vector; N],
        rows: [S::Vector; N],
        b: &[S::Vector],
    ) {
        // Cells let the two ends of the window walk over one slice with no bounds check.
        let cells = Cell::from_mut(&mut columns[..b.len() + N]).as_slice_of_cells();
        let (pairs, odd) = b.as_chunks::<2>();
        for ((leaving, entering), limbs) in
            cells.as_chunks::<2>().0.iter().zip(cells[N..].as_chunks::<2>().0).zip(pairs)
        {
            leaving[0].set(self.slide(&mut window, &rows, limbs[0], entering[0].get()));
            leaving[1].set(self.slide(&mut window, &rows, limbs[1], entering[1].get()));
        }
        if let &[limb] = odd {
            cells[b.len() - 1].set(self.slide(&mut window, &rows, limb, cells[b.len() - 1 + N].get()));
        }
        for (column, sum) in columns[b.len()..].iter_mut().zip(window) {
            *column = sum;
        }
    }

    #[inline(always)]
    fn product_rows<const N: usize>(&self, first: usize, columns: &mut [S::Vector], a: &[S::Vector], b: &[S::Vector]) {
        let columns = &mut columns[first..];
        self.sweep::<N>(columns, load(columns), load(&a[first..]), b);
    }

    #[inline(always)]
    fn rows_above_diagonal<const N: usize>(&self, first: usize, columns: &mut [S::Vector], a: &[S::Vector]) {
        let rows: [_; N] = load(&a[first..]);
        let (low, high) = columns[2 * first..].split_at_mut(N);
        let mut corner: [[_; N]; 2] = [load(low), load(high)];
        for row in 0..N {
            for other in 0..N {
                if other > row {
                    self.add_product(corner.as_flattened_mut(), row + other, rows[row], rows[other]);
                }
            }
        }
        for (column, sum) in low.iter_mut().zip(corner[0]) {
            *column = sum;
        }
        self.sweep(high, corner[1], rows, &a[first + N..]);
    }

    /// Adds the multiple of the modulus that clears N columns.
    #[inline(always)]
    fn reduction_rows<const N: usize>(&self, first: usize, columns: &mut [S::Vector]) {
        let (simd, zero) = (self.simd, self.simd.splat(0));
        let (low, high) = columns[first..].split_at_mut(N);
        let (modulus_low, modulus_high) = self.modulus.split_at(N);
        let mut corner: [[_; N]; 2] = [load(low), load(high)];
        let mut quotients = [zero; N];
        for (row, quotient) in quotients.iter_mut().enumerate() {
            let corner = corner.as_flattened_mut();
            *quotient = simd.add_low(zero, corner[row], self.negative_inverse);
            if !S::SPLITS_PRODUCTS {
                *quotient = simd.and(*quotient, self.limb_mask);
            }
            for (index, &limb) in modulus_low.iter().enumerate() {
                self.add_product(corner, row + index, *quotient, limb);
            }
            corner[row + 1] = simd.add(corner[row + 1], simd.shift_right(corner[row], self.width));
            low[row] = zero;
        }
        self.sweep(high, corner[1], quotients, modulus_high);
    }
}

#[inline(always)]
fn load<T: Copy, const N: usize>(values: &[T]) -> [T; N] {
    let values = &values[..N];
    from_fn(|index| values[index])
}
