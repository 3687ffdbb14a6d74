//! Montgomery products with one number in each lane.

use super::limbs::Limbs;
use super::rows::{self, Mode, in_blocks, load, sweep};
use super::sparse::Sparse;
use crate::arith::cpu::integer_vectors::simd::Simd;

pub type Addend<'a, S> = Option<&'a [<S as Simd>::Vector]>;

pub struct Kernel<'a, S: Simd> {
    pub limbs: Limbs<S>,
    pub modulus: &'a [S::Vector],
    /// -1/n modulo 2^width.
    pub negative_inverse: S::Vector,
    /// Empty, or from [`folding_table`].
    pub folding_table: &'a [[S::Vector; 4]],
    pub sparse: Option<&'a Sparse<S>>,
}

/// A row of Montgomery's reduction waits for the row before it. In its place, low limb i of h can be
/// multiplied by B^(i - h) mod n. This table holds those constants, four side by side. At least two
/// rows are left to the reduction, and so the folded limbs add at most h n/B to the result.
#[inline(always)]
pub fn folding_table<S: Simd>(
    limbs: Limbs<S>,
    modulus: &[S::Vector],
    negative_inverse: S::Vector,
) -> Vec<[S::Vector; 4]> {
    let (length, zero) = (modulus.len(), limbs.simd.splat(0));
    let mut table = vec![[zero; 4]; (length - 2) / 4 * length];
    let mut power = vec![zero; length + 1];
    power[0] = limbs.simd.splat(1);
    for constants in table.chunks_mut(length).rev() {
        for row in (0..4).rev() {
            limbs.divide_by_radix(&mut power, modulus, negative_inverse);
            for (entry, &limb) in constants.iter_mut().zip(&power) {
                entry[row] = limb;
            }
        }
    }
    table
}

impl<S: Simd> Kernel<'_, S> {
    /// `a = a * b / R + addend`. `columns` is zero on entry and on exit, and twice as long as the modulus.
    #[inline(always)]
    pub fn mul(&self, columns: &mut [S::Vector], a: &mut [S::Vector], b: &[S::Vector], addend: Addend<S>) {
        self.add_product(columns, a, b);
        self.reduce(columns, a, addend);
    }

    /// `a = a^2 * 2^doublings / R + addend`, where each lane of `doublings` is 0 or 1.
    #[inline(always)]
    pub fn square(&self, columns: &mut [S::Vector], a: &mut [S::Vector], doublings: S::Vector, addend: Addend<S>) {
        rows::square::<S, 1>(self.limbs, columns.as_chunks_mut().0, a.as_chunks().0, doublings);
        self.reduce(columns, a, addend);
    }

    /// `result` = (the sum of the products in `runs`) / R^2, with `capacity` products between carries.
    /// The sum may pass R^2, so it takes a second reduction to bring it below R.
    #[inline(always)]
    pub fn sum_of_products(
        &self,
        columns: &mut [S::Vector],
        result: &mut [S::Vector],
        runs: &[[&[Vec<S::Vector>]; 2]],
        capacity: usize,
    ) {
        let (simd, length) = (self.limbs.simd, self.modulus.len());
        let mut overflow = simd.splat(0);
        for [a, b] in runs {
            for (a, b) in a.chunks(capacity).zip(b.rchunks(capacity)) {
                for (a, b) in a.iter().zip(b.iter().rev()) {
                    self.add_product(columns, &a[..length], &b[..length]);
                }
                let mut carry = simd.splat(0);
                for column in columns.iter_mut() {
                    *column = self.limbs.take_limb(*column, &mut carry);
                }
                overflow = simd.add(overflow, carry);
            }
        }
        columns[length] = simd.add(overflow, self.reduce(columns, result, None));
        columns[..length].copy_from_slice(result);
        self.reduce(columns, result, None);
    }

    #[inline(always)]
    fn add_product(&self, columns: &mut [S::Vector], a: &[S::Vector], b: &[S::Vector]) {
        rows::add_product::<S, 1>(self.limbs.simd, columns.as_chunks_mut().0, a.as_chunks().0, b.as_chunks().0);
    }

    /// Returns the carry out of the result, which is zero for a product of two elements.
    #[inline(always)]
    pub fn reduce(&self, columns: &mut [S::Vector], result: &mut [S::Vector], addend: Addend<S>) -> S::Vector {
        let simd = self.limbs.simd;
        if let Some(sparse) = self.sparse {
            sparse.clear_lower_half(self.limbs, columns, result);
        } else {
            let folded = if self.folding_table.is_empty() { 0 } else { self.fold(columns) };
            in_blocks!(self.modulus.len() - folded, |first, N| self
                .reduction_rows::<N>(&mut columns[folded + first..]));
        }
        let zero = simd.splat(0);
        let mut carry = zero;
        let high = &mut columns[self.modulus.len()..];
        if let Some(addend) = addend {
            let addend = &addend[..result.len()];
            for ((limb, column), &term) in result.iter_mut().zip(high).zip(addend) {
                *limb = self.limbs.take_limb(simd.add(std::mem::replace(column, zero), term), &mut carry);
            }
        } else {
            for (limb, column) in result.iter_mut().zip(high) {
                *limb = self.limbs.take_limb(std::mem::replace(column, zero), &mut carry);
            }
        }
        carry
    }

    /// Clears the low columns with the table, eight in each pass over the high ones, and says how many.
    #[inline(always)]
    fn fold(&self, columns: &mut [S::Vector]) -> usize {
        let (simd, length) = (self.limbs.simd, self.modulus.len());
        let (low, high) = columns.split_at_mut((length - 2) / 4 * 4);
        let mut carry = simd.splat(0);
        let constants = |quad: usize| &self.folding_table[quad * length..][..length];
        let (pairs, odd) = low.as_chunks_mut::<4>().0.as_chunks_mut::<2>();
        for (index, [first, second]) in pairs.iter_mut().enumerate() {
            let (first, second) = (self.take_rows(first, &mut carry), self.take_rows(second, &mut carry));
            for ((column, for_first), for_second) in
                high.iter_mut().zip(constants(2 * index)).zip(constants(2 * index + 1))
            {
                *column = simd.add_four_products(simd.add_four_products(*column, first, for_first), second, for_second);
            }
        }
        if let [last] = odd {
            let rows = self.take_rows(last, &mut carry);
            for (column, constants) in high.iter_mut().zip(constants(2 * pairs.len())) {
                *column = simd.add_four_products(*column, rows, constants);
            }
        }
        high[0] = simd.add(high[0], carry);
        low.len()
    }

    /// Clears four columns, and returns their limbs.
    #[inline(always)]
    fn take_rows(&self, columns: &mut [S::Vector; 4], carry: &mut S::Vector) -> [S::Vector; 4] {
        let mut rows = std::mem::replace(columns, [self.limbs.simd.splat(0); 4]);
        for row in &mut rows {
            *row = self.limbs.take_limb(*row, carry);
        }
        rows
    }

    /// Adds the multiple of the modulus that clears the first N columns.
    #[inline(always)]
    fn reduction_rows<const N: usize>(&self, columns: &mut [S::Vector]) {
        let (simd, zero) = (self.limbs.simd, self.limbs.simd.splat(0));
        let (low, high) = columns.as_chunks_mut::<1>().0.split_at_mut(N);
        let (modulus_low, modulus_high) = self.modulus.split_at(N);
        let mut corner: [[_; N]; 2] = [load(0, low), load(0, high)];
        let mut quotients = [zero; N];
        for (row, quotient) in quotients.iter_mut().enumerate() {
            *quotient =
                self.limbs.clear_column(&mut corner.as_flattened_mut()[row..], modulus_low, self.negative_inverse);
            low[row] = [zero];
        }
        sweep(simd, Mode::Add, 0, high, corner[1], quotients, modulus_high.as_chunks().0);
    }
}
