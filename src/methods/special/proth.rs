//! Proth's test, for N = k * 2^n + 1 with k odd and below 2^n. Pépin's test is the case k = 1 and a = 3.
//!
//! Take a base a with Jacobi symbol (a|N) = -1. Then N is prime if and only if a^((N-1)/2) = -1 modulo N.
//!
//! A prime N passes by Euler's criterion. Conversely, if N passes, then 2^n divides the order of a modulo each prime
//! factor p of N. So p > 2^n > sqrt(N), and N is prime.
//!
//! Source: Proth (1878); Pépin (1877).

use crate::arith::dispatch::Profile;
use crate::arith::integer::roots::exact_square_root;
use crate::arith::modular::residue::{Base, Moduli};
use crate::arith::rings::ring::Ring;
use crate::methods::round::{Results, TestWithBase};
use crate::methods::symbol::jacobi_or_factor;
use crate::runtime::control::Stoppable;
use crate::verdict::Evidence;
use num_bigint::BigUint;

pub struct Proth;

impl TestWithBase<BigUint> for Proth {
    const PROFILE: Profile = Profile::LongSequence;

    fn test<R: Ring<Int = BigUint>>(&self, number: &Moduli<R>, a: &Base<R>) -> Stoppable<Results> {
        // Write N - 1 = k * 2^n, with k odd.
        let (n, k) = number.minus_one().split_off_twos();

        // Compute x = a^((N-1)/2), by squaring a^k a further n - 1 times.
        let x = a.pow(k)?.square_repeatedly(n.minus(1))?;

        // N is prime if and only if x = -1.
        Ok(Results { residues: Some(x.low_bits()?), ..Results::passed_if(x.is_minus_one()?) })
    }
}

/// The least odd a with (a|N) = -1, which is the base that other programs use. If the search finds a factor of N, that
/// factor is returned as the error.
pub fn choose_base(number: &BigUint) -> Result<u64, Evidence> {
    // A square has no such base. Few other numbers get this far, so only here is it worth taking a square root.
    const LOOK_FOR_SQUARE_AT: i64 = 101;
    for a in (3..).step_by(2) {
        if jacobi_or_factor(a, number)? == -1 {
            return Ok(a as u64);
        }
        if a == LOOK_FOR_SQUARE_AT
            && let Some(root) = exact_square_root(number)
        {
            return Err(Evidence::Factor(root));
        }
    }
    unreachable!("a number that is not a square has a Jacobi symbol of -1")
}
