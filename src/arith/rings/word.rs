//! Montgomery arithmetic on an integer of 64 or 128 bits. A single chain of products waits on latency,
//! so several moduli are interleaved.

use super::ring::{LaneSet, PerLane, Ring, lanes_where};
use crate::arith::integer::word::Word;
use std::hint::select_unpredictable;

/// As `array::from_fn`, which the compiler does not always inline.
#[inline(always)]
fn each_lane<W: Word, const LANES: usize>(value: impl Fn(usize) -> W) -> [W; LANES] {
    let mut values = [W::zero(); LANES];
    for (lane, slot) in values.iter_mut().enumerate() {
        *slot = value(lane);
    }
    values
}

/// Elements are x R mod n, fully reduced, with R = 2^64 or 2^128.
pub struct WordRing<W, const LANES: usize> {
    moduli: [W; LANES],
    inverses: [W; LANES],
    one: [W; LANES],
    /// The element R.
    radix: [W; LANES],
}

impl<W: Word, const LANES: usize> WordRing<W, LANES> {
    #[inline(always)]
    pub fn new(moduli: [W; LANES]) -> Self {
        let one = each_lane(|lane| moduli[lane].wrapping_neg() % moduli[lane]);
        let mut ring =
            Self { moduli, inverses: each_lane(|lane| moduli[lane].inverse_modulo_radix()), one, radix: one };
        ring.radix = if const { W::BITS == 64 } {
            each_lane(|lane| W::from(((one[lane].into_wide() << 64) % moduli[lane].into_wide()) as u64))
        } else {
            // No instruction divides 256 bits, so the element 2 is squared until it is R.
            let mut power = each_lane(|lane| ring.sum_in(lane, one[lane], one[lane]));
            (0..W::BITS.ilog2()).for_each(|_| ring.square(&mut power));
            power
        };
        ring
    }

    /// For a < n. The low words of a * b and of q * n are equal, so only the high words are subtracted.
    #[inline(always)]
    fn product_in(&self, lane: usize, a: W, b: W) -> W {
        let [low, high] = a.wide_product(b);
        let [_, of_multiple] = low.wrapping_mul(&self.inverses[lane]).wide_product(self.moduli[lane]);
        self.difference_in(lane, high, of_multiple)
    }

    /// For a < n and b <= n.
    #[inline(always)]
    fn difference_in(&self, lane: usize, a: W, b: W) -> W {
        let (difference, borrowed) = a.overflowing_sub(&b);
        select_unpredictable(borrowed, difference.wrapping_add(&self.moduli[lane]), difference)
    }

    #[inline(always)]
    fn sum_in(&self, lane: usize, a: W, b: W) -> W {
        self.difference_in(lane, a, self.moduli[lane] - b)
    }

    /// Six or seven bits of the exponent make a power of two that fits the integer, and one product with it
    /// is cheaper than as many conditional doublings. That product also divides by R = 2^(2^width), so
    /// the exponent is first raised by 1 in each digit but the lowest.
    #[inline(always)]
    fn power_of_two(&self, exponents: &[W; LANES]) -> [W; LANES] {
        let width = W::BITS.ilog2();
        let top = exponents.iter().fold(W::zero(), |all, &exponent| all | exponent).bits() as u32 / width;
        let (top_place, digit_of) = (W::one() << (width * top), |value: W| value.into_wide() as u32 % W::BITS);
        let raise = (1..=top).fold(W::zero(), |raise, position| raise | W::one() << (width * position));
        let low_digits: [W; LANES] = each_lane(|lane| (exponents[lane] & (top_place - W::one())) + raise);
        // The top digit was below 2^(width - 1), and has gained at most 2.
        let top_digit =
            |lane: usize| digit_of((exponents[lane] >> (width * top)) + (low_digits[lane] >> (width * top)));
        let mut power = each_lane(|lane| self.product_in(lane, self.radix[lane], W::one() << top_digit(lane)));
        for position in (0..top).rev() {
            for _ in 0..width {
                self.square(&mut power);
            }
            for (lane, x) in power.iter_mut().enumerate() {
                *x = self.product_in(lane, *x, W::one() << digit_of(low_digits[lane] >> (width * position)));
            }
        }
        power
    }

    /// As the general loop, but each lane looks up its own entry of a table that needs no allocation.
    #[inline(always)]
    fn power_by_windows(&self, bases: &[W; LANES], exponents: &[W; LANES]) -> [W; LANES] {
        const WIDTH: u32 = 3;
        let mut table = [self.one; 1 << WIDTH];
        table[1] = self.element(|lane| bases[lane]);
        for digit in 2..table.len() {
            table[digit] =
                each_lane(|lane| self.product_in(lane, table[digit / 2][lane], table[digit.div_ceil(2)][lane]));
        }
        let entry = |lane: usize, position: u32| {
            table[(exponents[lane] >> (WIDTH * position)).into_wide() as usize % table.len()][lane]
        };
        let top = (exponents.iter().fold(W::one(), |all, &exponent| all | exponent).bits() as u32 - 1) / WIDTH;
        let mut power = each_lane(|lane| entry(lane, top));
        for position in (0..top).rev() {
            for _ in 0..WIDTH {
                self.square(&mut power);
            }
            for (lane, x) in power.iter_mut().enumerate() {
                *x = self.product_in(lane, *x, entry(lane, position));
            }
        }
        power
    }
}

impl<W: Word, const LANES: usize> Ring for WordRing<W, LANES> {
    const LANES: usize = LANES;
    type Int = W;
    type Element = [W; LANES];

    #[inline(always)]
    fn bits(&self) -> u64 {
        W::BITS.into()
    }

    #[inline(always)]
    fn zero(&self) -> Self::Element {
        [W::zero(); LANES]
    }

    #[inline(always)]
    fn one(&self) -> Self::Element {
        self.one
    }

    #[inline(always)]
    fn element(&self, value: impl Fn(usize) -> W) -> Self::Element {
        each_lane(|lane| self.product_in(lane, self.radix[lane], value(lane)))
    }

    fn element_from(&self, value: &dyn Fn(usize) -> W) -> Self::Element {
        self.element(value)
    }

    fn values(&self, a: &Self::Element) -> PerLane<W> {
        (0..LANES).map(|lane| self.product_in(lane, a[lane], W::one())).collect()
    }

    #[inline(always)]
    fn mul(&self, a: &mut Self::Element, b: &Self::Element) {
        for lane in 0..LANES {
            a[lane] = self.product_in(lane, a[lane], b[lane]);
        }
    }

    #[inline(always)]
    fn square(&self, a: &mut Self::Element) {
        for (lane, x) in a.iter_mut().enumerate() {
            *x = self.product_in(lane, *x, *x);
        }
    }

    #[inline(always)]
    fn add(&self, a: &mut Self::Element, b: &Self::Element) {
        for lane in 0..LANES {
            a[lane] = self.sum_in(lane, a[lane], b[lane]);
        }
    }

    #[inline(always)]
    fn sub(&self, a: &mut Self::Element, b: &Self::Element) {
        for lane in 0..LANES {
            a[lane] = self.difference_in(lane, a[lane], b[lane]);
        }
    }

    #[inline(always)]
    fn square_and_double_where(&self, a: &mut Self::Element, chosen: impl Fn(usize) -> bool) {
        for (lane, x) in a.iter_mut().enumerate() {
            let square = self.product_in(lane, *x, *x);
            *x = self.sum_in(lane, square, select_unpredictable(chosen(lane), square, W::zero()));
        }
    }

    #[inline(always)]
    fn quick_power(&self, bases: &[W], exponents: &[W]) -> Option<Self::Element> {
        let (bases, exponents) = (bases.first_chunk::<LANES>()?, exponents.first_chunk()?);
        let is_base_two = bases.iter().all(|&base| base == W::from(2));
        Some(if is_base_two { self.power_of_two(exponents) } else { self.power_by_windows(bases, exponents) })
    }

    #[inline(always)]
    fn equal(&self, a: &Self::Element, b: &Self::Element) -> LaneSet {
        lanes_where::<Self>(|lane| a[lane] == b[lane])
    }

    #[inline(always)]
    fn copy_lanes(&self, a: &mut Self::Element, b: &Self::Element, mut chosen: LaneSet) {
        // Most often a single lane is chosen.
        while chosen != 0 {
            let lane = chosen.trailing_zeros() as usize % LANES;
            a[lane] = b[lane];
            chosen &= chosen - 1;
        }
    }

    #[inline(always)]
    fn swap_where(&self, a: &mut Self::Element, b: &mut Self::Element, chosen: impl Fn(usize) -> bool) {
        for lane in 0..LANES {
            let (x, y, swaps) = (a[lane], b[lane], chosen(lane));
            a[lane] = select_unpredictable(swaps, y, x);
            b[lane] = select_unpredictable(swaps, x, y);
        }
    }
}
