//! Counts by verdict.

use crate::verdict::Verdict;
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Tally {
    pub prime: u64,
    pub probable_prime: u64,
    pub composite: u64,
    pub not_prime: u64,
    pub undecided: u64,
    pub invalid: u64,
}

impl Tally {
    /// `None` stands for an invalid candidate.
    #[inline]
    pub fn count(&mut self, verdict: Option<Verdict>) {
        self.prime += u64::from(verdict == Some(Verdict::Prime));
        self.probable_prime += u64::from(verdict == Some(Verdict::ProbablePrime));
        self.composite += u64::from(verdict == Some(Verdict::Composite));
        self.not_prime += u64::from(verdict == Some(Verdict::NotPrime));
        self.undecided += u64::from(verdict == Some(Verdict::Undecided));
        self.invalid += u64::from(verdict.is_none());
    }

    pub fn add(&mut self, other: &Self) {
        self.prime += other.prime;
        self.probable_prime += other.probable_prime;
        self.composite += other.composite;
        self.not_prime += other.not_prime;
        self.undecided += other.undecided;
        self.invalid += other.invalid;
    }

    pub fn named(&self) -> [(&'static str, u64); 6] {
        [
            ("prime", self.prime),
            ("probable prime", self.probable_prime),
            ("composite", self.composite),
            ("not prime", self.not_prime),
            ("undecided", self.undecided),
            ("invalid", self.invalid),
        ]
    }

    pub fn total(&self) -> u64 {
        self.named().iter().map(|(_, count)| count).sum()
    }
}
