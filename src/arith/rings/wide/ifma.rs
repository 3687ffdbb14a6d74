//! Montgomery arithmetic on one number whose 52-bit limbs fill AVX-512 IFMA vectors.
//! It serves where no batch fills the lanes; other CPUs use `wide`.
//!
//! A product is three passes with no dependence from limb to limb: t = a * b, q = -t/n mod R and
//! the high half of q * n.

use crate::arith::cpu::integer_vectors::simd::{AcrossLanes, Simd};
use crate::arith::integer::{division, limbs};
use crate::arith::rings::ring::{LaneSet, PerLane, Ring, per_lane};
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

/// Eight limbs.
#[derive(Clone, Copy, PartialEq, Default)]
#[repr(align(64))]
pub struct Block([u64; 8]);

/// Sums of products for one block of columns. Entry `s` lies `s` limbs above the block's start.
type Sums<S> = [<S as Simd>::Vector; 9];

trait BlockArithmetic: AcrossLanes {
    #[inline(always)]
    fn load(self, block: &Block) -> Self::Vector {
        self.gather(|lane| block.0[lane])
    }

    #[inline(always)]
    fn block(self, vector: Self::Vector) -> Block {
        Block(std::array::from_fn(|lane| self.lane(vector, lane)))
    }

    /// Adds the products of blocks `a[i]` and `b[column - i]` for each `i` in `rows`.
    #[inline(always)]
    fn add_blocks(self, sums: &mut Sums<Self>, a: &[Block], b: &[Block], column: usize, rows: Range<usize>) {
        let partners = &b[column + 1 - rows.end..column + 1 - rows.start];
        for (a, b) in a[rows].iter().zip(partners.iter().rev()) {
            let b = self.load(b);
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

impl<S: AcrossLanes> BlockArithmetic for S {}

/// Turns blocks of columns into blocks of limbs, lowest first.
struct Carries<S: Simd> {
    simd: S,
    excess_below: S::Vector,
    ripple: u32,
}

impl<S: AcrossLanes> Carries<S> {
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

/// Elements are x * R mod n, plus n or not, with R = 2^(416 * blocks) >= 8n as in `LaneRing`.
pub struct WideIfmaRing<'a, S> {
    simd: S,
    modulus: &'a BigUint,
    blocks: Vec<Block>,
    twice_modulus: Vec<Block>,
    negative_inverse: Vec<Block>,
    /// A double-length product, then the quotient.
    scratch: RefCell<Vec<Block>>,
}

fn to_blocks(value: &BigUint, count: usize) -> Vec<Block> {
    let mut digits = limbs::split(value, WIDTH);
    (0..count).map(|_| Block(std::array::from_fn(|_| digits.next().unwrap_or(0)))).collect()
}

impl<'a, S: AcrossLanes> WideIfmaRing<'a, S> {
    pub fn new(simd: S, modulus: &'a BigUint) -> Self {
        assert!(modulus.bits() <= MAX_BITS);
        let count = (modulus.bits() + 3).div_ceil(BLOCK_BITS) as usize;
        Self {
            simd,
            modulus,
            blocks: to_blocks(modulus, count),
            twice_modulus: to_blocks(&(modulus << 1), count),
            negative_inverse: to_blocks(&division::negative_inverse(modulus, count as u64 * BLOCK_BITS), count),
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
            two_below[8] = simd.add_high(two_below[8], simd.splat(n.0[7]), simd.load(q));
        }
        let mut below = none;
        simd.add_blocks(&mut below, modulus, quotient, count - 1, 0..count);
        let top_column = simd.lane(simd.align(&below, &two_below), 7) + low[count - 1].0[7];
        let mut carries = Carries::new(simd, carry_from_low + top_column.div_ceil(1 << WIDTH));
        for (index, block) in a.iter_mut().enumerate() {
            let mut sums = none;
            simd.add_blocks(&mut sums, modulus, quotient, count + index, index + 1..count);
            *block = carries.limbs(simd.add(simd.align(&sums, &below), simd.load(&high[index])));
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
            *a = carries.limbs(simd.add(simd.load(a), simd.xor(simd.load(b), complement)));
        }
        carries.carry_out()
    }

    fn square_and_double(&self, a: &mut [Block], doubled: bool) {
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
}

impl<S: AcrossLanes> Ring for WideIfmaRing<'_, S> {
    const LANES: usize = 1;
    type Int = BigUint;
    type Element = Vec<Block>;

    fn bits(&self) -> u64 {
        self.blocks.len() as u64 * BLOCK_BITS
    }

    fn zero(&self) -> Vec<Block> {
        vec![Block::default(); self.blocks.len()]
    }

    fn one(&self) -> Vec<Block> {
        self.element(|_| BigUint::ONE)
    }

    fn element_from(&self, value: &dyn Fn(usize) -> BigUint) -> Vec<Block> {
        to_blocks(&((value(0) << self.bits()) % self.modulus), self.blocks.len())
    }

    fn unit_multiple(&self, value: &BigUint) -> Vec<Block> {
        to_blocks(value, self.blocks.len())
    }

    fn values(&self, a: &Vec<Block>) -> PerLane<BigUint> {
        let mut plain = to_blocks(&BigUint::ONE, a.len());
        self.mul(&mut plain, a);
        per_lane::<Self, _>(|_| limbs::join(plain.iter().flat_map(|block| block.0), WIDTH) % self.modulus)
    }

    fn mul(&self, a: &mut Vec<Block>, b: &Vec<Block>) {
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

    fn square(&self, a: &mut Vec<Block>) {
        self.square_and_double(a, false);
    }

    fn add(&self, a: &mut Vec<Block>, b: &Vec<Block>) {
        self.simd.with_instructions(
            #[inline(always)]
            || self.combine(a, b, false),
        );
        self.sub(a, &self.twice_modulus);
    }

    fn sub(&self, a: &mut Vec<Block>, b: &Vec<Block>) {
        self.simd.with_instructions(
            #[inline(always)]
            || {
                if self.combine(a, b, true) == 0 {
                    self.combine(a, &self.twice_modulus, false);
                }
            },
        );
    }

    fn square_and_double_where(&self, a: &mut Vec<Block>, chosen: impl Fn(usize) -> bool) {
        self.square_and_double(a, chosen(0));
    }

    fn equal(&self, a: &Vec<Block>, b: &Vec<Block>) -> LaneSet {
        let mut difference = a.clone();
        self.sub(&mut difference, b);
        (difference == self.blocks || difference.iter().all(|block| *block == Block::default())).into()
    }
}
