//! Why a proof was not finished.

use crate::runtime::control::TimedOut;

#[derive(Debug)]
pub enum Failure {
    TimedOut,
    /// A number that passed Baillie-PSW did not behave as a prime, or the prover is at fault.
    Stuck(String),
}

impl From<TimedOut> for Failure {
    fn from(_: TimedOut) -> Self {
        Self::TimedOut
    }
}

pub fn not_a_prime() -> Failure {
    Failure::Stuck("a probable prime did not behave as a prime".into())
}
