//! Montgomery arithmetic on one number whose 52-bit limbs fill AVX-512 IFMA vectors.
//! It serves where no batch fills the lanes.
//!
//! A product is three passes with no dependence from limb to limb: t = a * b, q = -t/n mod R and
//! the high half of q * n.

use super::kernel::{Block, Format, Kernel};
use crate::arith::cpu::integer_vectors::simd::{MaskedLanes, Simd, array_of};
use crate::arith::integer::division;
use num_bigint::BigUint;
use std::cell::RefCell;
use std::ops::Range;

const WIDTH: u32 = 52;
const LIMB_MASK: u64 = (1 << WIDTH) - 1;
const BLOCK_BITS: u64 = 8 * WIDTH as u64;

/// With L limbs, a column holds 4L terms below 2^52 from a doubled square and 2L from the
/// reduction. 85 blocks of 8 limbs make that 4080 terms, leaving room for a carry below 2^64.
/// Three spare bits make R >= 8n.
pub const MAX_BITS: u64 = 85 * BLOCK_BITS - 3;

/// Sums of products for one block of columns. Entry `s` lies `s` limbs above the block's start.
type Sums<S> = [<S as Simd>::Vector; 9];

trait BlockArithmetic: MaskedLanes {
    #[inline(always)]
    fn block(self, vector: Self::Vector) -> Block {
        Block(array_of(|lane| self.lane(vector, lane)))
    }

    /// Adds the products of blocks `a[i]` and `b[column - i]` for each `i` in `rows`.
    #[inline(always)]
    fn add_blocks(self, sums: &mut Sums<Self>, a: &[Block], b: &[Block], column: usize, rows: Range<usize>) {
        let partners = &b[column + 1 - rows.end..column + 1 - rows.start];
        for (a, b) in a[rows].iter().zip(partners.iter().rev()) {
            let b = self.load(&b.0);
            for shift in 0..8 {
                let limb = self.splat(a.0[shift]);
                sums[shift] = self.add_low(sums[shift], limb, b);
                sums[shift + 1] = self.add_high(sums[shift + 1], limb, b);
            }
        }
    }

    /// The columns of one block, from its own sums and those of the block below.
    #[inline(always)]
    fn align(self, sums: &Sums<Self>, below: &Sums<Self>) -> Self::Vector {
        macro_rules! pair {
            ($a:literal, $b:literal) => {
                self.add(
                    self.straddle::<{ 8 - $a }>(sums[$a], below[$a]),
                    self.straddle::<{ 8 - $b }>(sums[$b], below[$b]),
                )
            };
        }
        let ends = self.add(self.add(sums[0], below[8]), self.straddle::<1>(sums[7], below[7]));
        self.add(self.add(pair!(1, 2), pair!(3, 4)), self.add(pair!(5, 6), ends))
    }
}

impl<S: MaskedLanes> BlockArithmetic for S {}

/// Turns blocks of columns into blocks of limbs, lowest first.
struct Carries<S: Simd> {
    simd: S,
    excess_below: S::Vector,
    ripple: u32,
}

impl<S: MaskedLanes> Carries<S> {
    #[inline(always)]
    fn new(simd: S, carry_in: u64) -> Self {
        Self { simd, excess_below: simd.splat(carry_in), ripple: 0 }
    }

    #[inline(always)]
    fn limbs(&mut self, columns: S::Vector) -> Block {
        let (simd, mask) = (self.simd, self.simd.splat(LIMB_MASK));
        let excess = simd.shift_right(columns, simd.splat(WIDTH.into()));
        let sums = simd.add(simd.and(columns, mask), simd.straddle::<7>(excess, self.excess_below));
        self.excess_below = excess;
        // Only single carries are left, and seldom any: a limb must be all ones or more.
        let full = u32::from(simd.lanes_at_least(sums, mask));
        if full | self.ripple == 0 {
            return simd.block(sums);
        }
        // An integer addition ripples them through the runs of all-ones limbs.
        let overflowed = u32::from(simd.lanes_at_least(sums, simd.splat(1 << WIDTH)));
        let all_ones = full & !overflowed;
        let carried = ((overflowed << 1 | self.ripple) + all_ones) ^ all_ones;
        self.ripple = carried >> 8;
        simd.block(simd.and(simd.increment_where(sums, carried as u8), mask))
    }

    #[inline(always)]
    fn carry_out(&self) -> u64 {
        self.simd.lane(self.excess_below, 7) + u64::from(self.ripple)
    }
}

/// Elements are x * R mod n, plus n or not, with R = 2^(416 * blocks). As R >= 8n, a doubled
/// product of two of them reduces to below 8n^2/R + n <= 2n.
pub struct IfmaKernel<S> {
    simd: S,
    blocks: Vec<Block>,
    twice_modulus: Vec<Block>,
    negative_inverse: Vec<Block>,
    /// A double-length product, then the quotient.
    scratch: RefCell<Vec<Block>>,
}

fn format(count: usize) -> Format {
    Format { width: WIDTH, length: 8 * count, radix_bits: count as u64 * BLOCK_BITS }
}

impl<S: MaskedLanes> IfmaKernel<S> {
    pub fn new(simd: S, modulus: &BigUint) -> Self {
        assert!(modulus.bits() <= MAX_BITS);
        let count = (modulus.bits() + 3).div_ceil(BLOCK_BITS) as usize;
        Self {
            simd,
            blocks: format(count).blocks_of(modulus),
            twice_modulus: format(count).blocks_of(&(modulus << 1)),
            negative_inverse: format(count).blocks_of(&division::negative_inverse(modulus, count as u64 * BLOCK_BITS)),
            scratch: RefCell::new(vec![Block::default(); 3 * count]),
        }
    }

    /// Replaces `a` with t / R modulo n, where `sums_of(a, column)` gives the sums of t.
    #[inline(always)]
    fn reduce_product(&self, a: &mut [Block], sums_of: impl Fn(&[Block], usize) -> Sums<S>) {
        let (simd, count) = (self.simd, a.len());
        let none: Sums<S> = [simd.splat(0); 9];
        let mut scratch = self.scratch.borrow_mut();
        let (low, rest) = scratch.split_at_mut(count);
        let (high, quotient) = rest.split_at_mut(count);
        let modulus = &self.blocks[..count];
        let inverse = &self.negative_inverse[..count];

        let (mut below, mut carries) = (none, Carries::new(simd, 0));
        for (column, block) in low.iter_mut().enumerate() {
            let sums = sums_of(a, column);
            *block = carries.limbs(simd.align(&sums, &below));
            below = sums;
        }
        let carry_from_low = carries.carry_out();
        for (column, block) in (count..).zip(high.iter_mut()) {
            let sums = if column + 1 < 2 * count { sums_of(a, column) } else { none };
            *block = simd.block(simd.align(&sums, &below));
            below = sums;
        }

        let (mut below, mut carries) = (none, Carries::new(simd, 0));
        for (column, block) in quotient[..count].iter_mut().enumerate() {
            let mut sums = none;
            simd.add_blocks(&mut sums, inverse, low, column, 0..column + 1);
            *block = carries.limbs(simd.align(&sums, &below));
            below = sums;
        }

        // The low half of t + q * n is a multiple of R, and the columns under its top one pass
        // on less than 2^52. So its carry is the top column over 2^52, rounded up. Of the block
        // below, only the sum that lies a whole block higher reaches that column.
        let mut two_below = none;
        for (n, q) in modulus.iter().zip(quotient[..count - 1].iter().rev()) {
            two_below[8] = simd.add_high(two_below[8], simd.splat(n.0[7]), simd.load(&q.0));
        }
        let mut below = none;
        simd.add_blocks(&mut below, modulus, quotient, count - 1, 0..count);
        let top_column = simd.lane(simd.align(&below, &two_below), 7) + low[count - 1].0[7];
        let mut carries = Carries::new(simd, carry_from_low + top_column.div_ceil(1 << WIDTH));
        for (index, block) in a.iter_mut().enumerate() {
            let mut sums = none;
            simd.add_blocks(&mut sums, modulus, quotient, count + index, index + 1..count);
            *block = carries.limbs(simd.add(simd.align(&sums, &below), simd.load(&high[index].0)));
            below = sums;
        }
    }

    /// `a += b`, or `a -= b`, modulo R. Returns the carry, which is 0 after a borrow.
    #[inline(always)]
    fn combine(&self, a: &mut [Block], b: &[Block], subtract: bool) -> u64 {
        let simd = self.simd;
        let complement = simd.splat(if subtract { LIMB_MASK } else { 0 });
        let mut carries = Carries::new(simd, subtract.into());
        for (a, b) in a.iter_mut().zip(b) {
            *a = carries.limbs(simd.add(simd.load(&a.0), simd.xor(simd.load(&b.0), complement)));
        }
        carries.carry_out()
    }
}

impl<S: MaskedLanes> Kernel for IfmaKernel<S> {
    fn format(&self) -> Format {
        format(self.blocks.len())
    }

    fn mul(&self, a: &mut [Block], b: &[Block]) {
        let (simd, count) = (self.simd, a.len());
        simd.with_instructions(
            #[inline(always)]
            || {
                self.reduce_product(
                    a,
                    #[inline(always)]
                    |a, column| {
                        let mut sums = [simd.splat(0); 9];
                        simd.add_blocks(
                            &mut sums,
                            b,
                            a,
                            column,
                            (column + 1).saturating_sub(count)..count.min(column + 1),
                        );
                        sums
                    },
                );
            },
        );
    }

    fn square(&self, a: &mut [Block], doubled: bool) {
        let (simd, count) = (self.simd, a.len());
        simd.with_instructions(
            #[inline(always)]
            || {
                self.reduce_product(
                    a,
                    #[inline(always)]
                    |a, column| {
                        let mut sums = [simd.splat(0); 9];
                        let middle = column.div_ceil(2);
                        simd.add_blocks(&mut sums, a, a, column, (column + 1).saturating_sub(count)..middle);
                        for sum in &mut sums {
                            *sum = simd.add(*sum, *sum);
                        }
                        simd.add_blocks(&mut sums, a, a, column, middle..column / 2 + 1);
                        for sum in &mut sums {
                            *sum = simd.shift_left(*sum, simd.splat(doubled.into()));
                        }
                        sums
                    },
                );
            },
        );
    }

    fn add(&self, a: &mut [Block], b: &[Block]) {
        self.simd.with_instructions(
            #[inline(always)]
            || self.combine(a, b, false),
        );
        self.sub(a, &self.twice_modulus);
    }

    fn sub(&self, a: &mut [Block], b: &[Block]) {
        self.simd.with_instructions(
            #[inline(always)]
            || {
                if self.combine(a, b, true) == 0 {
                    self.combine(a, &self.twice_modulus, false);
                }
            },
        );
    }

    fn equal(&self, a: &[Block], b: &[Block]) -> bool {
        let mut difference = a.to_vec();
        self.sub(&mut difference, b);
        difference == self.blocks || difference.iter().all(|block| *block == Block::default())
    }
}
