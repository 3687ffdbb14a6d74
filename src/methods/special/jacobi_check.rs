//! The check of the Lucas-Lehmer and Lucas-Lehmer-Riesel tests, which finds half of all errors.
//!
//! From term 1 on, u - 2 is P^2 - 4 times a square, so (u-2|N) is never 1. An error makes it 1 for
//! good, half of the time. A term that is wiped to zero goes to -2 and 2, where the symbol says nothing.

use crate::arith::integer::jacobi;
use crate::arith::integer::limbs::low_word;
use crate::arith::long_loop::{Check, Judgement, Stretch};
use crate::arith::modular::power::power_of_values;
use crate::arith::rings::ring::{Ring, first_value};
use crate::runtime::control::{Control, Stop, Stoppable};
use crate::tuning::{JACOBI_CHECKS, LEAST_JACOBI_GAP};
use crate::verdict::Evidence;
use num_bigint::BigUint;

pub struct JacobiCheck<'a, R> {
    pub ring: &'a R,
    pub number: &'a BigUint,
    pub steps: u64,
}

impl<R: Ring> Check<R, 1> for JacobiCheck<'_, R> {
    /// The last step is a stretch of its own, and is taken twice: a zero there proves the number prime.
    fn stretch_length(&self, left: u64) -> u64 {
        (self.steps / JACOBI_CHECKS + 1).max(LEAST_JACOBI_GAP).min(left - 1).max(1)
    }

    fn judge(&self, stretch: Stretch<R::Element, 1>, control: &Control) -> Stoppable<Judgement> {
        let term = first_value(self.ring, stretch.to[0]);
        if stretch.indices.start == 0 || term <= 2u32.into() || &term + 2u32 == *self.number {
            return Ok(Judgement::Unknown);
        }
        Ok(Judgement::holds_if(jacobi::within(&(term - 2u32), self.number, control)? != 1))
    }
}

/// For a last term of 2 or -2. No prime has one, but a Lucas pseudoprime does, for some P or for all.
/// Fermat's test tells that from a machine that keeps wiping its terms.
pub fn fermat_witness<R: Ring<Int = BigUint>>(ring: &R, number: &BigUint, control: &Control) -> Stoppable<Evidence> {
    let control = &control.inner();
    for base in [3u32, 5] {
        let power = power_of_values(ring, |_| base.into(), &[number - 1u32], control)?;
        let power = power.read(control, |power| first_value(ring, power))?;
        if power != BigUint::ONE {
            return Ok(Evidence::fermat_residue(base.into(), low_word(&power)));
        }
    }
    Err(Stop::Unreliable)
}
