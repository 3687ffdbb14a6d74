//! The last step of a proof from N - 1 and N + 1.
//!
//! It is known that F1 divides N - 1, that F2 divides N + 1, and that every prime factor of N is 1
//! modulo F1, and 1 or -1 modulo F2. Let L be their least common multiple. If N is composite, then
//! N = P Q, with P = 1 and Q = N modulo L: for Q, take a prime factor that is -1 modulo F2, or any
//! if F2 <= 2. So P > L. Either Q is the remainder of N by L, which one division shows, or Q > L.
//!
//! - If L^2 >= N, they cannot both be above L.
//! - With F = F1 and G = L/F, write P = a F + 1 and Q = b F + 1, where a, b >= G. If a + b >= F, then
//!   N > F^2 (G (F - G) + 1). Otherwise a + b and a b are the digits of (N - 1)/F in base F.
//! - With F = F2 > 2 and G = L/F, write P = c F + 1 and Q = d F - 1, where c >= G and d > G. If c and d
//!   differ by F or more, then N > L F^2. Otherwise the digits of (N + 1)/F give d - c and c d, but
//!   for a borrow.
//!
//! With one side alone, G is 1, and the last two cases need F^3 >= N.
//!
//! Konyagin and Pomerance reach down to F^10 >= N^3, with F = F1. Write N = c4 F^2 + c1 F + 1. Then
//! a + b = c1 + t F and a b = c4 - t for some t >= 0. Each t up to 5 gives a quadratic. For a larger t, the
//! lesser of a and b is below N/F^3, and solves a cubic, made from a convergent u/v of c1/F.
//!
//! Source: Brillhart, Lehmer and Selfridge (1975); Crandall and Pomerance (2005), theorems 4.1.5, 4.1.6,
//! 4.2.8 and 4.2.10. The cases with G > 1 extend those theorems, by the argument above.

use crate::arith::integer::cubic;
use crate::arith::integer::division::{div_rem, remainder};
use crate::arith::integer::product::{multiply, pow};
use crate::arith::integer::roots::exact_square_root;
use crate::candidate::Side;
use crate::proof::certificate::MOST_THREE_TENTHS_BITS;
use crate::runtime::control::{Control, Stoppable};
use num_bigint::{BigInt, BigUint};
use num_integer::Integer;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Criterion {
    SquareRoot,
    CubeRoot(Side),
    ThreeTenths,
}

/// F1 and F2. Either may be 1.
pub struct Parts {
    pub minus: BigUint,
    pub plus: BigUint,
}

impl Parts {
    /// N - 1 and N + 1 share no factor but one 2.
    fn lcm(&self) -> BigUint {
        multiply(&self.minus, &self.plus) >> u32::from(self.minus.is_even() && self.plus.is_even())
    }

    /// `None` if the parts are too small to decide.
    pub fn criterion(&self, n: &BigUint) -> Option<Criterion> {
        let Self { minus, plus } = self;
        if 10 * (minus.bits() + plus.bits()) < 3 * (n.bits() - 1) {
            return None;
        }
        let lcm = self.lcm();
        if multiply(&lcm, &lcm) >= *n {
            return Some(Criterion::SquareRoot);
        }
        let (g, _) = div_rem(&lcm, minus);
        if g < *minus && *n <= multiply(&multiply(minus, minus), &(multiply(&g, &(minus - &g)) + 1u32)) {
            return Some(Criterion::CubeRoot(Side::NMinusOne));
        }
        if *plus > 2u32.into() && *n <= multiply(&lcm, &multiply(plus, plus)) {
            return Some(Criterion::CubeRoot(Side::NPlusOne));
        }
        let is_in_range = *n >= 214u32.into() && n.bits() <= MOST_THREE_TENTHS_BITS;
        (is_in_range && pow(minus, 3) < *n && pow(minus, 10) >= pow(n, 3)).then_some(Criterion::ThreeTenths)
    }

    /// A proper factor of N among the few that the criterion leaves possible. `None` proves N prime.
    pub fn factor(&self, n: &BigUint, criterion: Criterion, control: &Control) -> Stoppable<Option<BigUint>> {
        let mut possible = vec![remainder(n, &self.lcm())];
        match criterion {
            Criterion::SquareRoot => {}
            Criterion::CubeRoot(Side::NMinusOne) => {
                let (product, sum) = digits(&(n - 1u32), &self.minus);
                possible.extend(larger_root(-sum, product).map(|a| a * &self.minus + 1u32));
            }
            Criterion::CubeRoot(Side::NPlusOne) => {
                let (high, low) = digits(&(n + 1u32), &self.plus);
                let with_borrow = (&low - BigInt::from(self.plus.clone()), &high + 1);
                for (difference, product) in [(low, high), with_borrow] {
                    possible.extend(larger_root(difference, -product).map(|c| c * &self.plus + 1u32));
                }
            }
            Criterion::ThreeTenths => {
                let (f, (c4, c1)) = (BigInt::from(self.minus.clone()), digits(&(n - 1u32), &self.minus));
                let mut roots: Vec<BigUint> =
                    (0..=5u32).filter_map(|t| larger_root(-(&c1 + t * &f), &c4 - t)).collect();
                // v^2 N < F^4.
                let most_v = div_rem(&(pow(&self.minus, 4) - 1u32), n).0.sqrt();
                let [u, v] = cubic::last_convergent(c1.magnitude(), &self.minus, &most_v, control)?.map(BigInt::from);
                let d = (2u32 * &c4 * &v + &f) / (2u32 * &f);
                let coefficients = [-&d, &c4 * &v - &d * &f + &u, &u * &f - &c1 * &v, v];
                roots.extend(cubic::positive_roots(&coefficients, &(n / pow(&self.minus, 3)), control)?);
                possible.extend(roots.into_iter().map(|a| a * &self.minus + 1u32));
            }
        }
        Ok(possible.into_iter().find(|factor| factor.bits() > 1 && factor < n && remainder(n, factor).bits() == 0))
    }
}

/// The quotient and the remainder of `multiple`/`part` by `part`.
fn digits(multiple: &BigUint, part: &BigUint) -> (BigInt, BigInt) {
    let (high, low) = div_rem(&div_rem(multiple, part).0, part);
    (high.into(), low.into())
}

/// The larger root of x^2 + `linear` x + `constant`, if it is a natural number.
fn larger_root(linear: BigInt, constant: BigInt) -> Option<BigUint> {
    let discriminant = BigInt::from(multiply(linear.magnitude(), linear.magnitude())) - constant * 4u32;
    let root = exact_square_root(&discriminant.to_biguint()?)?;
    ((BigInt::from(root) - linear) / 2u32).to_biguint()
}
