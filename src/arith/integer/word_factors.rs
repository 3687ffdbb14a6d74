//! Trial division of many numbers of one word or two, in vectors of 32 bits.
//!
//! A number is cut into parts, and each is weighted by its place value modulo p. The sum is n modulo p,
//! and fits 32 bits. Multiplying it by 1/p modulo 2^32 maps the multiples of p, and nothing else, onto
//! 0 to 2^32/p.

use super::limbs::word_inverse;
use crate::arith::cpu::backend::Backend;
use crate::tuning::WORD_TRIAL_STAGES;
use std::hint::select_unpredictable;
use std::num::NonZeroU32;

const PRIME_COUNT: usize = WORD_TRIAL_STAGES[WORD_TRIAL_STAGES.len() - 1];

const ODD_PRIMES: [u32; PRIME_COUNT] = {
    let mut primes = [3; PRIME_COUNT];
    let (mut found, mut candidate) = (1, 5);
    while found < PRIME_COUNT {
        let mut index = 0;
        while index < found && candidate % primes[index] != 0 {
            index += 1;
        }
        if index == found {
            primes[found] = candidate;
            found += 1;
        }
        candidate += 2;
    }
    primes
};

/// The largest prime that can be tried.
pub const DEEPEST: u64 = ODD_PRIMES[PRIME_COUNT - 1] as u64;

/// An odd number below this bound is prime if no small factor is found.
pub const DECIDED_BELOW: u64 = DEEPEST * DEEPEST;

/// Vectors compare only signed numbers. Flipping this bit of both sides keeps their order.
const SIGN: u32 = 1 << 31;

#[derive(Clone, Copy)]
pub struct VectorDivisor<const PARTS: usize> {
    prime: u32,
    /// The place values, times 1/p.
    weights: [u32; PARTS],
    /// 2^32/p + 1, with its sign flipped.
    quotient_bound: i32,
}

impl<const PARTS: usize> VectorDivisor<PARTS> {
    const fn all(part_bits: [u32; PARTS]) -> [Self; PRIME_COUNT] {
        let mut divisors = [Self::new(3, part_bits); PRIME_COUNT];
        let mut index = 0;
        while index < PRIME_COUNT {
            divisors[index] = Self::new(ODD_PRIMES[index], part_bits);
            index += 1;
        }
        divisors
    }

    const fn new(prime: u32, part_bits: [u32; PARTS]) -> Self {
        let (mut weights, mut part, mut place_value, mut largest_sum) = ([0; PARTS], 0, 1, 0);
        while part < PARTS {
            weights[part] = word_inverse(prime as u64).wrapping_mul(place_value) as u32;
            largest_sum += place_value << part_bits[part];
            place_value = (place_value << part_bits[part]) % prime as u64;
            part += 1;
        }
        assert!(largest_sum <= 1 << 32);
        Self { prime, weights, quotient_bound: ((u32::MAX / prime + 1) ^ SIGN) as i32 }
    }

    /// The lowest part comes with its sign flipped. Its weight is odd, so that flips the sign of the sum.
    #[inline(always)]
    fn divides(&self, parts: &[u32; PARTS]) -> bool {
        let mut sum = 0u32;
        for (part, weight) in parts.iter().zip(&self.weights) {
            sum = sum.wrapping_add(part.wrapping_mul(*weight));
        }
        (sum as i32) < self.quotient_bound
    }
}

/// An integer type that is divided in this many parts.
pub trait InParts<const PARTS: usize>: Copy + Into<u128> {
    const PART_BITS: [u32; PARTS];
    const DIVISORS: &'static [VectorDivisor<PARTS>; PRIME_COUNT] = &VectorDivisor::all(Self::PART_BITS);
}

impl InParts<3> for u64 {
    const PART_BITS: [u32; 3] = [24, 20, 20];
}

impl InParts<7> for u128 {
    const PART_BITS: [u32; 7] = [24, 18, 18, 17, 17, 17, 17];
}

/// Numbers that are divided together. Their parts stay in the first cache.
const BLOCK: usize = 256;
/// A short block is rounded up to a multiple of this, so that it fills whole vectors.
const STEP: usize = 64;

/// For each number, its least factor among these divisors, or 0.
#[inline(always)]
fn divide_block<N: InParts<PARTS>, const PARTS: usize>(
    numbers: &[N],
    divisors: &[VectorDivisor<PARTS>],
) -> [u32; BLOCK] {
    let numbers = &numbers[..numbers.len().min(BLOCK)];
    let mut parts = [[0; BLOCK]; PARTS];
    for (index, &n) in numbers.iter().enumerate() {
        let mut rest: u128 = n.into();
        for (part, bits) in parts.iter_mut().zip(N::PART_BITS) {
            part[index] = rest as u32 % (1 << bits);
            rest >>= bits;
        }
        parts[0][index] ^= SIGN;
    }
    let mut found = [0; BLOCK];
    // The constants of two divisors fit the registers.
    for divisors in divisors.as_chunks::<2>().0.iter().rev() {
        for step in 0..numbers.len().div_ceil(STEP).min(BLOCK / STEP) {
            for index in step * STEP..(step + 1) * STEP {
                let mut of_number = [0; PARTS];
                for (part, of_all) in of_number.iter_mut().zip(&parts) {
                    *part = of_all[index];
                }
                for divisor in divisors.iter().rev() {
                    found[index] = select_unpredictable(divisor.divides(&of_number), divisor.prime, found[index]);
                }
            }
        }
    }
    found
}

/// Keeps the numbers that no odd prime up to `depth` divides, and their places. A few primes more may be
/// tried. Works in stages and regroups the survivors, and tells `record` each place's factor, or 0.
#[inline(always)]
pub fn sift<N: InParts<PARTS>, const PARTS: usize>(
    numbers: &mut Vec<N>,
    places: &mut Vec<usize>,
    depth: u64,
    mut record: impl FnMut(usize, u32),
) {
    for stage in WORD_TRIAL_STAGES.windows(2).filter(|stage| u64::from(ODD_PRIMES[stage[0]]) <= depth) {
        let mut kept = 0;
        for start in (0..numbers.len()).step_by(BLOCK) {
            let found = divide_in_vectors(&numbers[start..], &N::DIVISORS[stage[0]..stage[1]]);
            for (index, &factor) in (start..numbers.len()).zip(&found) {
                record(places[index], factor);
                (numbers[kept], places[kept]) = (numbers[index], places[index]);
                kept += usize::from(factor == 0);
            }
        }
        numbers.truncate(kept);
        places.truncate(kept);
    }
}

#[inline(never)]
fn divide_in_vectors<N: InParts<PARTS>, const PARTS: usize>(
    numbers: &[N],
    divisors: &[VectorDivisor<PARTS>],
) -> [u32; BLOCK] {
    Backend::active().vectorised(
        #[inline(always)]
        || divide_block(numbers, divisors),
    )
}

/// For each number, its least odd prime factor if that is at most `depth`, itself at most [`DEEPEST`].
pub fn least_factors<N: InParts<PARTS>, const PARTS: usize>(
    mut numbers: Vec<N>,
    depth: u64,
) -> Vec<Option<NonZeroU32>> {
    assert!(depth <= DEEPEST);
    let mut factors = vec![None; numbers.len()];
    let mut places = (0..numbers.len()).collect();
    sift(&mut numbers, &mut places, depth, |place, factor| {
        factors[place] = NonZeroU32::new(if u64::from(factor) <= depth { factor } else { 0 });
    });
    factors
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check<N: InParts<PARTS>, const PARTS: usize>(numbers: Vec<N>, depth: u64) {
        for (n, found) in numbers.iter().zip(least_factors(numbers.clone(), depth)) {
            let n: u128 = (*n).into();
            let expected = (3..=depth as u32).step_by(2).find(|&divisor| n.is_multiple_of(divisor.into()));
            assert_eq!(found.map(u32::from), expected, "{n}");
        }
    }

    #[test]
    fn numbers_get_their_least_small_factor() {
        let near_powers = |bits: u32| (1..3000).map(move |less| (u128::MAX >> (128 - bits)) - less);
        // The largest multiples of each prime have the largest parts.
        let multiples = |most: u128| {
            ODD_PRIMES.into_iter().flat_map(move |p| (0..40).map(move |k| (most / u128::from(p) - k) * u128::from(p)))
        };
        for depth in [256, DEEPEST] {
            let words = (3..3000).chain(near_powers(64)).chain(multiples(u64::MAX.into()));
            check(words.map(|n| n as u64).collect(), depth);
            check(near_powers(65).chain(near_powers(128)).chain(multiples(u128::MAX)).collect(), depth);
        }
    }
}
