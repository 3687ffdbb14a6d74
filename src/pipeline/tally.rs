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
    /// From a count for each verdict in the order of its variants, and then the invalid ones.
    pub fn from_counts([prime, probable_prime, composite, not_prime, undecided, invalid]: [u64; 6]) -> Self {
        Self { prime, probable_prime, composite, not_prime, undecided, invalid }
    }

    /// The place among those counts. `None` stands for an invalid candidate.
    #[inline]
    pub fn place_of(verdict: Option<Verdict>) -> usize {
        verdict.map_or(5, |verdict| verdict as usize)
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
