//! Sieves evenly spaced numbers of any size by small primes, with a bit for each term.
//!
//! A term is crossed off when a prime divides its sum with one of a few shifts. The shifts 0 and 2 leave
//! twins, and 0 and -1 leave safe primes. The least primes come as ready patterns.

use super::{Sieve, Window};
use crate::arith::cpu::backend::Backend;
use crate::arith::integer::elementary::small_inverse;
use crate::arith::integer::natural::Natural;
use crate::arith::integer::word_divisors::pack_into_words;
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::parallel;
use crate::tuning;
use num_bigint::BigUint;
use std::iter::successors;

/// Patterns are combined this many bytes at a time, and run on that far so that none wraps.
const PIECE_BYTES: usize = 512;
/// With this and a shift below 2^32, finding a prime's first term cannot overflow a word.
const MOST_DEPTH: u64 = 1 << 31;

#[derive(Clone, Copy)]
struct SievingPrime {
    prime: u32,
    /// -1/step modulo the prime.
    multiplier: u32,
}

impl SievingPrime {
    /// The first term whose sum with `shift` it divides, given the start modulo the prime.
    #[inline(always)]
    fn first_term(self, start: u64, shift: i64) -> usize {
        let prime = u64::from(self.prime);
        ((start + prime).wrapping_add_signed(shift) * u64::from(self.multiplier) % prime) as usize
    }
}

/// For the terms start + step * i, from any start.
pub struct ProgressionSieve {
    shifts: Vec<i64>,
    /// The odd primes up to the depth that do not divide the step.
    primes: Vec<SievingPrime>,
    /// For each of the first primes, what it leaves of the terms from the start 0. Its period is that many bytes.
    patterns: Vec<Vec<u8>>,
}

/// The terms that a sieve has left.
pub struct Survivors(Vec<u8>);

impl ProgressionSieve {
    /// The shifts go from -1 to 2^32 - 1. `terms` is about how many terms will be sieved at a time.
    pub fn new(step: &BigUint, shifts: Vec<i64>, depth: u64, terms: usize) -> Self {
        assert!(depth <= MOST_DEPTH && shifts.iter().all(|shift| (-1..1 << 32).contains(shift)));
        let with_multiplier = |&prime: &u64| {
            let (prime, step) = (prime as u32, step.rem_word(prime) as u32);
            Some(SievingPrime { prime, multiplier: prime - small_inverse(step, prime)? })
        };
        let (mut window, mut primes, mut part_primes) = (Window::default(), Vec::new(), Vec::new());
        let sieve = Sieve::new(depth.isqrt());
        sieve.sift(3, depth.max(3), &mut window, &Control::default()).expect("there is no deadline");
        for part in window.parts(1024) {
            window.read(part, &mut part_primes);
            primes.extend(part_primes.iter().filter_map(with_multiplier));
        }
        let pattern = |prime: &SievingPrime| {
            let mut bytes = vec![u8::MAX; prime.prime as usize + PIECE_BYTES];
            shifts.iter().for_each(|&shift| cross_off(&mut bytes, prime.first_term(0, shift), prime.prime as usize));
            bytes
        };
        let limit = tuning::progression_pattern_limit(shifts.len(), terms);
        let patterns = primes.iter().take_while(|prime| u64::from(prime.prime) <= limit).map(pattern).collect();
        Self { shifts, primes, patterns }
    }

    /// The largest prime that can sieve from this start. A larger one could be a term, or half of the one before it.
    pub fn most_depth(start: u64) -> u64 {
        start.saturating_sub(2) / 2
    }

    /// Sieves `count` terms, on so many threads.
    pub fn sift(&self, start: &BigUint, count: usize, threads: usize, control: &Control) -> Stoppable<Survivors> {
        let most_depth = start.to_word().map_or(u64::MAX, Self::most_depth);
        let primes = &self.primes[..self.primes.partition_point(|prime| u64::from(prime.prime) <= most_depth)];
        let (with_patterns, others) = primes.split_at(self.patterns.len().min(primes.len()));
        let mut bytes = vec![u8::MAX; count.div_ceil(8).next_multiple_of(PIECE_BYTES)];
        self.apply_patterns(with_patterns, start, &mut bytes);
        bytes.truncate(count.div_ceil(64) * 8);
        (count..8 * bytes.len()).for_each(|term| bytes[term / 8] &= !(1 << (term % 8)));
        let shares: Vec<&[SievingPrime]> = others.chunks(others.len().div_ceil(threads).max(1 << 13)).collect();
        if shares.len() <= 1 {
            return self.cross_off_all(others, start, &mut bytes, control).map(|()| Survivors(bytes));
        }
        let sift_share = |primes: &&[SievingPrime]| {
            let mut own = bytes.clone();
            self.cross_off_all(primes, start, &mut own, control).map(|()| own)
        };
        for own in parallel::try_map(&shares, sift_share)? {
            bytes.iter_mut().zip(own).for_each(|(byte, own)| *byte &= own);
        }
        Ok(Survivors(bytes))
    }

    fn apply_patterns(&self, primes: &[SievingPrime], start: &BigUint, bytes: &mut [u8]) {
        // Term i from this start is term i + start/step from 0, and some byte of a pattern begins with that.
        let first_byte = |prime: &SievingPrime| {
            let size = prime.prime as usize;
            let first_bit = (size - prime.first_term(start.rem_word(size as u64), 0)) % size;
            (0..3).fold(first_bit, |value, _| (value + value % 2 * size) / 2)
        };
        let cursor = |prime: &SievingPrime| (first_byte(prime), PIECE_BYTES % prime.prime as usize);
        let mut cursors: Vec<(usize, usize)> = primes.iter().map(cursor).collect();
        Backend::active().vectorised(
            #[inline(always)]
            || {
                for piece in bytes.as_chunks_mut::<PIECE_BYTES>().0 {
                    let mut left = [u8::MAX; PIECE_BYTES];
                    for (pattern, (place, advance)) in self.patterns.iter().zip(&mut cursors) {
                        let part: &[u8; PIECE_BYTES] = pattern[*place..].first_chunk().expect("it runs on that far");
                        for index in 0..PIECE_BYTES {
                            left[index] &= part[index];
                        }
                        let (next, period) = (*place + *advance, pattern.len() - PIECE_BYTES);
                        *place = next.min(next.wrapping_sub(period));
                    }
                    *piece = left;
                }
            },
        );
    }

    fn cross_off_all(
        &self,
        primes: &[SievingPrime],
        start: &BigUint,
        bytes: &mut [u8],
        control: &Control,
    ) -> Stoppable<()> {
        // With a shorter start, all the divisions take a fraction of a second.
        let is_slow = start.bits() > 4096;
        for (group, product) in pack_into_words(primes.iter(), |prime| prime.prime.into()) {
            if is_slow {
                control.check_for_stop()?;
            }
            let rest = start.rem_word(product);
            for prime in &group {
                let rest = rest % u64::from(prime.prime);
                for &shift in &self.shifts {
                    cross_off(bytes, prime.first_term(rest, shift), prime.prime as usize);
                }
            }
        }
        Ok(())
    }
}

/// Clears every `prime`-th bit from bit `first`, which must be below the prime.
#[inline(always)]
fn cross_off(mut bytes: &mut [u8], first: usize, prime: usize) {
    if prime <= bytes.len() {
        // Eight bits make a cycle of `prime` bytes.
        let bits: [usize; 8] = std::array::from_fn(|index| first + index * prime);
        let targets = bits.map(|bit| ((bit / 8).min(prime - 1), !(1u8 << (bit % 8))));
        while let Some(cycle) = bytes.split_off_mut(..prime) {
            for (place, mask) in targets {
                cycle[place] &= mask;
            }
        }
    }
    let mut bit = first;
    while let Some(byte) = bytes.get_mut(bit / 8) {
        *byte &= !(1 << (bit % 8));
        bit += prime;
    }
}

impl Survivors {
    fn words(&self) -> impl Iterator<Item = u64> {
        self.0.as_chunks().0.iter().map(|&word| u64::from_le_bytes(word))
    }

    pub fn count(&self) -> u64 {
        Backend::active().vectorised(
            #[inline(always)]
            || self.words().map(|word| u64::from(word.count_ones())).sum(),
        )
    }

    /// In ascending order.
    pub fn indices(&self) -> impl Iterator<Item = usize> {
        self.words().enumerate().filter(|&(_, word)| word != 0).flat_map(|(index, word)| {
            let rests = successors(Some(word), |&rest| Some(rest & (rest - 1)).filter(|&rest| rest != 0));
            rests.map(move |rest| 64 * index + rest.trailing_zeros() as usize)
        })
    }
}
