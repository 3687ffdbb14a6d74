//! Sieves evenly spaced numbers of any size by small primes.

use super::{Sieve, Window};
use crate::arith::integer::natural::Natural;
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::parallel;
use arrayvec::ArrayVec;
use num_bigint::BigUint;

/// The numbers `start` + 2^`step_log2` * i, for i below `count`.
pub struct Progression<'a> {
    pub start: &'a BigUint,
    pub step_log2: u32,
    pub count: usize,
    /// Whether (n - 1)/2 must have no small factor either.
    pub safe: bool,
}

/// The odd primes up to a depth, which must be below 2^32 and below the numbers that they sieve.
pub struct SievingPrimes(Vec<u32>);

impl SievingPrimes {
    pub fn up_to(depth: u64) -> Self {
        let mut window = Window::default();
        let mut primes = Vec::new();
        let mut part_primes = Vec::new();
        Sieve::new(depth.isqrt()).sift(3, depth, &mut window, &Control::default()).expect("there is no deadline");
        for part in window.parts(1024) {
            window.read(part, &mut part_primes);
            primes.extend(part_primes.iter().map(|&prime| prime as u32));
        }
        Self(primes)
    }

    /// The i for which no prime divides term i.
    pub fn survivors(&self, progression: &Progression, control: &Control) -> Stoppable<Vec<usize>> {
        let shares: Vec<&[u32]> = self.0.chunks(self.0.len().div_ceil(parallel::threads()).max(1 << 13)).collect();
        let crossed = parallel::try_map(&shares, |primes| progression.crossed_by(primes, control))?;
        Ok((0..progression.count).filter(|&index| crossed.iter().all(|crossed| !crossed[index])).collect())
    }
}

impl Progression<'_> {
    fn crossed_by(&self, primes: &[u32], control: &Control) -> Stoppable<Vec<bool>> {
        // With a shorter start, all the divisions take a fraction of a second.
        let is_slow = self.start.bits() > 4096;
        let mut crossed = vec![false; self.count];
        let mut primes = primes.iter().map(|&prime| u64::from(prime)).peekable();
        while primes.peek().is_some() {
            if is_slow {
                control.advance(0)?;
            }
            // One long division serves as many primes as fit a word.
            let (mut group, mut product) = (ArrayVec::<u64, 16>::new(), 1u64);
            while let Some(prime) = primes.next_if(|&prime| product.checked_mul(prime).is_some()) {
                group.push(prime);
                product *= prime;
            }
            let rest = self.start.rem_word(product);
            for prime in group {
                // Term i is 0 modulo the prime, or is 1 when the prime divides (n - 1)/2.
                for unwanted in 0..=u64::from(self.safe) {
                    let shortfall = prime - rest % prime + unwanted;
                    let halve = |value: u64, _| (value + value % 2 * prime) / 2;
                    let first =
                        (0..self.step_log2).fold(if shortfall >= prime { shortfall - prime } else { shortfall }, halve);
                    crossed.iter_mut().skip(first as usize).step_by(prime as usize).for_each(|flag| *flag = true);
                }
            }
        }
        Ok(crossed)
    }
}
