//! Arithmetic modulo many small primes at once, for sieves. Up to 2^48 it uses the products of `float_product`, and a
//! residue is an integer below its modulus in size, of either sign. The limit leaves room for one more rounding, on a
//! CPU that has no fused multiply-add.
//!
//! Larger moduli take Barrett's reduction, one lane at a time. Their residues are never negative, and the bits of
//! each float hold one as an integer.

use super::float_product::{self, ROUNDER, to_float, to_least};
use crate::arith::cpu::backend::Backend;
use num_bigint::{BigInt, Sign};
use std::array::from_fn;

pub const WIDTH: usize = 32;
pub const LARGEST_MODULUS: u64 = 1 << 62;
const LARGEST_FLOAT_MODULUS: u64 = 1 << 48;

/// Bit `i` stands for lane `i`.
pub type Lanes = u32;

#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Residues([f64; WIDTH]);

pub struct SieveModuli {
    pub values: [u64; WIDTH],
    /// The others repeat the last modulus.
    pub used: Lanes,
    sizes: Residues,
    reciprocals: Residues,
    backend: Backend,
    /// Where some modulus is too large for floats: for each one of k bits, 2^(63 + k) over it, a little too small.
    word_reciprocals: Option<Box<[u64; WIDTH]>>,
}

/// How a product is reduced.
#[derive(Clone, Copy, PartialEq)]
enum Reduction {
    Fused,
    Unfused,
    Barrett,
}

impl Residues {
    #[inline(always)]
    fn of_bits(word: impl Fn(usize) -> u64) -> Self {
        Self(from_fn(|lane| f64::from_bits(word(lane))))
    }

    #[inline(always)]
    fn bits(&self, lane: usize) -> u64 {
        self.0[lane].to_bits()
    }
}

/// For a value below twice the modulus.
#[inline(always)]
fn below(value: u64, modulus: u64) -> u64 {
    value.min(value.wrapping_sub(modulus))
}

/// The lanes of a set, in order.
pub fn each(mut lanes: Lanes) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (lanes != 0).then(|| lanes.trailing_zeros() as usize);
        lanes &= lanes.wrapping_sub(1);
        lane
    })
}

/// Compiles `$work` for each reduction, as `$reduction` tells it.
macro_rules! vectorised {
    ($moduli:expr, |$reduction:ident| $work:expr) => {
        if $moduli.is_wide() {
            let $reduction = Reduction::Barrett;
            $work
        } else if cfg!(target_arch = "aarch64") || $moduli.backend.avx2.is_some() {
            $moduli.backend.vectorised(
                #[inline(always)]
                || {
                    let $reduction = Reduction::Fused;
                    $work
                },
            )
        } else {
            let $reduction = Reduction::Unfused;
            $work
        }
    };
}

impl SieveModuli {
    /// From one to [`WIDTH`] moduli, each from 2 to [`LARGEST_MODULUS`].
    pub fn new(backend: Backend, moduli: &[u64]) -> Self {
        let mut values = [moduli[moduli.len() - 1]; WIDTH];
        values[..moduli.len()].copy_from_slice(moduli);
        let (mut sizes, mut reciprocals) = (Residues([0.0; WIDTH]), Residues([0.0; WIDTH]));
        backend.vectorised(
            #[inline(always)]
            || {
                for (lane, &value) in values.iter().enumerate() {
                    sizes.0[lane] = to_float(value);
                    reciprocals.0[lane] = 1.0 / sizes.0[lane];
                }
            },
        );
        let word_reciprocal = |modulus: u64| ((u128::MAX >> (64 - modulus.ilog2())) / u128::from(modulus)) as u64;
        let is_wide = moduli.iter().any(|&modulus| modulus > LARGEST_FLOAT_MODULUS);
        let word_reciprocals = is_wide.then(|| values.map(word_reciprocal).into());
        Self { values, used: Lanes::MAX >> (WIDTH - moduli.len()), sizes, reciprocals, backend, word_reciprocals }
    }

    #[inline(always)]
    fn is_wide(&self) -> bool {
        self.word_reciprocals.is_some()
    }

    /// The quotient is at most 2 too small, so the rest is below 3 * 2^62.
    fn multiply_words(&self, a: &mut Residues, b: &Residues) {
        let reciprocals = self.word_reciprocals.as_deref().expect("the moduli are wide");
        for (lane, (&modulus, &reciprocal)) in self.values.iter().zip(reciprocals).enumerate() {
            let product = u128::from(a.bits(lane)) * u128::from(b.bits(lane));
            let top = (product >> (modulus.ilog2() % 64)) as u64;
            let quotient = ((u128::from(top) * u128::from(reciprocal)) >> 64) as u64;
            let rest = (product as u64).wrapping_sub(quotient.wrapping_mul(modulus));
            a.0[lane] = f64::from_bits(below(below(rest, 2 * modulus), modulus));
        }
    }

    /// A factor of up to 2^48 in every lane.
    #[inline(always)]
    fn factor(&self, reduction: Reduction, value: u64) -> Residues {
        match reduction {
            Reduction::Barrett => Residues::of_bits(|lane| value % self.values[lane]),
            _ => Residues([value as f64; WIDTH]),
        }
    }

    #[inline(always)]
    fn multiply_in_place(&self, reduction: Reduction, a: &mut Residues, b: &Residues) {
        if reduction == Reduction::Barrett {
            return self.multiply_words(a, b);
        }
        for lane in 0..WIDTH {
            let (x, y, size, reciprocal) = (a.0[lane], b.0[lane], self.sizes.0[lane], self.reciprocals.0[lane]);
            a.0[lane] = if reduction == Reduction::Fused {
                float_product::multiply(x, y, size, reciprocal)
            } else {
                let quotient = (x * y * reciprocal + ROUNDER) - ROUNDER;
                let multiple = (quotient as i64).wrapping_mul(size as i64);
                (x as i64).wrapping_mul(y as i64).wrapping_sub(multiple) as f64
            };
        }
    }

    /// For integers up to 2^49 in size.
    #[inline(always)]
    fn reduced(&self, value: impl Fn(usize) -> f64) -> Residues {
        let mut result = Residues([0.0; WIDTH]);
        for lane in 0..WIDTH {
            result.0[lane] = float_product::reduce(value(lane), self.sizes.0[lane], self.reciprocals.0[lane]);
        }
        result
    }

    pub fn one(&self) -> Residues {
        Residues([if self.is_wide() { f64::from_bits(1) } else { 1.0 }; WIDTH])
    }

    pub fn of_word(&self, value: u64) -> Residues {
        self.of_digits([(value >> 32) as u32, value as u32].into_iter().skip(usize::from(value >> 32 == 0)))
    }

    /// The inverse of [`Self::least`].
    pub fn of_least(&self, values: &[u64; WIDTH]) -> Residues {
        if self.is_wide() { Residues::of_bits(|lane| values[lane]) } else { Residues(values.map(to_float)) }
    }

    pub fn of_integer(&self, value: &BigInt) -> Residues {
        let magnitude = self.of_digits(value.magnitude().iter_u32_digits().rev());
        if value.sign() == Sign::Minus { self.negative(&magnitude) } else { magnitude }
    }

    /// The highest digit comes first.
    fn of_digits(&self, digits: impl Iterator<Item = u32>) -> Residues {
        vectorised!(self, |reduction| {
            let mut result = Residues([0.0; WIDTH]);
            for digit in digits {
                self.multiply_in_place(reduction, &mut result, &self.factor(reduction, 1 << 32));
                result = self.add(reduction, &result, &self.factor(reduction, digit.into()));
            }
            result
        })
    }

    pub fn negative(&self, a: &Residues) -> Residues {
        if self.is_wide() {
            return Residues::of_bits(|lane| below(self.values[lane] - a.bits(lane), self.values[lane]));
        }
        Residues(a.0.map(|value| -value))
    }

    #[inline(always)]
    fn add(&self, reduction: Reduction, a: &Residues, b: &Residues) -> Residues {
        match reduction {
            Reduction::Barrett => Residues::of_bits(|lane| below(a.bits(lane) + b.bits(lane), self.values[lane])),
            _ => self.reduced(|lane| a.0[lane] + b.0[lane]),
        }
    }

    pub fn sum(&self, a: &Residues, b: &Residues) -> Residues {
        vectorised!(self, |reduction| self.add(reduction, a, b))
    }

    pub fn product(&self, a: &Residues, b: &Residues) -> Residues {
        let mut product = *a;
        vectorised!(self, |reduction| self.multiply_in_place(reduction, &mut product, b));
        product
    }

    /// `a` times each of the factors, which may be up to 2^48.
    pub fn times_all(&self, a: &Residues, factors: impl Iterator<Item = u64>) -> Residues {
        vectorised!(self, |reduction| {
            let mut product = *a;
            for factor in factors {
                self.multiply_in_place(reduction, &mut product, &self.factor(reduction, factor));
            }
            product
        })
    }

    pub fn power(&self, base: &Residues, exponent: u64) -> Residues {
        vectorised!(self, |reduction| {
            let mut power = if exponent == 0 { self.one() } else { *base };
            for bit in (0..exponent.max(1).ilog2()).rev() {
                let factor = power;
                self.multiply_in_place(reduction, &mut power, &factor);
                if exponent >> bit & 1 == 1 {
                    self.multiply_in_place(reduction, &mut power, base);
                }
            }
            power
        })
    }

    /// Fills the slice with 1, `base`, its square and so on.
    pub fn first_powers(&self, base: &Residues, powers: &mut [Residues]) {
        vectorised!(self, |reduction| {
            let mut next = self.one();
            for power in powers {
                *power = next;
                self.multiply_in_place(reduction, &mut next, base);
            }
        })
    }

    /// With an exponent for each lane.
    pub fn powers(&self, base: &Residues, exponents: &[u64; WIDTH]) -> Residues {
        let bits = u64::BITS - exponents.iter().fold(0, |all, exponent| all | exponent).leading_zeros();
        vectorised!(self, |reduction| {
            let (one, mut square) = (self.one(), *base);
            let mut power = one;
            for bit in 0..bits {
                let mut factor = square;
                for (value, exponent) in factor.0.iter_mut().zip(exponents) {
                    *value = if exponent >> bit & 1 == 1 { *value } else { one.0[0] };
                }
                self.multiply_in_place(reduction, &mut power, &factor);
                factor = square;
                self.multiply_in_place(reduction, &mut square, &factor);
            }
            power
        })
    }

    /// For prime moduli. It means nothing in a lane that is zero.
    pub fn inverse(&self, a: &Residues) -> Residues {
        self.powers(a, &self.values.map(|prime| prime - 2))
    }

    /// As [`Self::inverse`] for each, with one inverse in all, by Montgomery's trick. `products` is scratch space.
    pub fn invert_all(&self, values: &mut [Residues], products: &mut Vec<Residues>) {
        products.clear();
        let mut product = self.one();
        for value in &mut *values {
            let zeros = self.zeros(value);
            if zeros != 0 {
                *value = self.select(zeros, &self.one(), value);
            }
            products.push(product);
            product = self.product(&product, value);
        }
        let mut inverse = self.inverse(&product);
        for (value, before) in values.iter_mut().zip(&*products).rev() {
            (*value, inverse) = (self.product(&inverse, before), self.product(&inverse, value));
        }
    }

    /// The lanes in which the product is 1.
    pub fn are_inverses(&self, a: &Residues, b: &Residues) -> Lanes {
        vectorised!(self, |reduction| {
            let (mut product, mut least) = (*a, [0; WIDTH]);
            self.multiply_in_place(reduction, &mut product, b);
            self.store_least(reduction, &product, &mut least);
            (0..WIDTH).fold(0, |lanes, lane| lanes | Lanes::from(least[lane] == 1) << lane) & self.used
        })
    }

    /// `a` in the chosen lanes, and `b` in the others.
    pub fn select(&self, chosen: Lanes, a: &Residues, b: &Residues) -> Residues {
        Residues(from_fn(|lane| if chosen >> lane & 1 == 1 { a.0[lane] } else { b.0[lane] }))
    }

    pub fn zeros(&self, a: &Residues) -> Lanes {
        self.backend.vectorised(
            #[inline(always)]
            || (0..WIDTH).fold(0, |lanes, lane| lanes | Lanes::from(a.0[lane] == 0.0) << lane) & self.used,
        )
    }

    #[inline(always)]
    fn store_least(&self, reduction: Reduction, a: &Residues, least: &mut [u64; WIDTH]) {
        if reduction == Reduction::Barrett {
            return *least = a.0.map(f64::to_bits);
        }
        for (lane, least) in least.iter_mut().enumerate() {
            *least = to_least(a.0[lane], self.sizes.0[lane]);
        }
    }

    /// The least values that are not negative.
    pub fn least(&self, a: &Residues) -> [u64; WIDTH] {
        let mut least = [0; WIDTH];
        vectorised!(self, |reduction| self.store_least(reduction, a, &mut least));
        least
    }

    /// Fills the rows with the least values of `first`, `first` times `ratio`, and so on. Returns the next term.
    pub fn geometric(&self, first: &Residues, ratio: &Residues, rows: &mut [[u64; WIDTH]]) -> Residues {
        vectorised!(self, |reduction| {
            let mut term = *first;
            for row in rows {
                self.store_least(reduction, &term, row);
                self.multiply_in_place(reduction, &mut term, ratio);
            }
            term
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::integer::elementary::{add_mod, multiply_mod, power_mod};
    use crate::arith::integer::natural::word_residue;
    use crate::arith::integer::random::Random;

    #[test]
    fn agrees_with_words_from_the_least_modulus_to_the_largest() {
        let mut random = Random::for_test(150);
        for (backend, bits) in Backend::all().into_iter().flat_map(|backend| (1..=62).map(move |bits| (backend, bits)))
        {
            let values: [u64; WIDTH] =
                from_fn(|lane| ((1u64 << bits) - random.below(&(1 + lane as u64).min(1 << bits))).max(2));
            // Half of the lanes are just above a power of two, or far smaller than the others.
            let values: [u64; WIDTH] =
                from_fn(|lane| [values[lane], (1 << bits >> 1) + lane as u64, values[lane], 3][lane % 4]);
            let moduli = SieveModuli::new(backend, &values);
            for _ in 0..50 {
                let (x, y) = (-BigInt::from(random.odd(200)), random.below(&u64::MAX));
                let (a, b) = (moduli.of_integer(&x), moduli.of_word(y));
                let exponents = from_fn(|lane| y >> lane);
                let mut rows = [[0; WIDTH]; 3];
                moduli.geometric(&a, &b, &mut rows);
                let mut first_powers = [a; 4];
                moduli.first_powers(&b, &mut first_powers);
                assert_eq!(moduli.least(&first_powers[3]), moduli.least(&moduli.power(&b, 3)));
                let results = [
                    moduli.sum(&a, &b),
                    moduli.product(&a, &b),
                    moduli.power(&a, y),
                    moduli.powers(&a, &exponents),
                    moduli.times_all(&a, [LARGEST_FLOAT_MODULUS, 7].into_iter()),
                ];
                for (lane, p) in values.into_iter().enumerate() {
                    let x = word_residue(&x, p);
                    let expected = [
                        add_mod(x, y, p),
                        multiply_mod(x, y, p),
                        power_mod(x, y, p),
                        power_mod(x, y >> lane, p),
                        multiply_mod(x, 7 * LARGEST_FLOAT_MODULUS, p),
                    ];
                    assert_eq!(results.map(|result| moduli.least(&result)[lane]), expected, "{p}");
                    assert_eq!(rows[2][lane], multiply_mod(expected[1], y, p));
                    assert_eq!(moduli.zeros(&a) >> lane & 1 == 1, x == 0);
                    assert_eq!(moduli.are_inverses(&a, &b) >> lane & 1 == 1, expected[1] == 1);
                }
            }
        }
    }
}
