//! Montgomery arithmetic on one word. A single chain of products waits on latency, so several
//! moduli are interleaved.

use super::ring::{LaneSet, PerLane, Ring, lanes_where};
use crate::arith::integer::limbs::word_inverse;
use std::hint::select_unpredictable;

/// As `array::from_fn`, which the compiler does not always inline.
#[inline(always)]
fn each_lane<const LANES: usize>(value: impl Fn(usize) -> u64) -> [u64; LANES] {
    let mut values = [0; LANES];
    for (lane, slot) in values.iter_mut().enumerate() {
        *slot = value(lane);
    }
    values
}

/// Elements are x * 2^64 mod n, fully reduced.
pub struct WordRing<const LANES: usize> {
    moduli: [u64; LANES],
    inverses: [u64; LANES],
    one: [u64; LANES],
}

impl<const LANES: usize> WordRing<LANES> {
    #[inline(always)]
    pub fn new(moduli: [u64; LANES]) -> Self {
        Self {
            moduli,
            inverses: each_lane(|lane| word_inverse(moduli[lane])),
            one: each_lane(|lane| moduli[lane].wrapping_neg() % moduli[lane]),
        }
    }

    /// For a < n. The low words of a * b and of q * n are equal, so only the high words are subtracted.
    #[inline(always)]
    fn product_in(&self, lane: usize, a: u64, b: u64) -> u64 {
        let product = u128::from(a) * u128::from(b);
        let quotient = (product as u64).wrapping_mul(self.inverses[lane]);
        let multiple = u128::from(quotient) * u128::from(self.moduli[lane]);
        self.difference_in(lane, (product >> 64) as u64, (multiple >> 64) as u64)
    }

    /// For a < n and b <= n.
    #[inline(always)]
    fn difference_in(&self, lane: usize, a: u64, b: u64) -> u64 {
        let (difference, borrowed) = a.overflowing_sub(b);
        select_unpredictable(borrowed, difference.wrapping_add(self.moduli[lane]), difference)
    }

    #[inline(always)]
    fn sum_in(&self, lane: usize, a: u64, b: u64) -> u64 {
        self.difference_in(lane, a, self.moduli[lane] - b)
    }

    /// 2 to one base-64 digit of each exponent, given the element 2^64.
    #[inline(always)]
    fn six_bits_of_power(&self, radix: &[u64; LANES], exponents: &[u64; LANES], digit: u32) -> [u64; LANES] {
        each_lane(|lane| self.product_in(lane, radix[lane], 1 << (exponents[lane] >> (6 * digit) & 63)))
    }
}

impl<const LANES: usize> Ring for WordRing<LANES> {
    const LANES: usize = LANES;
    type Int = u64;
    type Element = [u64; LANES];

    #[inline(always)]
    fn bits(&self) -> u64 {
        64
    }

    #[inline(always)]
    fn zero(&self) -> Self::Element {
        [0; LANES]
    }

    #[inline(always)]
    fn one(&self) -> Self::Element {
        self.one
    }

    #[inline(always)]
    fn element(&self, value: impl Fn(usize) -> u64) -> Self::Element {
        each_lane(|lane| ((u128::from(value(lane)) << 64) % u128::from(self.moduli[lane])) as u64)
    }

    fn element_from(&self, value: &dyn Fn(usize) -> u64) -> Self::Element {
        self.element(value)
    }

    fn values(&self, a: &Self::Element) -> PerLane<u64> {
        (0..LANES).map(|lane| self.product_in(lane, a[lane], 1)).collect()
    }

    #[inline(always)]
    fn mul(&self, a: &mut Self::Element, b: &Self::Element) {
        for lane in 0..LANES {
            a[lane] = self.product_in(lane, a[lane], b[lane]);
        }
    }

    #[inline(always)]
    fn square(&self, a: &mut Self::Element) {
        self.mul(a, &a.clone());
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
            *x = self.sum_in(lane, square, select_unpredictable(chosen(lane), square, 0));
        }
    }

    /// Six bits of the exponent make a power of two that fits a word, and one product with the
    /// element 2^64 brings it into the ring. That is cheaper than six conditional doublings.
    #[inline(always)]
    fn power_of_two(&self, exponents: &[u64]) -> Option<Self::Element> {
        let exponents: [u64; LANES] = each_lane(|lane| exponents[lane]);
        let radix = self.element(|lane| self.one[lane]);
        let top = exponents.iter().fold(1, |all, exponent| all | exponent).ilog2() / 6;
        let mut power = self.six_bits_of_power(&radix, &exponents, top);
        for window in (0..top).rev() {
            for _ in 0..6 {
                self.square(&mut power);
            }
            self.mul(&mut power, &self.six_bits_of_power(&radix, &exponents, window));
        }
        Some(power)
    }

    #[inline(always)]
    fn equal(&self, a: &Self::Element, b: &Self::Element) -> LaneSet {
        lanes_where::<Self>(|lane| a[lane] == b[lane])
    }

    #[inline(always)]
    fn copy_where(&self, a: &mut Self::Element, b: &Self::Element, chosen: impl Fn(usize) -> bool) {
        for lane in 0..LANES {
            a[lane] = select_unpredictable(chosen(lane), b[lane], a[lane]);
        }
    }

    #[inline(always)]
    fn swap_where(&self, a: &mut Self::Element, b: &mut Self::Element, chosen: impl Fn(usize) -> bool) {
        let old_a = *a;
        self.copy_where(a, b, &chosen);
        self.copy_where(b, &old_a, &chosen);
    }
}
