//! Divides one number by a run of divisors at once, in vectors of floats where the CPU has a fused multiply-add.

use super::float_product::{self, MODULUS_LIMIT, to_float};
use super::limbs::split_words;
use super::natural::Natural;
use crate::arith::cpu::backend::{Backend, Fma};
use std::array::from_fn;

/// A remainder times 2^`DIGIT_BITS`, plus a digit, is within the bound of `float_product`.
const DIGIT_BITS: u64 = 50;

pub struct Dividend<'a, N> {
    n: &'a N,
    fma: Option<Fma>,
    /// The digits of n, highest first.
    digits: Vec<f64>,
}

impl<'a, N: Natural> Dividend<'a, N> {
    pub fn new(backend: Backend, n: &'a N) -> Self {
        let digits = split_words(n.words(), DIGIT_BITS as u32).take(n.bits().div_ceil(DIGIT_BITS) as usize);
        let mut digits: Vec<f64> = digits.map(to_float).collect();
        digits.reverse();
        Self { n, fma: backend.fma(), digits }
    }

    /// The first of the numbers `start` + offset that divides n. The offsets must be ascending, and above 1.
    #[inline]
    pub fn first_divisor<const COUNT: usize>(&self, start: u64, offsets: &[u64; COUNT]) -> Option<u64> {
        let divides = match self.fma.filter(|_| start + offsets[COUNT - 1] < MODULUS_LIMIT) {
            Some(fma) => first_zero_remainder(fma, &self.digits, start, offsets),
            None => offsets.iter().position(|offset| self.n.rem_word(start + offset) == 0),
        };
        divides.map(|index| start + offsets[index])
    }
}

/// Horner's rule, modulo each divisor. A remainder is below its divisor in size, so a multiple leaves exactly 0.
fn first_zero_remainder<const COUNT: usize>(
    fma: Fma,
    digits: &[f64],
    start: u64,
    offsets: &[u64; COUNT],
) -> Option<usize> {
    const RADIX: f64 = (1u64 << DIGIT_BITS) as f64;
    const LANES: usize = 16;
    const { assert!(COUNT.is_multiple_of(LANES)) };
    let (&highest, lower) = digits.split_first()?;
    fma.enable(
        #[inline(always)]
        || {
            for (group, offsets) in offsets.as_chunks::<LANES>().0.iter().enumerate() {
                let divisors: [f64; LANES] = from_fn(|lane| to_float(start.wrapping_add(offsets[lane])));
                let reciprocals: [f64; LANES] = from_fn(|lane| 1.0 / divisors[lane]);
                let mut remainders: [f64; LANES] =
                    from_fn(|lane| float_product::reduce(highest, divisors[lane], reciprocals[lane]));
                for &digit in lower {
                    for lane in 0..LANES {
                        remainders[lane] = float_product::multiply_add(
                            remainders[lane],
                            RADIX,
                            digit,
                            divisors[lane],
                            reciprocals[lane],
                        );
                    }
                }
                if remainders.iter().fold(false, |any, &remainder| any | (remainder == 0.0)) {
                    return Some(group * LANES + remainders.iter().position(|&remainder| remainder == 0.0)?);
                }
            }
            None
        },
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::integer::random::Random;
    use num_bigint::BigUint;

    #[test]
    fn finds_the_first_divisor_at_the_edges_of_digits_and_divisors() {
        let mut random = Random::for_test(27);
        let offsets: [u64; 16] = std::array::from_fn(|index| 2 * index as u64 + 3);
        for start in [0, 1000, 1 << 25, 1 << 32, MODULUS_LIMIT - 34, MODULUS_LIMIT - 32, 1 << 62] {
            for bits in (2..160).chain([1000]) {
                let divisor = start + offsets[bits as usize % 16];
                let all_ones = (BigUint::ONE << bits) - 1u32;
                let multiples = [&all_ones / divisor * divisor + divisor, random.odd(bits) * divisor];
                for n in multiples.iter().flat_map(|n| [n - 1u32, n.clone(), n + 1u32]).chain([all_ones.clone()]) {
                    let expected = offsets.iter().map(|offset| start + offset).find(|&it| &n % it == BigUint::ZERO);
                    for backend in Backend::all() {
                        assert_eq!(Dividend::new(backend, &n).first_divisor(start, &offsets), expected, "{n}");
                    }
                }
            }
        }
    }
}
