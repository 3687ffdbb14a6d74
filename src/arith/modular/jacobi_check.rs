//! The check of the Lucas-Lehmer and Lucas-Lehmer-Riesel tests, which finds half of all errors.
//!
//! From term 1 on, u - 2 is P^2 - 4 times a square, so the Jacobi symbol (u-2|N) is never 1. Half of all errors make
//! it 1 for all later terms. If an error sets a term to zero, the later terms are -2 and 2, and the symbol says
//! nothing.

use crate::arith::integer::jacobi;
use crate::arith::long_loop::{Check, Judgement, Stretch};
use crate::arith::rings::ring::Ring;
use crate::candidate::Candidate;
use crate::runtime::control::{Control, Stoppable};
use crate::tuning::{JACOBI_CHECKS, JACOBI_SQUARINGS, LEAST_JACOBI_GAP};
use num_bigint::BigUint;

pub struct JacobiCheck<'a, R> {
    pub ring: &'a R,
    pub numbers: &'a [&'a Candidate],
    pub steps: u64,
}

impl<R: Ring<Int = BigUint>> Check<R, 1> for JacobiCheck<'_, R> {
    /// A zero in the last step proves the number prime, so that step is checked separately, by taking it twice. The few
    /// steps between the ends of two lanes are also taken twice.
    fn stretch_length(&self, left: u64) -> u64 {
        if R::LANES > 1 && left <= JACOBI_SQUARINGS {
            return left;
        }
        (self.steps / JACOBI_CHECKS + 1).max(LEAST_JACOBI_GAP).min(left - 1).max(1)
    }

    fn judge(&self, stretch: Stretch<R::Element, 1>, control: &Control) -> Stoppable<Judgement> {
        let terms = self.ring.values(stretch.to[0]);
        let lanes = || terms.iter().zip(self.numbers);
        if stretch.indices.start == 0
            || lanes().any(|(term, &number)| *term <= 2u32.into() || term + 2u32 == *number.value())
        {
            return Ok(Judgement::Unknown);
        }
        // Spare lanes repeat the last job.
        for (lane, (term, number)) in lanes().enumerate() {
            let is_repeated = lane > 0 && std::ptr::eq(*number, self.numbers[lane - 1]);
            if !is_repeated && jacobi::within(&(term - 2u32), number.value(), control)? == 1 {
                return Ok(Judgement::Fails);
            }
        }
        Ok(Judgement::Holds)
    }
}
