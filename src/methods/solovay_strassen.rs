//! The Solovay-Strassen test.
//!
//! By Euler's criterion, an odd prime n has a^((n-1)/2) = (a|n) modulo n for every base a from 1 to n - 1. Here (a|n)
//! is the Jacobi symbol, which for a prime is 1 or -1.
//!
//! For an odd composite number, the bases that pass form a proper subgroup of the units, so at most half of them pass.
//! It therefore passes k rounds with random bases with probability at most 2^-k.
//!
//! Source: Solovay and Strassen (1977), A fast Monte-Carlo test for primality.

use super::round::{Results, TestWithBase};
use crate::arith::dispatch::HasRings;
use crate::arith::modular::residue::{Base, Moduli};
use crate::arith::rings::ring::Ring;
use crate::runtime::control::Stoppable;
use crate::runtime::event::Event;

pub struct SolovayStrassen;

impl<N: HasRings> TestWithBase<N> for SolovayStrassen {
    fn test<R: Ring<Int = N>>(&self, n: &Moduli<R>, a: &Base<R>) -> Stoppable<Results> {
        // Compute the Jacobi symbol (a|n). It is 0 if a and n have a common factor.
        let symbol = a.jacobi_symbol()?;

        // Compute x = a^((n-1)/2) modulo n.
        let x = a.pow(n.minus_one().halved())?;
        x.show(Event::EulerPower)?;

        // n passes if x and the symbol are both 1, or are both -1.
        let passed = (x.is_one()? & symbol.is_one) | (x.is_minus_one()? & symbol.is_minus_one);
        Ok(Results { has_common_factor: symbol.is_zero, ..Results::passed_if(passed) })
    }
}
