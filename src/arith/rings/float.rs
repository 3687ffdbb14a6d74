//! Arithmetic modulo numbers below 2^50, in vectors of floats. [`float_product`] proves that its products are exact.
//! Without a fused multiply-add, [`WordRing`](super::word::WordRing) takes these moduli.

use super::ring::{LaneSet, PerLane, Ring, contains, lanes_where};
use crate::arith::cpu::backend::Fma;
use crate::arith::integer::float_product::{self, MODULUS_LIMIT, to_float, to_least};
use crate::arith::integer::natural::Natural;

/// Four vectors of AVX2, which keep the CPU busy while each product waits for the one before it.
const LANES: usize = 16;

/// In each lane, an integer below the modulus in size, of either sign.
type Element = [f64; LANES];

/// As `array::from_fn`, which the compiler does not always inline.
#[inline(always)]
fn each_lane<T: Copy + Default>(value: impl Fn(usize) -> T) -> [T; LANES] {
    let mut values = [T::default(); LANES];
    for (lane, slot) in values.iter_mut().enumerate() {
        *slot = value(lane);
    }
    values
}

/// `a` if the word has this bit, and otherwise `b`. A mask keeps the compiler from turning the choice into a branch.
#[inline(always)]
fn select_by_bit(word: u64, index: u64, a: f64, b: f64) -> f64 {
    let mask = (((word << (63 - index)) as i64) >> 63) as u64;
    f64::from_bits(a.to_bits() & mask | b.to_bits() & !mask)
}

fn longest(values: &[u64; LANES]) -> u64 {
    values.iter().fold(0, |all, value| all | value).bits()
}

pub struct FloatRing {
    fma: Fma,
    moduli: Element,
    reciprocals: Element,
}

/// Runs `$body` with the vector instructions switched on.
macro_rules! vectorised {
    ($fma:expr, $body:expr) => {
        $fma.enable(
            #[inline(always)]
            || $body,
        )
    };
}

impl FloatRing {
    /// `None` if a modulus is too large.
    #[inline(always)]
    pub fn new(fma: Fma, moduli: [u64; LANES]) -> Option<Self> {
        let fits = moduli.iter().fold(0, |all, n| all | n) < MODULUS_LIMIT;
        fits.then(|| {
            vectorised!(fma, {
                let moduli = each_lane(|lane| to_float(moduli[lane]));
                Self { fma, moduli, reciprocals: each_lane(|lane| 1.0 / moduli[lane]) }
            })
        })
    }

    #[inline(always)]
    fn product_in(&self, lane: usize, a: f64, b: f64) -> f64 {
        float_product::multiply(a, b, self.moduli[lane], self.reciprocals[lane])
    }

    #[inline(always)]
    fn multiply_add_in(&self, lane: usize, a: f64, b: f64, c: f64) -> f64 {
        float_product::multiply_add(a, b, c, self.moduli[lane], self.reciprocals[lane])
    }

    #[inline(always)]
    fn reduced_in(&self, lane: usize, value: f64) -> f64 {
        float_product::reduce(value, self.moduli[lane], self.reciprocals[lane])
    }
}

impl Ring for FloatRing {
    const LANES: usize = LANES;
    type Int = u64;
    type Element = Element;

    fn bits(&self) -> u64 {
        MODULUS_LIMIT.ilog2().into()
    }

    fn zero(&self) -> Element {
        [0.0; LANES]
    }

    fn one(&self) -> Element {
        [1.0; LANES]
    }

    #[inline(always)]
    fn element(&self, value: impl Fn(usize) -> u64) -> Element {
        each_lane(|lane| to_float(value(lane)))
    }

    fn element_from(&self, value: &dyn Fn(usize) -> u64) -> Element {
        self.element(value)
    }

    fn values(&self, a: &Element) -> PerLane<u64> {
        vectorised!(self.fma, each_lane(|lane| to_least(a[lane], self.moduli[lane]))).into_iter().collect()
    }

    fn mul(&self, a: &mut Element, b: &Element) {
        vectorised!(self.fma, *a = each_lane(|lane| self.product_in(lane, a[lane], b[lane])));
    }

    fn square(&self, a: &mut Element) {
        vectorised!(self.fma, *a = each_lane(|lane| self.product_in(lane, a[lane], a[lane])));
    }

    fn add(&self, a: &mut Element, b: &Element) {
        vectorised!(self.fma, *a = each_lane(|lane| self.reduced_in(lane, a[lane] + b[lane])));
    }

    fn sub(&self, a: &mut Element, b: &Element) {
        vectorised!(self.fma, *a = each_lane(|lane| self.reduced_in(lane, a[lane] - b[lane])));
    }

    fn negative(&self, a: &Element) -> Element {
        each_lane(|lane| -a[lane])
    }

    fn square_and_double_where(&self, a: &mut Element, chosen: impl Fn(usize) -> bool) {
        let other = each_lane(|lane| if chosen(lane) { 2.0 * a[lane] } else { a[lane] });
        self.mul(a, &other);
    }

    /// The difference is below 2n in size, so it is a multiple of n only if it is 0, n or -n.
    fn equal(&self, a: &Element, b: &Element) -> LaneSet {
        vectorised!(self.fma, {
            let distances = each_lane(|lane| (a[lane] - b[lane]).abs());
            lanes_where::<Self>(|lane| (distances[lane] == 0.0) | (distances[lane] == self.moduli[lane]))
        })
    }

    fn copy_lanes(&self, a: &mut Element, b: &Element, chosen: LaneSet) {
        *a = each_lane(|lane| if contains(chosen, lane) { b[lane] } else { a[lane] });
    }

    fn swap_where(&self, a: &mut Element, b: &mut Element, chosen: impl Fn(usize) -> bool) {
        (0..LANES).filter(|&lane| chosen(lane)).for_each(|lane| std::mem::swap(&mut a[lane], &mut b[lane]));
    }

    /// Reads the exponent from its lowest bit, so that the two products of a step do not wait for each other.
    fn quick_power(&self, bases: &[u64], exponents: &[u64]) -> Option<Element> {
        let (bases, exponents) = (bases.first_chunk::<LANES>()?, exponents.first_chunk()?);
        vectorised!(self.fma, {
            let mut square = each_lane(|lane| to_float(bases[lane]));
            let mut power = self.one();
            for index in 0..longest(exponents) {
                for lane in 0..LANES {
                    let factor = select_by_bit(exponents[lane], index, square[lane], 1.0);
                    power[lane] = self.product_in(lane, power[lane], factor);
                    square[lane] = self.product_in(lane, square[lane], square[lane]);
                }
            }
            Some(power)
        })
    }

    fn quick_lucas_ladder(&self, p: &Element, swaps: &[u64]) -> Option<[Element; 2]> {
        let swaps = swaps.first_chunk()?;
        vectorised!(self.fma, {
            let (mut even, mut odd) = ([2.0; LANES], *p);
            for index in (0..longest(swaps)).rev() {
                for lane in 0..LANES {
                    let squared = select_by_bit(swaps[lane], index, odd[lane], even[lane]);
                    odd[lane] = self.multiply_add_in(lane, even[lane], odd[lane], -p[lane]);
                    even[lane] = self.multiply_add_in(lane, squared, squared, -2.0);
                }
            }
            Some([even, odd])
        })
    }
}
