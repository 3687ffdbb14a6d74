//! Trial division by small primes, with products in place of divisions.

use super::limbs::word_inverse;
use super::small_primes;
use super::word_divisors::{Divisor, pack_into_words};
use super::word_factors::{self, DEEPEST};
use crate::candidate::{Candidate, Form};
use crate::runtime::control::{Control, Stoppable};
use crate::tuning;
use num_bigint::BigUint;
use std::num::NonZeroU32;
use std::ops::RangeInclusive;
use std::sync::OnceLock;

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
        let mut groups = pack_into_words(small_primes::between(from, 1 << octave), |&prime| prime).peekable();
        let mut passes = Vec::new();
        while groups.peek().is_some() {
            let (mut products, mut divisors) = ([1u64; INTERLEAVED], Vec::new());
            for (index, (primes, product)) in groups.by_ref().take(INTERLEAVED).enumerate() {
                products[index] = product;
                divisors.extend(primes.into_iter().map(|prime| (Divisor::new(prime), index)));
            }
            passes.push(Pass { products, inverses: products.map(word_inverse), divisors });
        }
        passes
    })
}

const FIRST_OCTAVE: u32 = 8;

/// The largest divisor that is tried for a number of this size.
pub fn depth(bits: u64) -> u64 {
    if bits <= 64 { DEEPEST } else { 1 << tuning::trial_depth_log2(bits) }
}

pub fn of_big(n: &Candidate, control: &Control) -> Stoppable<Option<NonZeroU32>> {
    if let Ok(word) = u64::try_from(n.value()) {
        return Ok(word_factors::least_factors(vec![word], DEEPEST)[0]);
    }
    let first = n.form().map_or(1, Form::free_of_primes_to).max(1).ilog2() + 1;
    least_in_octaves(n, first..=tuning::trial_depth_log2(n.bits()), control)
}

/// The least odd prime factor that has one of these sizes in bits.
pub fn least_in_octaves(n: &BigUint, sizes: RangeInclusive<u32>, control: &Control) -> Stoppable<Option<NonZeroU32>> {
    const PRIMES_IN_DEEP_PASS: u64 = 2 * INTERLEAVED as u64;
    let (first, deepest) = sizes.into_inner();
    let is_slow = n.bits() > 1 << 16;
    if is_slow {
        control.begin("small factors", (1 << deepest) / (u64::from(deepest) * 2 / 3) / PRIMES_IN_DEEP_PASS);
    }
    for pass in (first.max(FIRST_OCTAVE)..=deepest).flat_map(passes) {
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

    /// `u128` is divided to one depth, and must find the factors that `BigUint` would.
    #[test]
    fn all_numbers_of_two_words_have_one_depth() {
        assert_eq!(depth(65), depth(128));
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
