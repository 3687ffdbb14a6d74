//! Trial division of a long number, by as many primes at a time as fit a word.

use super::factorisation::Factorisation;
use crate::arith::integer::natural::Natural;
use crate::arith::integer::small_primes;
use crate::arith::integer::word_divisors::{Group, pack_into_words};
use crate::runtime::control::{Control, Stoppable};
use crate::verdict::Verdict;

impl Factorisation {
    /// Stops early once the cofactor has at most so many bits.
    pub fn divide_by_primes_to(&mut self, limit: u64, enough_bits: u64, control: &Control) -> Stoppable<()> {
        let mut pacer = control.pacer_for_steps_of(self.cofactor.bits() / 64, 1);
        for (group, product) in pack_into_words(small_primes::between(3, limit), |&prime| prime) {
            if self.cofactor.bits() <= enough_bits.max(1) {
                break;
            }
            self.effort.trial_limit = self.effort.trial_limit.max(group[group.len() - 1]);
            self.take_group(group, product);
            pacer.step()?;
        }
        Ok(())
    }

    /// One division serves all the primes that divide only once, as those of a primorial do.
    fn take_group(&mut self, mut primes: Group<u64>, product: u64) {
        let remainder = self.cofactor.rem_word(product);
        primes.retain(|prime| remainder.is_multiple_of(*prime));
        if primes.is_empty() {
            return;
        }
        let divisor: u64 = primes.iter().product();
        self.cofactor /= divisor;
        let remainder = self.cofactor.rem_word(divisor);
        for prime in primes {
            self.powers.insert(prime.into(), 1);
            if remainder.is_multiple_of(prime) || !self.parts.is_empty() {
                self.take(&prime.into(), Verdict::Prime);
            }
        }
    }
}
