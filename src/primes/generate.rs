//! Random primes of a given size.

use super::found::Found;
use super::walk::{Goal, Walk};
use crate::arith::integer::random::{Key, Random};
use crate::methods::{Bases, Plan, is_prime_word};
use crate::runtime::control::{Control, Stoppable};
use crate::sieve::progression::SievingPrimes;
use crate::verdict::{Method, Verdict};
use num_bigint::BigUint;

/// Enough for an error of 2^-128 whatever the number is.
const WORST_CASE_ROUNDS: u64 = 64;
/// Sixteen bits beyond 2^-128 allow for searching onward from a random start, and in the top
/// part of the range, where the bound is for independent draws from all of it.
const WANTED_ERROR_LOG2: f64 = -144.0;

/// The Miller-Rabin rounds for a random number of k bits. Damgård, Landrock and Pomerance show
/// that one which passes t rounds is composite with probability below
/// k^1.5 2^t t^-0.5 4^(2 - sqrt(t k)), for 3 <= t <= k/9.
pub fn rounds_for(bits: u64) -> u64 {
    let error_log2 = |k: f64, t: f64| 1.5 * k.log2() + t - 0.5 * t.log2() + 2.0 * (2.0 - (t * k).sqrt());
    let enough = (3..=WORST_CASE_ROUNDS.min(bits / 9))
        .find(|&rounds| error_log2(bits as f64, rounds as f64) <= WANTED_ERROR_LOG2);
    enough.unwrap_or(WORST_CASE_ROUNDS)
}

pub struct Generator {
    goal: Goal,
    sieving_primes: Option<SievingPrimes>,
    starts: Random,
    key: Key,
}

impl Generator {
    /// Some prime of that size and kind must exist: from 2 bits, and from 3 for a safe prime.
    pub fn new(bits: u64, safe: bool, key: Key) -> Self {
        let goal = Goal { bits, wanted: 1.0, safe, modulo_8: None };
        Self { goal, sieving_primes: (bits > 64).then(|| goal.sieving_primes()), starts: key.stream(0), key }
    }

    /// For primes of more than 64 bits.
    pub fn with_residue_modulo_8(mut self, residue: Option<u32>) -> Self {
        self.goal.modulo_8 = residue;
        self
    }

    /// The result depends on the key alone: it is the first prime from a random start.
    pub fn draw(&mut self, control: &Control) -> Stoppable<Found> {
        let Goal { bits, safe, .. } = self.goal;
        let Some(sieving_primes) = &self.sieving_primes else { return Ok(self.draw_word()) };
        // Two top bits make the product of two such primes twice as long, as RSA needs.
        let free_bits = if safe { bits - 1 } else { bits - 2 };
        let end = BigUint::ONE << bits;
        loop {
            let start = &end - 1u32 - self.starts.below(&(BigUint::ONE << free_bits));
            let mut walk = Walk::new(self.goal, sieving_primes, &start, Some(end.clone()), false, control).flatten();
            if let Some(found) = walk.find(|found| self.passes_more_rounds(&found.value, control)) {
                return Ok(found);
            }
            control.advance(0)?;
        }
    }

    fn passes_more_rounds(&self, prime: &BigUint, control: &Control) -> bool {
        let bases = Bases::Random { count: rounds_for(prime.bits() - u64::from(self.goal.safe)), key: self.key };
        let plan = Plan { bases, ..Plan::of(Method::MillerRabin) };
        let half = prime >> 1;
        let findings = plan.decide(&[prime, &half][..1 + usize::from(self.goal.safe)], &control.inner());
        findings.iter().all(|finding| finding.verdict().passed())
    }

    /// Within a word, independent draws are quick, uniform over the primes, and decided exactly.
    fn draw_word(&mut self) -> Found {
        let top = 1 << (self.goal.bits - 1);
        loop {
            let n = top + self.starts.below(&top);
            if is_prime_word(n) && (!self.goal.safe || is_prime_word((n - 1) / 2)) {
                return Found { value: n.into(), verdict: Verdict::Prime };
            }
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn rounds_are_those_in_the_manual() {
        assert_eq!([65, 256, 512, 1024, 1536, 2048, 3072, 4096].map(super::rounds_for), [64, 64, 15, 7, 5, 4, 3, 3]);
    }
}
