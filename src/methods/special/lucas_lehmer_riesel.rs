//! The Lucas-Lehmer-Riesel test, for N = k * 2^n - 1 with n >= 2 and with k odd and below 2^n. The Lucas-Lehmer test
//! is the case k = 1 and P = 4.
//!
//! Following Rödseth, take P with Jacobi symbols (P-2|N) = 1 and (P+2|N) = -1. Let u(0) be the term V(k) of the Lucas
//! sequence of P and Q = 1, and let u(i+1) = u(i)^2 - 2. Then N is prime if and only if u(n-2) = 0 modulo N.
//!
//! A prime passes, because the two symbols make each root r of x^2 - P x + 1 satisfy r^((N+1)/2) = -1. Conversely, if N
//! passes, then each of its prime factors is 1 or -1 modulo 2^n. A composite product of such factors that is 3 modulo 4
//! is at least 2^(2n) - 1, which is more than N.
//!
//! Source: Lehmer (1930), theorem 5.4; Riesel (1969); Rödseth (1994).

use crate::arith::dispatch::Profile;
use crate::arith::modular::residue::{Base, Moduli};
use crate::arith::rings::ring::Ring;
use crate::methods::round::{Results, TestWithBase};
use crate::methods::symbol::jacobi_or_factor;
use crate::runtime::control::Stoppable;
use crate::verdict::Evidence;
use num_bigint::BigUint;

/// Its base is P.
pub struct LucasLehmerRiesel;

impl TestWithBase<BigUint> for LucasLehmerRiesel {
    const PROFILE: Profile = Profile::LongSequence;

    fn test<R: Ring<Int = BigUint>>(&self, number: &Moduli<R>, p: &Base<R>) -> Stoppable<Results> {
        // Write N + 1 = k * 2^n, with k odd.
        let (n, k) = number.plus_one().split_off_twos();

        // Start from u(0) = V(k), and apply u(i+1) = u(i)^2 - 2 until u(n-2) is reached.
        let first = p.to_residue()?.lucas_term_at_odd_index(k)?;
        let last = first.square_minus_two_repeatedly(n.minus(2))?;

        // N is prime if and only if u(n-2) = 0. A last term of 2 or -2 could come from a hardware error.
        Ok(Results {
            residues: Some(last.low_bits()?),
            is_doubtful: last.may_follow_hardware_error()?,
            ..Results::passed_if(last.is_zero()?)
        })
    }
}

/// Finds P, trying Lehmer's 4 first. If the search finds a factor of N, that factor is returned as the error.
pub fn choose_p(number: &BigUint) -> Result<u64, Evidence> {
    for p in [4, 3].into_iter().chain(5..) {
        if jacobi_or_factor(p - 2, number)? == 1 && jacobi_or_factor(p + 2, number)? == -1 {
            return Ok(p as u64);
        }
    }
    unreachable!("a prime has such a P, and a composite has a factor")
}
