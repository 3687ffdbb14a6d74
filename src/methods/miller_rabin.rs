//! The Miller-Rabin test, also called the strong probable prime test.
//!
//! Write n - 1 = 2^s * d, with d odd. If n is prime, then a^(n-1) = 1 modulo n by Fermat's little theorem, and the only
//! square roots of 1 are 1 and -1. So the sequence a^d, a^(2d), a^(4d), ..., a^(n-1) either starts with 1, or contains
//! -1 before its last term. A base a for which it does neither is a witness that n is composite.
//!
//! An odd composite number passes for at most a quarter of the bases from 2 to n - 2. It therefore passes k rounds with
//! random bases with probability at most 4^-k.
//!
//! Source: Rabin (1980), theorem 1; Monier (1980).

use super::round::{Results, TestWithBase};
use crate::arith::dispatch::HasRings;
use crate::arith::modular::residue::{Base, Moduli};
use crate::arith::rings::ring::Ring;
use crate::runtime::control::Stoppable;

pub struct MillerRabin;

impl<N: HasRings> TestWithBase<N> for MillerRabin {
    fn test<R: Ring<Int = N>>(&self, n: &Moduli<R>, a: &Base<R>) -> Stoppable<Results> {
        // Write n - 1 = 2^s * d, with d odd.
        let (s, d) = n.minus_one().split_off_twos();

        // Compute x = a^d modulo n.
        let x = a.pow(d)?;

        // n passes if x = 1, or if x^(2^r) = -1 for some r with 0 <= r < s.
        Ok(Results::passed_if(x.is_one()? | x.squares_reach_minus_one(s)?))
    }
}
