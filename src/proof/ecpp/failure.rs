//! Why a proof was not finished.

use crate::runtime::control::Stop;

#[derive(Debug)]
pub enum Failure {
    Stopped(Stop),
    /// A number that passed Baillie-PSW did not behave as a prime, or the prover is at fault.
    Stuck(String),
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

pub fn not_a_prime() -> Failure {
    Failure::Stuck("a probable prime in the proof failed a check that every prime passes".into())
}
