//! Montgomery arithmetic with a modulus of at most 256 bits in each lane, and no allocation. Products this short wait
//! on latency, so a few vectors are interleaved.

use super::layout::SPARE_BITS;
use super::limbs::{Limbs, copy_where, lanes_of_zero, one_where, swap_where};
use super::short_kernel::{Modulus, Number};
use crate::arith::cpu::integer_vectors::simd::{Simd, array_of};
use crate::arith::integer::limbs::word_inverse;
use crate::arith::integer::natural::Natural;
use crate::arith::rings::ring::{LaneSet, MAX_LANES, PerLane, Ring, Subtrahend, lanes_where, per_lane};
use std::cell::OnceCell;
use std::marker::PhantomData;

use crate::tuning::MOST_BITS_FOR_SHORT_LANES as MOST_BITS;

const MOST_WORDS: usize = MOST_BITS as usize / 64;

/// For moduli of 65 to 128 bits.
#[cfg(target_arch = "x86_64")]
pub type TwoWordLaneRing<S, const VECTORS: usize> = ShortLaneRing<S, u128, VECTORS, 5>;
/// For moduli of up to [`MOST_BITS`] bits.
#[cfg(target_arch = "x86_64")]
pub type FourWordLaneRing<S, const VECTORS: usize> = ShortLaneRing<S, num_bigint::BigUint, VECTORS, 9>;

type Element<S, const VECTORS: usize, const LIMBS: usize> = [Number<S, LIMBS>; VECTORS];

/// Elements and subtrahends are as in [`LaneRing`](super::LaneRing). They have room for `LIMBS` limbs.
pub struct ShortLaneRing<S: Simd, N, const VECTORS: usize, const LIMBS: usize> {
    simd: S,
    length: usize,
    moduli: [Modulus<S, LIMBS>; VECTORS],
    one: Element<S, VECTORS, LIMBS>,
    /// The element R.
    radix: OnceCell<Element<S, VECTORS, LIMBS>>,
    integer_type: PhantomData<N>,
}

/// Runs `$body` with the instruction set on.
macro_rules! with_limbs {
    ($simd:expr, |$limbs:ident| $body:expr) => {
        $simd.with_instructions(
            #[inline(always)]
            || {
                let $limbs = Limbs::new($simd, Self::WIDTH);
                $body
            },
        )
    };
}

/// As [`with_limbs`], in a copy for each length in which that length is a constant.
macro_rules! with_length {
    ($ring:ident, |$limbs:ident, $length:ident| $body:expr) => {
        with_length!($ring, |$limbs, $length| $body, 2 3 4 5 6 7 8 9)
    };
    ($ring:ident, |$limbs:ident, $length:ident| $body:expr, $($constant:literal)*) => {
        match $ring.length {
            $($constant if const { S::IS_NATIVE && Self::SHORTEST <= $constant && $constant <= Self::LONGEST } => {
                with_limbs!($ring.simd, |$limbs| {
                    let $length = $constant;
                    $body
                })
            })*
            $length if const { !S::IS_NATIVE } => with_limbs!($ring.simd, |$limbs| $body),
            _ => unreachable!("each length has a copy"),
        }
    };
}

impl<S: Simd, N: Natural, const VECTORS: usize, const LIMBS: usize> ShortLaneRing<S, N, VECTORS, LIMBS> {
    const WIDTH: u32 = if S::SPLITS_PRODUCTS { 52 } else { 29 };
    const SHORTEST: usize = Self::length_for(if N::FITS_REGISTERS { 65 } else { 129 });
    /// Additions and the like always run over so many limbs, so that they are compiled only once.
    const LONGEST: usize = Self::length_for(if N::FITS_REGISTERS { 128 } else { MOST_BITS });

    const fn length_for(bits: u64) -> usize {
        (bits + SPARE_BITS).div_ceil(Self::WIDTH as u64) as usize
    }

    /// Takes a modulus for each lane.
    pub fn new(simd: S, moduli: &[&N]) -> Self {
        let bits = moduli.iter().map(|n| n.bits()).max().unwrap_or(0);
        let length = Self::length_for(bits).max(Self::SHORTEST);
        assert!(length <= Self::LONGEST);
        let negative_inverse = |n: &N| word_inverse(n.words().next().unwrap_or(1)).wrapping_neg() % (1 << Self::WIDTH);
        let numbers = Self::split(simd, moduli.iter().copied());
        let prepared = with_limbs!(simd, |limbs| array_of(
            #[inline(always)]
            |vector| {
                let inverses = simd.gather(|lane| negative_inverse(moduli[vector * S::LANES + lane]));
                Modulus::new(limbs, length, numbers[vector], inverses)
            }
        ));

        // R modulo n comes by doubling a smaller power of two. Only a `u128` is worth dividing, to spare some
        // doublings.
        let radix_bits = u64::from(Self::WIDTH) * length as u64;
        let least_bits = moduli.iter().map(|n| n.bits()).min().unwrap_or(1);
        let exponent = if N::FITS_REGISTERS { radix_bits.min(127) } else { least_bits - 1 };
        let power = N::one() << exponent;
        let mut one = if N::FITS_REGISTERS {
            Self::split(simd, per_lane::<Self, _>(|lane| power.mod_floor(moduli[lane])).iter())
        } else {
            Self::split(simd, std::iter::repeat(&power))
        };
        let mut ring = Self { simd, length, moduli: prepared, one, radix: OnceCell::new(), integer_type: PhantomData };
        ring.double(&mut one, radix_bits - exponent);
        ring.one = one;
        ring
    }

    /// The limbs of a value for each lane.
    fn split<'a>(simd: S, values: impl Iterator<Item = &'a N>) -> Element<S, VECTORS, LIMBS>
    where
        N: 'a,
    {
        let mut words = [[0; MAX_LANES]; MOST_WORDS + 1];
        for (lane, value) in (0..Self::LANES).zip(values) {
            words.iter_mut().zip(value.words()).for_each(|(row, word)| row[lane] = word);
        }
        with_limbs!(simd, |_limbs| {
            let mut element = [[simd.splat(0); LIMBS]; VECTORS];
            let length = Self::LONGEST;
            for (vector, number) in element.iter_mut().enumerate() {
                each_row!(index < length, {
                    let (row, shift) = (index * Self::WIDTH as usize / 64, index * Self::WIDTH as usize % 64);
                    let limb = |lane: usize| words[row][lane] >> shift | words[row + 1][lane] << 1 << (63 - shift);
                    number[index] = simd.gather(|lane| limb(vector * S::LANES + lane) % (1 << Self::WIDTH));
                });
            }
            element
        })
    }

    fn mul_and_add(
        &self,
        a: &mut Element<S, VECTORS, LIMBS>,
        b: &Element<S, VECTORS, LIMBS>,
        addend: Option<&Element<S, VECTORS, LIMBS>>,
    ) {
        with_length!(self, |limbs, length| for vector in 0..VECTORS {
            self.moduli[vector].mul(limbs, length, &mut a[vector], &b[vector], addend.map(|it| &it[vector]));
        });
    }

    fn square_and_add(
        &self,
        a: &mut Element<S, VECTORS, LIMBS>,
        doubled: LaneSet,
        addend: Option<&Element<S, VECTORS, LIMBS>>,
    ) {
        with_length!(self, |limbs, length| for vector in 0..VECTORS {
            let doublings = one_where(self.simd, doubled >> (vector * S::LANES));
            self.moduli[vector].square(limbs, length, &mut a[vector], doublings, addend.map(|it| &it[vector]));
        });
    }

    /// Most squares are plain, and this copy does nothing else.
    fn square_times(&self, a: &mut Element<S, VECTORS, LIMBS>, times: usize) {
        with_length!(self, |limbs, length| for _ in 0..times {
            for (number, modulus) in a.iter_mut().zip(&self.moduli) {
                modulus.square(limbs, length, number, self.simd.splat(0), None);
            }
        });
    }

    fn double(&self, a: &mut Element<S, VECTORS, LIMBS>, times: u64) {
        with_limbs!(self.simd, |limbs| for _ in 0..times {
            for (number, modulus) in a.iter_mut().zip(&self.moduli) {
                let half = *number;
                limbs.add_modulo(&mut number[..Self::LONGEST], &half, &modulus.multiples[2]);
            }
        });
    }

    /// Brings an element below n, and returns the lanes in which it is zero.
    fn reduce_fully(&self, a: &mut Element<S, VECTORS, LIMBS>) -> LaneSet {
        with_limbs!(self.simd, |limbs| {
            let mut zeros = 0;
            for (vector, (a, modulus)) in a.iter_mut().zip(&self.moduli).enumerate() {
                for multiple in [&modulus.multiples[1], &modulus.multiples[0]] {
                    limbs.subtract(&mut a[..Self::LONGEST], multiple, multiple);
                }
                zeros |= lanes_of_zero(self.simd, &a[..Self::LONGEST]) << (vector * S::LANES);
            }
            zeros
        })
    }

    fn radix(&self) -> &Element<S, VECTORS, LIMBS> {
        self.radix.get_or_init(|| {
            let mut power = self.one;
            self.double(&mut power, 1);
            for index in (0..self.bits().ilog2()).rev() {
                self.square_and_double_where(&mut power, |_| self.bits().bit(index.into()));
            }
            power
        })
    }

    fn swap(&self, a: &mut Element<S, VECTORS, LIMBS>, b: &mut Element<S, VECTORS, LIMBS>, chosen: LaneSet) {
        with_limbs!(self.simd, |limbs| for (vector, (a, b)) in a.iter_mut().zip(b).enumerate() {
            swap_where(limbs.simd, &mut a[..Self::LONGEST], b, chosen >> (vector * S::LANES));
        });
    }

    /// Sets each lane of `result` to that lane of the table's entry for the lane.
    #[inline(always)]
    fn look_up(
        &self,
        table: &[Element<S, VECTORS, LIMBS>],
        entry: impl Fn(usize) -> usize,
        result: &mut Element<S, VECTORS, LIMBS>,
    ) {
        with_limbs!(self.simd, |limbs| for (vector, number) in result.iter_mut().enumerate() {
            let (mut gathered, lanes) = (table[entry(vector * S::LANES)][vector], S::LANES);
            each_row!(lane < lanes, {
                if lane > 0 {
                    let source = &table[entry(vector * S::LANES + lane)][vector];
                    copy_where(limbs.simd, &mut gathered[..Self::LONGEST], source, 1 << lane);
                }
            });
            *number = gathered;
        });
    }
}

impl<S: Simd, N: Natural, const VECTORS: usize, const LIMBS: usize> Ring for ShortLaneRing<S, N, VECTORS, LIMBS> {
    const LANES: usize = VECTORS * S::LANES;
    type Int = N;
    type Element = Element<S, VECTORS, LIMBS>;

    fn bits(&self) -> u64 {
        u64::from(Self::WIDTH) * self.length as u64
    }

    #[inline(always)]
    fn zero(&self) -> Self::Element {
        [[self.simd.splat(0); LIMBS]; VECTORS]
    }

    fn one(&self) -> Self::Element {
        self.one
    }

    fn element_from(&self, value: &dyn Fn(usize) -> N) -> Self::Element {
        self.product(Self::split(self.simd, per_lane::<Self, _>(value).iter()), self.radix())
    }

    fn values(&self, a: &Self::Element) -> PerLane<N> {
        let mut plain = self.zero();
        plain.iter_mut().for_each(|number| number[0] = self.simd.splat(1));
        self.mul(&mut plain, a);
        self.reduce_fully(&mut plain);
        per_lane::<Self, _>(|lane| {
            let limbs = plain[lane / S::LANES][..self.length].iter().map(|&limb| self.simd.lane(limb, lane % S::LANES));
            limbs.rfold(N::zero(), |high, limb| (high << Self::WIDTH.into()) + N::from(limb))
        })
    }

    fn mul(&self, a: &mut Self::Element, b: &Self::Element) {
        self.mul_and_add(a, b, None);
    }

    fn square(&self, a: &mut Self::Element) {
        self.square_times(a, 1);
    }

    fn subtrahend(&self, b: &Self::Element) -> Subtrahend<Self::Element> {
        Subtrahend(self.product(self.negative(b), &self.one))
    }

    fn square_and_subtract(&self, a: &mut Self::Element, b: &Subtrahend<Self::Element>) {
        self.square_and_add(a, 0, Some(&b.0));
    }

    fn mul_and_subtract(&self, a: &mut Self::Element, b: &Self::Element, c: &Subtrahend<Self::Element>) {
        self.mul_and_add(a, b, Some(&c.0));
    }

    fn add(&self, a: &mut Self::Element, b: &Self::Element) {
        with_limbs!(self.simd, |limbs| for ((a, b), modulus) in a.iter_mut().zip(b).zip(&self.moduli) {
            limbs.add_modulo(&mut a[..Self::LONGEST], b, &modulus.multiples[2]);
        });
    }

    fn sub(&self, a: &mut Self::Element, b: &Self::Element) {
        with_limbs!(self.simd, |limbs| for ((a, b), modulus) in a.iter_mut().zip(b).zip(&self.moduli) {
            limbs.subtract(&mut a[..Self::LONGEST], b, &modulus.multiples[2]);
        });
    }

    #[inline(always)]
    fn square_and_double_where(&self, a: &mut Self::Element, chosen: impl Fn(usize) -> bool) {
        self.square_and_add(a, lanes_where::<Self>(chosen), None);
    }

    fn equal(&self, a: &Self::Element, b: &Self::Element) -> LaneSet {
        let mut difference = *a;
        self.sub(&mut difference, b);
        self.reduce_fully(&mut difference)
    }

    fn copy_lanes(&self, a: &mut Self::Element, b: &Self::Element, chosen: LaneSet) {
        self.swap(a, &mut b.clone(), chosen);
    }

    #[inline(always)]
    fn swap_where(&self, a: &mut Self::Element, b: &mut Self::Element, chosen: impl Fn(usize) -> bool) {
        self.swap(a, b, lanes_where::<Self>(chosen));
    }

    /// Fixed windows of four bits. Base 2 is left to the general loop, which needs no products but the squarings.
    fn quick_power(&self, bases: &[N], exponents: &[N]) -> Option<Self::Element> {
        const WINDOW: usize = 4;
        let bits = exponents.iter().map(N::bits).max()?;
        if bits > MOST_BITS || bases.iter().all(|base| base.to_word() == Some(2)) {
            return None;
        }
        let mut words = [[0; MOST_WORDS]; MAX_LANES];
        for (of_lane, exponent) in words.iter_mut().zip(exponents) {
            of_lane.iter_mut().zip(exponent.words()).for_each(|(slot, word)| *slot = word);
        }
        let digit = |lane: usize, position: usize| {
            (words[lane][position * WINDOW / 64] >> (position * WINDOW % 64)) as usize % (1 << WINDOW)
        };

        let base = self.product(Self::split(self.simd, bases.iter()), self.radix());
        let mut table = [base; 1 << WINDOW];
        table[0] = self.one;
        for entry in 2..table.len() {
            let (below, rest) = table.split_at_mut(entry);
            self.mul(&mut rest[0], &below[entry - 1]);
        }
        let top = (bits as usize).saturating_sub(1) / WINDOW;
        let (mut power, mut factor) = (base, base);
        self.look_up(&table, |lane| digit(lane, top), &mut power);
        for position in (0..top).rev() {
            self.look_up(&table, |lane| digit(lane, position), &mut factor);
            self.square_times(&mut power, WINDOW);
            self.mul(&mut power, &factor);
        }
        Some(power)
    }
}
