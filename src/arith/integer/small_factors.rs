//! Trial division by small primes, with products in place of divisions.

use super::limbs::word_inverse;
use crate::arith::cpu::backend::Backend;
use crate::candidate::{Candidate, Form};
use crate::runtime::control::{Control, Timed};
use crate::tuning;
use num_bigint::BigUint;
use std::hint::select_unpredictable;
use std::num::NonZeroU32;
use std::sync::OnceLock;

/// An odd prime p. Multiplying by 1/p modulo 2^64 maps the multiples of p, and nothing else, onto
/// 0 to `largest_quotient`.
#[derive(Clone, Copy)]
struct Divisor {
    prime: u64,
    inverse: u64,
    largest_quotient: u64,
}

impl Divisor {
    const fn new(prime: u64) -> Self {
        Self { prime, inverse: word_inverse(prime), largest_quotient: u64::MAX / prime }
    }

    #[inline(always)]
    fn divides(&self, n: u64) -> bool {
        n.wrapping_mul(self.inverse) <= self.largest_quotient
    }
}

/// Where the three parts of a word start.
const PART_SHIFTS: [u32; 3] = [0, 24, 44];

/// The same test in 32 bits, which vectors multiply far quicker than words. With each part of n
/// weighted by its place value modulo p, the sum is n modulo p, and below 2^24 + 2^21 p.
#[derive(Clone, Copy)]
struct WordDivisor {
    prime: u32,
    /// The place values, times 1/p.
    weights: [u32; 3],
    largest_quotient: u32,
}

impl WordDivisor {
    const fn new(prime: u32) -> Self {
        const fn weight(part: usize, prime: u64) -> u32 {
            ((1 << PART_SHIFTS[part]) % prime).wrapping_mul(word_inverse(prime)) as u32
        }
        assert!((1 << 24) + ((prime as u64) << 21) <= 1 << 32);
        let weights = [weight(0, prime as u64), weight(1, prime as u64), weight(2, prime as u64)];
        Self { prime, weights, largest_quotient: u32::MAX / prime }
    }

    #[inline(always)]
    fn divides(&self, parts: [u32; 3]) -> bool {
        let term = |index: usize| parts[index].wrapping_mul(self.weights[index]);
        term(0).wrapping_add(term(1)).wrapping_add(term(2)) <= self.largest_quotient
    }
}

const WORD_DIVISOR_COUNT: usize = tuning::WORD_TRIAL_STAGES[2];

static WORD_DIVISORS: [WordDivisor; WORD_DIVISOR_COUNT] = {
    let mut divisors = [WordDivisor::new(3); WORD_DIVISOR_COUNT];
    let (mut found, mut candidate) = (1, 5);
    while found < WORD_DIVISOR_COUNT {
        let mut index = 0;
        while index < found && candidate % divisors[index].prime != 0 {
            index += 1;
        }
        if index == found {
            divisors[found] = WordDivisor::new(candidate);
            found += 1;
        }
        candidate += 2;
    }
    divisors
};

/// An odd number below this bound is prime if no small factor is found.
pub const DECIDED_BELOW: u64 = WORD_DIVISORS[WORD_DIVISOR_COUNT - 1].prime.pow(2) as u64;

/// Works in stages over many numbers at once, so that it vectorises, and regroups the survivors.
pub fn of_words(mut values: Vec<u64>) -> Vec<Option<NonZeroU32>> {
    let mut factors = vec![None; values.len()];
    let mut places: Vec<usize> = (0..values.len()).collect();
    let mut found = vec![0; values.len()];
    for stage in tuning::WORD_TRIAL_STAGES.windows(2) {
        found.fill(0);
        Backend::active().vectorised(
            #[inline(always)]
            || {
                let mut parts = [(); 3].map(|()| vec![0; values.len()]);
                for (part, (digits, end)) in parts.iter_mut().zip([PART_SHIFTS[1], PART_SHIFTS[2], 64]).enumerate() {
                    for (digit, n) in digits.iter_mut().zip(&values) {
                        *digit = ((n & u64::MAX >> (64 - end)) >> PART_SHIFTS[part]) as u32;
                    }
                }
                for divisors in WORD_DIVISORS[stage[0]..stage[1]].as_chunks::<8>().0.iter().rev() {
                    record_divisors(*divisors, &parts, &mut found);
                }
            },
        );
        let mut kept = 0;
        for index in 0..values.len() {
            factors[places[index]] = NonZeroU32::new(found[index]);
            (values[kept], places[kept]) = (values[index], places[index]);
            kept += usize::from(found[index] == 0);
        }
        values.truncate(kept);
    }
    factors
}

#[inline(always)]
fn record_divisors(divisors: [WordDivisor; 8], [low, middle, high]: &[Vec<u32>; 3], found: &mut [u32]) {
    for (((found, &low), &middle), &high) in found.iter_mut().zip(low).zip(middle).zip(high) {
        *found = divisors.iter().rfold(*found, |found, divisor| {
            select_unpredictable(divisor.divides([low, middle, high]), divisor.prime, found)
        });
    }
}

/// The parts in which a number of two words is weighted, as one word is in three.
const PART_BITS: usize = 19;
const PARTS: usize = 128usize.div_ceil(PART_BITS);
/// Room for the odd primes below 256, which is the depth at this size, in whole vectors.
const TWO_WORD_DIVISORS: usize = 64;

/// Each row has a value for each prime. The last prime fills the rest.
struct TwoWordDivisors {
    primes: [u32; TWO_WORD_DIVISORS],
    weights: [[u32; TWO_WORD_DIVISORS]; PARTS],
    largest_quotients: [u32; TWO_WORD_DIVISORS],
}

pub fn of_two_words(numbers: impl ExactSizeIterator<Item = u128>) -> Vec<Option<NonZeroU32>> {
    static DIVISORS: OnceLock<TwoWordDivisors> = OnceLock::new();
    let divisors = DIVISORS.get_or_init(|| {
        let count = WORD_DIVISORS.partition_point(|divisor| u64::from(divisor.prime) <= depth(128));
        assert!(count <= TWO_WORD_DIVISORS && depth(65) == depth(128));
        let primes = std::array::from_fn(|index| WORD_DIVISORS[index.min(count - 1)].prime);
        let weight = |part: usize, prime: u32| {
            (((1u128 << (PART_BITS * part)) % u128::from(prime)) as u32).wrapping_mul(word_inverse(prime.into()) as u32)
        };
        let weights = std::array::from_fn(|part| primes.map(|prime| weight(part, prime)));
        TwoWordDivisors { primes, weights, largest_quotients: primes.map(|prime| u32::MAX / prime) }
    });
    let mut factors = Vec::with_capacity(numbers.len());
    Backend::active().vectorised(
        #[inline(always)]
        || {
            for n in numbers {
                let parts: [u32; PARTS] =
                    std::array::from_fn(|part| (n >> (PART_BITS * part)) as u32 % (1 << PART_BITS));
                let mut least = u32::MAX;
                for index in 0..TWO_WORD_DIVISORS {
                    let term = |sum: u32, part: usize| {
                        sum.wrapping_add(parts[part].wrapping_mul(divisors.weights[part][index]))
                    };
                    let divides = (0..PARTS).fold(0, term) <= divisors.largest_quotients[index];
                    least = least.min(divisors.primes[index] | u32::from(divides).wrapping_sub(1));
                }
                factors.push(NonZeroU32::new(least).filter(|_| least != u32::MAX));
            }
        },
    );
    factors
}

/// Moduli that share a pass over the limbs, since one remainder waits on latency.
const INTERLEAVED: usize = 4;

/// Consecutive primes, packed into a few products that each fit a word.
struct Pass {
    products: [u64; INTERLEAVED],
    inverses: [u64; INTERLEAVED],
    /// Each prime, with the index of its product.
    divisors: Vec<(Divisor, usize)>,
}

impl Pass {
    fn least_factor(&self, n: &BigUint) -> Option<NonZeroU32> {
        // Clearing n from the low end leaves -n / 2^(64 * limbs) modulo each product, which has
        // the same odd prime factors in common with it as n.
        let mut rests = [0u64; INTERLEAVED];
        for limb in n.iter_u64_digits() {
            for (index, rest) in rests.iter_mut().enumerate() {
                let (difference, borrowed) = limb.overflowing_sub(*rest);
                let quotient = difference.wrapping_mul(self.inverses[index]);
                *rest = ((u128::from(quotient) * u128::from(self.products[index])) >> 64) as u64 + u64::from(borrowed);
            }
        }
        let found = self.divisors.iter().find(|(divisor, index)| divisor.divides(rests[index % INTERLEAVED]));
        NonZeroU32::new(found?.0.prime as u32)
    }
}

/// The passes over the primes from 2^(`octave` - 1), or from 3 in the first octave, to 2^`octave`.
fn passes(octave: u32) -> &'static [Pass] {
    static OCTAVES: [OnceLock<Vec<Pass>>; 32] = [const { OnceLock::new() }; 32];
    OCTAVES[octave as usize].get_or_init(|| {
        let from = if octave == FIRST_OCTAVE { 3 } else { 1 << (octave - 1) };
        let mut primes = crate::arith::integer::small_primes::between(from, 1 << octave).peekable();
        let mut passes = Vec::new();
        while primes.peek().is_some() {
            let (mut products, mut divisors) = ([1u64; INTERLEAVED], Vec::new());
            for (index, product) in products.iter_mut().enumerate() {
                while let Some(prime) = primes.next_if(|&prime| product.checked_mul(prime).is_some()) {
                    *product *= prime;
                    divisors.push((Divisor::new(prime), index));
                }
            }
            passes.push(Pass { products, inverses: products.map(word_inverse), divisors });
        }
        passes
    })
}

const FIRST_OCTAVE: u32 = 8;

/// The largest divisor that is tried for a number of this size.
pub fn depth(bits: u64) -> u64 {
    if bits <= 64 { DECIDED_BELOW.isqrt() } else { 1 << tuning::trial_depth_log2(bits) }
}

pub fn of_big(n: &Candidate, control: &Control) -> Timed<Option<NonZeroU32>> {
    const PRIMES_IN_DEEP_PASS: u64 = 2 * INTERLEAVED as u64;
    if let Ok(word) = u64::try_from(n.value()) {
        return Ok(of_words(vec![word])[0]);
    }
    let deepest = tuning::trial_depth_log2(n.bits());
    let is_slow = n.bits() > 1 << 16;
    if is_slow {
        control.begin("small factors", (1 << deepest) / (u64::from(deepest) * 2 / 3) / PRIMES_IN_DEEP_PASS);
    }
    let first = (n.form().map_or(1, Form::free_of_primes_to).max(1).ilog2() + 1).max(FIRST_OCTAVE);
    for pass in (first..=deepest).flat_map(passes) {
        if let Some(factor) = pass.least_factor(n) {
            return Ok(Some(factor));
        } else if is_slow {
            control.advance(1)?;
        }
    }
    Ok(None)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::integer::random::Random;

    #[test]
    fn words_get_their_least_small_factor() {
        let numbers: Vec<u64> = (3..5000).chain(u64::MAX - 5000..=u64::MAX).filter(|n| n % 2 == 1).collect();
        let found = of_words(numbers.clone());
        for (n, found) in numbers.into_iter().zip(found) {
            assert_eq!(
                found.map(u32::from),
                (3..=DECIDED_BELOW.isqrt() as u32).find(|&d| n % u64::from(d) == 0),
                "{n}"
            );
        }
    }

    #[test]
    fn big_numbers_get_their_least_small_factor() {
        let mut random = Random::for_test(3);
        for bits in [65, 128, 129, 500, 1024, 2048] {
            let depth = 1 << tuning::trial_depth_log2(bits);
            let all_ones = (BigUint::ONE << bits) - 1u32;
            for n in (0..100).map(|_| random.odd(bits)).chain([all_ones]) {
                assert_eq!(
                    of_big(&Candidate::new(n.clone()), &Control::default()).unwrap().map(u32::from),
                    (3..depth).step_by(2).find(|&d| &n % d == BigUint::ZERO),
                    "{n}"
                );
            }
        }
    }
}
