//! Trial division of a long number, by as many primes at a time as fit a word.

use super::factorisation::Factorisation;
use crate::arith::integer::natural::Natural;
use crate::arith::integer::small_primes;
use crate::runtime::control::{Control, Stoppable};
use crate::verdict::Verdict;
use arrayvec::ArrayVec;

/// No more odd primes fit a word.
pub type Group = ArrayVec<u64, 16>;

/// Each group of consecutive primes, with its product.
pub fn groups(primes: impl Iterator<Item = u64>) -> impl Iterator<Item = (Group, u64)> {
    let mut primes = primes.peekable();
    std::iter::from_fn(move || {
        let (mut group, mut product) = (Group::new(), 1u64);
        while let Some(prime) = primes.next_if(|&prime| product.checked_mul(prime).is_some()) {
            product *= prime;
            group.push(prime);
        }
        (product > 1).then_some((group, product))
    })
}

impl Factorisation {
    /// Stops early once the cofactor has at most so many bits.
    pub fn divide_by_primes_to(&mut self, limit: u64, enough_bits: u64, control: &Control) -> Stoppable<()> {
        let mut pacer = control.pacer_for_steps_of(self.cofactor.bits() / 64, 1);
        for (group, product) in groups(small_primes::between(3, limit)) {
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
    fn take_group(&mut self, mut primes: Group, product: u64) {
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
