//! The leaves -mu(m) phi(x/(p m), b - 1) that take a sieve, where p is prime number b.
//!
//! The numbers up to x/z are sieved a segment at a time, by one prime after another. Just before p is
//! crossed off, the survivors up to a bound are what phi counts. Threads take ranges of segments and
//! count from their own starts, and what lies before each range is added at the end.

use super::quotients::{self, BATCH};
use super::tables::{PATTERN_BYTES, TINY_PRIMES, Tables};
use crate::arith::cpu::backend::Backend;
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::parallel;
use crate::sieve::ranks::{Ranks, Spot};
use crate::sieve::wheel::{CLEARING_MASKS, WHEEL};
use crate::tuning::{HARD_LEAF_SEGMENT_BYTES as SEGMENT_BYTES, WORDS_PER_DENSE_LEAF};
use std::ops::Range;

const SEGMENT_NUMBERS: u64 = 30 * SEGMENT_BYTES as u64;

/// The state of one sieving prime within a range.
struct SievingPrime {
    prime: usize,
    dividend: u64,
    /// For each residue of the wheel, the byte of its next multiple, and the bit there.
    next: [u32; 8],
    bits: [u8; 8],
    /// Whether its m are the primes. Otherwise they are those cofactors whose factors are all larger.
    has_prime_leaves: bool,
    /// The indices of the m that are still to come, the last one first.
    leaves: Range<usize>,
    /// The survivors of the smaller primes in the segments so far.
    survivors: u64,
    /// The sum of the signs of its leaves so far.
    signs: i64,
}

impl SievingPrime {
    fn new(tables: &Tables, prime: u64, range: &Range<u64>) -> Self {
        let dividend = tables.x / prime;
        let has_prime_leaves = prime > tables.z.isqrt();
        let least = prime.max(tables.z / prime).max(dividend / range.end);
        let most = dividend / range.start.max(if has_prime_leaves { prime * prime } else { 1 });
        let count_to = |bound: u64| match has_prime_leaves {
            true => tables.pi(bound),
            false => tables.cofactors.values.partition_point(|&value| u64::from(value) <= bound),
        };
        let multiples = WHEEL.map(|factor| prime * factor as u64);
        let behind = range.start / 30 % prime;
        Self {
            prime: prime as usize,
            dividend,
            next: multiples.map(|multiple| ((multiple / 30 + prime - behind) % prime) as u32),
            bits: multiples.map(|multiple| !CLEARING_MASKS[(multiple % 30) as usize]),
            has_prime_leaves,
            leaves: count_to(least)..count_to(most.max(least)),
            survivors: 0,
            signs: 0,
        }
    }

    /// Crosses off the prime's multiples in a segment, and returns how many survivors that removed.
    #[inline(always)]
    fn cross_off(&mut self, bytes: &mut [u8; SEGMENT_BYTES]) -> u64 {
        let mut taken = 0;
        for (next, bit) in self.next.iter_mut().zip(self.bits) {
            let (mut index, mut bits_taken) = (*next as usize, 0);
            while let Some(byte) = bytes.get_mut(index) {
                bits_taken += u32::from(*byte & bit);
                *byte &= !bit;
                index += self.prime;
            }
            *next = (index - SEGMENT_BYTES) as u32;
            taken += bits_taken >> bit.trailing_zeros();
        }
        taken.into()
    }

    /// Takes the indices of the m whose leaves lie below `end`.
    #[inline(always)]
    fn take_leaves(&mut self, values: &[u32], end: u64) -> Range<usize> {
        let values = &values[self.leaves.clone()];
        let is_later = |&value: &u32| u128::from(value) * u128::from(end) <= self.dividend.into();
        // Most segments have few leaves, so the search gallops back from the end of the list.
        let mut reach = 1;
        while reach <= values.len() && !is_later(&values[values.len() - reach]) {
            reach *= 4;
        }
        let first = values.len().saturating_sub(reach);
        let left = self.leaves.start + first + values[first..].partition_point(is_later);
        left..std::mem::replace(&mut self.leaves.end, left)
    }
}

/// One segment, as the smaller primes have left it.
struct Segment {
    start: u64,
    bytes: Box<[u8; SEGMENT_BYTES]>,
    survivors: u64,
    ranks: Ranks,
    room: [Spot; BATCH],
    /// The m of one batch, by the sign of their leaves.
    divisors: [[u32; BATCH]; 2],
}

#[inline(always)]
fn count_bits(words: &[[u8; 8]]) -> u64 {
    let mut count = 0;
    for &word in words {
        count += u64::from(u64::from_le_bytes(word).count_ones());
    }
    count
}

/// How far the survivors have been counted, for leaves that come in descending order.
struct Cursor {
    word: usize,
    before: u64,
}

impl Segment {
    #[inline(always)]
    fn reset(&mut self, start: u64, pattern: &[u8]) {
        let mut phase = (start / 30 % PATTERN_BYTES as u64) as usize;
        let mut rest = &mut self.bytes[..];
        while !rest.is_empty() {
            let part;
            (part, rest) = rest.split_at_mut(rest.len().min(PATTERN_BYTES - phase));
            part.copy_from_slice(&pattern[phase..phase + part.len()]);
            phase = 0;
        }
        self.start = start;
        self.survivors = count_bits(self.bytes.as_chunks().0);
    }

    /// The sum of this prime's leaves in the segment, counted from the start of the range.
    #[inline(always)]
    fn leaves_of(&mut self, prime: &mut SievingPrime, tables: &Tables) -> i128 {
        let values = if prime.has_prime_leaves { &tables.primes } else { &tables.cofactors.values };
        let leaves = prime.take_leaves(values, self.start + SEGMENT_NUMBERS);
        let words = self.bytes.as_chunks().0;
        let is_dense = leaves.len() * WORDS_PER_DENSE_LEAF >= words.len();
        if is_dense {
            self.ranks.fill(words);
        }
        let mut cursor = Cursor { word: words.len(), before: self.survivors };
        let (mut sum, mut signs) = (0i64, 0i64);
        for first in leaves.clone().step_by(BATCH) {
            let batch = first..leaves.end.min(first + BATCH);
            let [divisors, positives] = &mut self.divisors;
            let mut count = 0;
            if prime.has_prime_leaves {
                count = batch.len();
                divisors[..count].copy_from_slice(&values[batch]);
                positives[..count].fill(1);
            } else {
                for (&value, &least) in values[batch.clone()].iter().zip(&tables.cofactors.least_factors[batch]) {
                    (divisors[count % BATCH], positives[count % BATCH]) = (value, u32::from(least < 0));
                    count += usize::from(usize::from(least.unsigned_abs()) > prime.prime);
                }
            }
            let spots = quotients::spots(prime.dividend, &divisors[..count], self.start, &mut self.room);
            let mut add = |survivors: u64, is_positive: u32| {
                let sign = 2 * i64::from(is_positive) - 1;
                sum += sign * survivors as i64;
                signs += sign;
            };
            if is_dense {
                for (&spot, &is_positive) in spots.iter().zip(&*positives) {
                    add(self.ranks.count_to(spot), is_positive);
                }
            } else {
                for (&spot, &is_positive) in spots.iter().zip(&*positives) {
                    add(cursor.count_to(spot, words), is_positive);
                }
            }
        }
        prime.signs += signs;
        i128::from(sum) + i128::from(signs) * i128::from(prime.survivors)
    }
}

impl Cursor {
    #[inline(always)]
    fn count_to(&mut self, spot: Spot, words: &[[u8; 8]]) -> u64 {
        let word = spot.word();
        self.before = match word < self.word - word {
            true => count_bits(&words[..word]),
            false => self.before - count_bits(&words[word..self.word]),
        };
        self.word = word;
        self.before + u64::from(spot.count_in(u64::from_le_bytes(words[word])))
    }
}

/// The primes that have leaves at `start` or beyond. The others need not be crossed off there.
fn needed_primes(tables: &Tables, start: u64) -> &[u32] {
    let last = tables.x.isqrt().isqrt().min((tables.x / start.max(1)).isqrt());
    &tables.primes[TINY_PRIMES.len()..tables.pi(last).max(TINY_PRIMES.len())]
}

#[inline(always)]
fn sum_in_range(tables: &Tables, range: &Range<u64>, control: &Control) -> Stoppable<(i128, Vec<(i64, u64)>)> {
    let start_of = |&prime: &u32| SievingPrime::new(tables, prime.into(), range);
    let mut primes: Vec<SievingPrime> = needed_primes(tables, range.start).iter().map(start_of).collect();
    let bytes = vec![0; SEGMENT_BYTES].try_into().expect("it has that length");
    let mut segment = Segment {
        start: 0,
        bytes,
        survivors: 0,
        ranks: Ranks::default(),
        room: [Spot::default(); BATCH],
        divisors: [[0; BATCH]; 2],
    };
    let mut sum = 0;
    for start in range.clone().step_by(SEGMENT_NUMBERS as usize) {
        segment.reset(start, &tables.pattern);
        let needed = needed_primes(tables, start).len();
        for prime in &mut primes[..needed] {
            sum += segment.leaves_of(prime, tables);
            prime.survivors += segment.survivors;
            segment.survivors -= prime.cross_off(&mut segment.bytes);
        }
        control.advance(1)?;
    }
    Ok((sum, primes.iter().map(|prime| (prime.signs, prime.survivors)).collect()))
}

pub fn sum(tables: &Tables, control: &Control) -> Stoppable<i128> {
    let last = tables.x / tables.z;
    let ranges = quotients::growing_ranges(0, last, SEGMENT_NUMBERS, last / (16 * parallel::threads() as u64));
    control.begin("stage 1 of 3", last / SEGMENT_NUMBERS + 1);
    let in_range = |range: &Range<u64>| {
        Backend::active().vectorised(
            #[inline(always)]
            || sum_in_range(tables, range, control),
        )
    };
    let mut survivors_before = vec![0u64; needed_primes(tables, 0).len()];
    let mut sum = 0;
    for (of_range, of_primes) in parallel::try_map(&ranges, in_range)? {
        sum += of_range;
        for ((signs, survivors), before) in of_primes.into_iter().zip(&mut survivors_before) {
            sum += i128::from(signs) * i128::from(*before);
            *before += survivors;
        }
    }
    Ok(sum)
}
