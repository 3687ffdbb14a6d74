//! Random primes of a given size.

use super::conditions::Conditions;
use super::found::Found;
use super::walk::{Goal, Walker};
use crate::arith::integer::natural::Natural;
use crate::arith::integer::product;
use crate::arith::integer::random::{Key, Random};
use crate::methods::{Bases, Plan};
use crate::runtime::control::{Control, Stoppable};
use crate::verdict::{Method, Verdict};
use num_bigint::BigUint;
use std::collections::HashSet;
use std::ops::Range;
use xxhash_rust::xxh3::xxh3_128;

/// Enough for an error of 2^-128 whatever the number is.
const WORST_CASE_ROUNDS: u64 = 64;
/// Sixteen bits beyond 2^-128 allow for searching onward from a random start, and in the top
/// part of the range, where the bound is for independent draws from all of it.
const WANTED_ERROR_LOG2: f64 = -144.0;

/// Restricting to a class whose modulus has at most this many bits uses up few of the sixteen spare bits.
const MOST_BITS_OF_ORDINARY_MODULUS: u64 = 4;
/// If this many draws find no suitable 64-bit prime, there are almost none, and the least new one is returned.
const MOST_WORD_DRAWS: u64 = 200_000;

/// The Miller-Rabin rounds for a random number of k bits. Damgård, Landrock and Pomerance show
/// that one which passes t rounds is composite with probability below
/// k^1.5 2^t t^-0.5 4^(2 - sqrt(t k)), for 3 <= t <= k/9.
pub fn rounds_for(bits: u64) -> u64 {
    let error_log2 = |k: f64, t: f64| 1.5 * k.log2() + t - 0.5 * t.log2() + 2.0 * (2.0 - (t * k).sqrt());
    let enough = (3..=WORST_CASE_ROUNDS.min(bits / 9))
        .find(|&rounds| error_log2(bits as f64, rounds as f64) <= WANTED_ERROR_LOG2);
    enough.unwrap_or(WORST_CASE_ROUNDS)
}

/// The length of a prime, which is at least 1.
#[derive(Clone, Copy)]
pub enum Length {
    Bits(u64),
    Digits(u64),
}

impl Length {
    pub fn most_bits(self) -> u64 {
        match self {
            Self::Bits(bits) => bits,
            Self::Digits(digits) => (digits as f64 * std::f64::consts::LOG2_10).ceil() as u64,
        }
    }

    fn numbers(self) -> Range<BigUint> {
        let (base, length) = match self {
            Self::Bits(bits) => (2u32, bits),
            Self::Digits(digits) => (10, digits),
        };
        let least = product::pow(&base.into(), length - 1);
        least.clone()..least * base
    }
}

pub struct Generator<'a> {
    walker: Walker<'a>,
    /// The range still to draw from. Its end is lowered to a starting point after which no prime was found.
    numbers: Range<BigUint>,
    /// Starts are drawn from here up, for as long as there can be a prime there.
    preferred_start: BigUint,
    starts: Random,
    key: Key,
    /// The digests of the primes that have been drawn.
    drawn: HashSet<u128>,
}

fn digest(prime: &BigUint) -> u128 {
    xxh3_128(&prime.to_bytes_le())
}

impl<'a> Generator<'a> {
    pub fn new(length: Length, conditions: &'a Conditions, key: Key) -> Self {
        let numbers = length.numbers();
        // Two top bits make the product of two such primes twice as long, as RSA needs.
        let has_two_top_bits = matches!(length, Length::Bits(_)) && !conditions.request.safe;
        let preferred_start = if has_two_top_bits { (&numbers.start * 3u32) >> 1 } else { numbers.start.clone() };
        let walker = Walker::new(Goal { bits: length.most_bits().max(64), wanted: 1.0, conditions });
        Self { walker, numbers, preferred_start, starts: key.stream(0), key, drawn: HashSet::new() }
    }

    /// A prime that has not been drawn before, or `None` if no more primes of that length meet the conditions. The
    /// result depends on the key alone.
    pub fn draw(&mut self, control: &Control) -> Stoppable<Option<Found>> {
        let found =
            if (&self.numbers.end - 1u32).bits() <= 64 { self.draw_word(control)? } else { self.draw_long(control)? };
        self.drawn.extend(found.iter().map(|found| digest(&found.value)));
        Ok(found)
    }

    fn is_new(&self, prime: &BigUint) -> bool {
        !self.drawn.contains(&digest(prime))
    }

    fn draw_long(&mut self, control: &Control) -> Stoppable<Option<Found>> {
        while self.numbers.start < self.numbers.end {
            let (end, last) = (&self.numbers.end, &self.numbers.end - 1u32);
            let low = if self.preferred_start < *end { &self.preferred_start } else { &self.numbers.start };
            let start = &last - self.starts.below(&(end - low));
            let mut primes = self.walker.walk(&start, Some(last), false, control).flatten();
            if let Some(found) =
                primes.find(|found| self.is_new(&found.value) && self.passes_more_rounds(&found.value, control))
            {
                return Ok(Some(found));
            }
            control.check_for_stop()?;
            self.numbers.end = start;
        }
        Ok(None)
    }

    fn passes_more_rounds(&self, prime: &BigUint, control: &Control) -> bool {
        let request = &self.walker.goal.conditions.request;
        // The error bound for random numbers does not apply to a sparse residue class that the user chose.
        let is_thin = request.class.modulus.bits() > MOST_BITS_OF_ORDINARY_MODULUS;
        let count = if is_thin { WORST_CASE_ROUNDS } else { rounds_for(prime.bits() - u64::from(request.safe)) };
        let plan = Plan { bases: Bases::Random { count, key: self.key }, ..Plan::of(Method::MillerRabin) };
        let half = prime >> 1;
        let findings = plan.decide(&[prime, &half][..1 + usize::from(request.safe)], &control.inner());
        findings.iter().all(|finding| finding.verdict().passed())
    }

    /// Within a word, independent draws are quick, uniform over the primes, and decided exactly.
    fn draw_word(&mut self, control: &Control) -> Stoppable<Option<Found>> {
        let conditions = self.walker.goal.conditions;
        let (class, last) = (&conditions.request.class, &self.numbers.end - 1u32);
        let first = class.first_from(&self.numbers.start);
        let terms = class.count(&first, &last).to_word().expect("they are words");
        // A modulus that does not fit a word leaves at most one term.
        let [start, step] = [&first, &class.modulus].map(|number| number.to_word().unwrap_or(0));
        let mut draws =
            (0..MOST_WORD_DRAWS).take_while(|_| terms > 0).map(|_| start + step * self.starts.below(&terms));
        if let Some(prime) =
            draws.find(|&term| conditions.hold_for_word(term) && !self.drawn.contains(&digest(&term.into())))
        {
            return Ok(Some(Found { value: prime.into(), verdict: Verdict::Prime }));
        }
        let found =
            self.walker.walk(&first, Some(last), false, control).flatten().find(|found| self.is_new(&found.value));
        control.check_for_stop().map(|()| found)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn rounds_are_those_in_the_manual() {
        assert_eq!([65, 256, 512, 1024, 1536, 2048, 3072, 4096].map(super::rounds_for), [64, 64, 15, 7, 5, 4, 3, 3]);
    }
}
