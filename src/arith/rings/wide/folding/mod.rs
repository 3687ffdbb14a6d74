//! Arithmetic on one number whose limbs fill AVX2 vectors. It serves where no batch fills the lanes.
//!
//! A product is reduced by folding: with B = 2^width, each high limb i is multiplied by B^i mod n from
//! a table, and added to the low limbs. Unlike the rows of Montgomery's reduction, these do not wait for
//! each other.
//!
//! An element has an even number L of limbs, in K quads. It is below M/2, where M = B^L >= 2^7 B n, and
//! is not fully reduced. Folding leaves the columns below quad K - 1, which are worth less than
//! 2^65 M/B^3, and adds at most 60 limbs times constants below n. Together that is again below M/2.
//!
//! It serves one number of 513 to 5,000 bits, except on AMD's CPUs before Zen 2, which use scalar rows.

mod columns;

use super::kernel::{Block, Format, Kernel};
use crate::arith::cpu::integer_vectors::simd::AcrossLanes;
use crate::arith::integer::limbs;
use crate::arith::integer::word::Word;
use crate::tuning::{FOLDED_QUADS_PER_ENTRY, MOST_QUADS_FOLDED_AT_ONCE};
use bytemuck::{cast_slice, cast_slice_mut};
use columns::{Carries, Factors, Quad, QuadArithmetic};
use num_bigint::BigUint;
use std::cell::RefCell;

pub const MAX_BITS: u64 = 5000;

/// The bits reserved, in addition to one whole limb, for the sum of the folded limbs.
const SPARE_BITS: u64 = 7;
/// The entries of the table that one round of folding may use, which the spare bits allow for.
const MOST_ENTRIES: usize = 15;

/// The fewest limbs whose columns cannot overflow. A column of a doubled square has 2L terms of about
/// B^2. It is carried before folding adds fewer than that.
pub fn format(bits: u64) -> Format {
    let formats = (27..=29).map(|width: u32| {
        let length = (bits + u64::from(width) + SPARE_BITS).div_ceil(width.into()).next_multiple_of(2) as usize;
        Format { width, length, radix_bits: 0 }
    });
    let fitting = formats.filter(|format| 2 * format.length < 1 << (64 - 2 * format.width));
    fitting.min_by_key(|format| format.length).expect("the narrowest limbs serve up to the most bits")
}

/// For each quad from K - 1 to 2K - 1, the place values of its limbs modulo n. They are found from the
/// top down, since dividing by B modulo n needs no trial quotient.
fn folding_table<S: AcrossLanes>(simd: S, format: Format, modulus: &BigUint) -> Vec<Vec<Factors<S>>> {
    let (width, length) = (format.width, format.length.next_multiple_of(4));
    let limbs_of = |value: &BigUint| limbs::split(value, width).take(length).collect::<Vec<_>>();
    let (n, mask) = (limbs_of(modulus), (1 << width) - 1);
    let negative_inverse = limbs::word_inverse(n[0]).wrapping_neg();
    let mut power = limbs_of(&((BigUint::ONE << (2 * length * width as usize)) % modulus));
    let mut table = vec![vec![[simd.splat(0); 4]; length / 4]; length / 4 + 1];
    for entry in table.iter_mut().rev() {
        for row in (0..4).rev() {
            let quotient = power[0].wrapping_mul(negative_inverse) & mask;
            let mut carry = (power[0] + quotient * n[0]) >> width;
            for index in 1..length {
                let sum = power[index] + quotient * n[index] + carry;
                (power[index - 1], carry) = (sum & mask, sum >> width);
            }
            power[length - 1] = carry;
            for (factors, quad) in entry.iter_mut().zip(power.chunks_exact(4)) {
                factors[row] = simd.load(quad);
            }
        }
    }
    table
}

/// The value modulo 2^128.
fn low_words(a: &[Block], width: u32) -> u128 {
    let terms = (0..5).map(|index| u128::from(a[0].0[index]) << (width as usize * index));
    terms.fold(0, u128::wrapping_add)
}

pub struct FoldingKernel<S: AcrossLanes> {
    simd: S,
    format: Format,
    modulus: BigUint,
    /// 1/n modulo 2^128.
    inverse: u128,
    table: Vec<Vec<Factors<S>>>,
    /// A multiple of n whose limbs exceed those of any element, so that a difference has no borrows.
    offset: Vec<Quad>,
    /// 2K quads, all zero between operations.
    columns: RefCell<Vec<Block>>,
    copies: RefCell<Vec<Factors<S>>>,
}

impl<S: AcrossLanes> FoldingKernel<S> {
    pub fn new(simd: S, modulus: &BigUint) -> Self {
        assert!(S::LANES == 4 && !S::SPLITS_PRODUCTS && (128..=MAX_BITS).contains(&modulus.bits()));
        let format = format(modulus.bits());
        let (quads, least_limb) = (format.length.div_ceil(4), 2 << format.width);
        let excess = limbs::join(std::iter::repeat_n(least_limb, 4 * quads), format.width) % modulus;
        let offset = limbs::split(&(modulus - excess), format.width)
            .map(|limb| limb + least_limb)
            .take(4 * quads)
            .collect::<Vec<_>>();
        Self {
            simd,
            format,
            modulus: modulus.clone(),
            inverse: low_words(&format.blocks_of(modulus), format.width).inverse_modulo_radix(),
            table: folding_table(simd, format, modulus),
            offset: offset.as_chunks().0.to_vec(),
            columns: RefCell::new(vec![Block::default(); quads]),
            copies: RefCell::new(vec![[simd.splat(0); 4]; quads + 1]),
        }
    }

    #[inline(always)]
    fn quads(&self) -> usize {
        self.format.length.div_ceil(4)
    }

    /// `a = a * b - c`. With no `b`, it is the square of `a` times 2^`doublings`.
    fn multiply(&self, a: &mut [Block], b: Option<&[Block]>, doublings: u64, c: Option<&[Block]>) {
        let (simd, quads) = (self.simd, self.quads());
        simd.with_instructions(
            #[inline(always)]
            || {
                let (mut columns, mut copies) = (self.columns.borrow_mut(), self.copies.borrow_mut());
                let (columns, copies) = (&mut cast_slice_mut(&mut columns)[..2 * quads], &mut copies[..quads + 1]);
                let a = &mut cast_slice_mut(a)[..quads];
                simd.shift_copies(copies, b.map_or(a, |b| &cast_slice(b)[..quads]));
                if let Some(c) = c {
                    self.set_to_negative(columns, c);
                }
                match b {
                    Some(_) => simd.add_product(columns, a, copies),
                    None => simd.add_square(columns, a, copies, doublings),
                }
                let mut length = self.format.length / 2;
                self.carry(&mut columns[..length]);
                if quads > MOST_QUADS_FOLDED_AT_ONCE {
                    length = self.fold_long(&mut columns[..length]);
                    self.carry(&mut columns[quads - 1..length]);
                }
                self.finish(&mut columns[..length], a);
            },
        );
    }

    /// `a += b`, or `a -= b`.
    fn combine(&self, a: &mut [Block], b: &[Block], subtracts: bool) {
        let (simd, quads) = (self.simd, self.quads());
        simd.with_instructions(
            #[inline(always)]
            || {
                let mut columns = self.columns.borrow_mut();
                let (columns, a) = (&mut cast_slice_mut(&mut columns)[..quads + 1], &mut cast_slice_mut(a)[..quads]);
                if subtracts {
                    self.set_to_negative(columns, b);
                } else {
                    simd.add_quads(columns, cast_slice(b));
                }
                simd.add_quads(columns, a);
                self.carry(&mut columns[quads - 1..]);
                self.finish(columns, a);
            },
        );
    }

    #[inline(always)]
    fn set_to_negative(&self, columns: &mut [Quad], a: &[Block]) {
        let simd = self.simd;
        for ((column, offset), quad) in columns.iter_mut().zip(&self.offset).zip(cast_slice::<_, Quad>(a)) {
            *column = simd.quad(simd.sub(simd.load(offset), simd.load(quad)));
        }
    }

    /// The value must fit the columns.
    #[inline(always)]
    fn carry(&self, columns: &mut [Quad]) {
        let mut carries = Carries::new(self.simd, self.format.width);
        for quad in columns {
            *quad = carries.limbs(quad);
        }
    }

    /// Reduces the columns into `result` and clears them. They must already be carried from quad K - 1 up.
    #[inline(always)]
    fn finish(&self, columns: &mut [Quad], result: &mut [Quad]) {
        let (simd, top) = (self.simd, result.len() - 1);
        let (low, high) = columns.split_at_mut(top + 1);
        let (pairs, odd) = high.as_chunks_mut();
        let (for_top, entries) = self.table.split_first().expect("the table has K + 1 entries");
        let rows = simd.take_rows(&mut low[top]);
        simd.add_rows(low, rows, for_top);
        for ([first, second], [for_first, for_second]) in pairs.iter_mut().zip(entries.as_chunks().0) {
            let (first, second) = (simd.take_rows(first), simd.take_rows(second));
            for ((column, for_first), for_second) in low.iter_mut().zip(for_first).zip(for_second) {
                let sum = simd.add_four_products(simd.load(column), first, for_first);
                *column = simd.quad(simd.add_four_products(sum, second, for_second));
            }
        }
        if let [last] = odd {
            simd.add_rows(low, simd.take_rows(last), &entries[2 * pairs.len()]);
        }
        let mut carries = Carries::new(simd, self.format.width);
        for (limbs, quad) in result.iter_mut().zip(low) {
            *limbs = carries.limbs(quad);
            *quad = [0; 4];
        }
    }

    /// Folds all but a few of the high quads, and returns how many quads are left. Consecutive quads share a table
    /// entry so that less of the table is read. Each extra quad that shares an entry makes the result a quad longer.
    #[inline(always)]
    fn fold_long(&self, columns: &mut [Quad]) -> usize {
        const {
            let most_quads = (MAX_BITS as usize).div_ceil(4 * 27) + 1;
            assert!(MOST_QUADS_FOLDED_AT_ONCE < MOST_ENTRIES && most_quads <= MOST_ENTRIES * FOLDED_QUADS_PER_ENTRY);
            assert!(FOLDED_QUADS_PER_ENTRY.is_multiple_of(2));
        }
        let left = self.quads() + FOLDED_QUADS_PER_ENTRY - 1;
        for source in (left - 1..columns.len()).step_by(2) {
            let done = source + 1 - left;
            let target = done % FOLDED_QUADS_PER_ENTRY;
            let entry = &self.table[done - target + FOLDED_QUADS_PER_ENTRY - 1];
            let low = self.simd.take_rows(&mut columns[source]);
            if let Some(next) = columns.get_mut(source + 1) {
                let high = self.simd.take_rows(next);
                self.simd.add_eight_rows(&mut columns[target..], [low, high], entry);
            } else {
                self.simd.add_rows(&mut columns[target..], low, entry);
            }
        }
        left
    }
}

impl<S: AcrossLanes> Kernel for FoldingKernel<S> {
    fn format(&self) -> Format {
        self.format
    }

    fn mul(&self, a: &mut [Block], b: &[Block]) {
        self.multiply(a, Some(b), 0, None);
    }

    fn square(&self, a: &mut [Block], doubled: bool) {
        self.multiply(a, None, doubled.into(), None);
    }

    fn add(&self, a: &mut [Block], b: &[Block]) {
        self.combine(a, b, false);
    }

    fn sub(&self, a: &mut [Block], b: &[Block]) {
        self.combine(a, b, true);
    }

    fn mul_and_subtract(&self, a: &mut [Block], b: &[Block], c: &[Block]) {
        self.multiply(a, Some(b), 0, Some(c));
    }

    fn square_and_subtract(&self, a: &mut [Block], b: &[Block]) {
        self.multiply(a, None, 0, Some(b));
    }

    /// As L is the least that fits, an element is below 2^73 n. So if n divides the difference, the
    /// quotient is small, and the low words show it.
    fn equal(&self, a: &[Block], b: &[Block]) -> bool {
        let difference = low_words(a, self.format.width).wrapping_sub(low_words(b, self.format.width));
        let quotient = difference.wrapping_mul(self.inverse) as i128;
        let residue = |a: &[Block]| self.format.value_of(a) % &self.modulus;
        quotient.unsigned_abs() < 1 << 96 && residue(a) == residue(b)
    }
}
