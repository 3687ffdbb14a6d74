//! The Fermat test.
//!
//! By Fermat's little theorem, a prime n has a^(n-1) = 1 modulo n for every base a that it does not divide. A
//! Carmichael number also passes for every base that is coprime to it, so the test has no error bound.
//!
//! Source: Fermat (1640); Crandall and Pomerance, Prime Numbers (2005), theorem 3.4.1.

use super::round::{Results, Round, TestWithBase};
use crate::arith::dispatch::HasRings;
use crate::arith::modular::residue::{Base, Moduli};
use crate::arith::rings::ring::Ring;
use crate::candidate::Candidate;
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::event::Event;
use crate::verdict::Evidence;

pub struct Fermat {
    /// Whether a composite number gets the low 64 bits of a^(n-1), which can be compared with other programs' results.
    pub reports_residue: bool,
}

impl<N: HasRings> TestWithBase<N> for Fermat {
    fn test<R: Ring<Int = N>>(&self, n: &Moduli<R>, a: &Base<R>) -> Stoppable<Results> {
        // Compute x = a^(n-1) modulo n.
        let x = a.pow(n.minus_one())?;
        x.show(Event::FermatPower)?;

        // n passes if x = 1.
        let mut results = Results::passed_if(x.is_one()?);
        if self.reports_residue {
            results.residues = Some(x.low_bits()?);
        }
        Ok(results)
    }
}

/// The base of the probable prime (PRP) tests of PFGW, LLR, PRST and Prime95.
pub const PRP_BASE: u64 = 3;

/// Runs the test to [`PRP_BASE`] on numbers above 3. Each composite that it detects gets its evidence.
pub fn prp<N: HasRings>(numbers: &[&Candidate<N>], control: &Control) -> Stoppable<Vec<Option<Evidence>>> {
    control.begin("Fermat to base 3", numbers.iter().map(|n| n.bits()).sum());
    let rounds: Vec<_> = numbers.iter().map(|&n| Round { n, base: N::from(PRP_BASE) }).collect();
    Fermat { reports_residue: true }.find_evidence(&rounds, control)
}
