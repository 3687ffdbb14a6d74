//! The check of the Lucas-Lehmer and Lucas-Lehmer-Riesel tests, which finds half of all errors.
//!
//! From term 1 on, u - 2 is P^2 - 4 times a square, so (u-2|N) is never 1. An error makes it 1 for
//! good, half of the time. A term that is wiped to zero goes to -2 and 2, where the symbol says nothing.

use crate::arith::integer::jacobi;
use crate::arith::integer::limbs::low_word;
use crate::arith::long_loop::{Check, Judgement, Stretch};
use crate::arith::modular::power::modular_power;
use crate::arith::rings::ring::Ring;
use crate::runtime::control::{Control, Stop, Stoppable};
use crate::tuning::{JACOBI_CHECKS, JACOBI_SQUARINGS, LEAST_JACOBI_GAP};
use crate::verdict::Evidence;
use num_bigint::BigUint;

pub struct JacobiCheck<'a, R> {
    pub ring: &'a R,
    pub numbers: &'a [&'a BigUint],
    pub steps: u64,
}

impl<R: Ring<Int = BigUint>> Check<R, 1> for JacobiCheck<'_, R> {
    /// The last step is a stretch of its own, and is taken twice: a zero there proves the number prime. So
    /// are the few steps between the ends of two lanes.
    fn stretch_length(&self, left: u64) -> u64 {
        if R::LANES > 1 && left <= JACOBI_SQUARINGS {
            return left;
        }
        (self.steps / JACOBI_CHECKS + 1).max(LEAST_JACOBI_GAP).min(left - 1).max(1)
    }

    fn judge(&self, stretch: Stretch<R::Element, 1>, control: &Control) -> Stoppable<Judgement> {
        let terms = self.ring.values(stretch.to[0]);
        let lanes = || terms.iter().zip(self.numbers);
        if stretch.indices.start == 0 || lanes().any(|(term, &number)| *term <= 2u32.into() || term + 2u32 == *number) {
            return Ok(Judgement::Unknown);
        }
        // Spare lanes repeat the last job.
        for (lane, (term, number)) in lanes().enumerate() {
            let is_repeated = lane > 0 && std::ptr::eq(*number, self.numbers[lane - 1]);
            if !is_repeated && jacobi::within(&(term - 2u32), number, control)? == 1 {
                return Ok(Judgement::Fails);
            }
        }
        Ok(Judgement::Holds)
    }
}

/// For a last term of 2 or -2. No prime has one, but a Lucas pseudoprime does, for some P or for all.
/// Fermat's test tells that from a machine that keeps wiping its terms.
pub fn fermat_witness(number: &BigUint, control: &Control) -> Stoppable<Evidence> {
    let control = &control.inner();
    for base in [3u32, 5] {
        let power = modular_power(&base.into(), &(number - 1u32), number, control)?;
        if power != BigUint::ONE {
            return Ok(Evidence::fermat_residue(base.into(), low_word(&power)));
        }
    }
    Err(Stop::Unreliable)
}
