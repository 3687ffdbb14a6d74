//! A quick look at N - 1 and N + 1, for signs that one of them is a product of small primes.

use crate::arith::integer::natural::Natural;
use crate::arith::integer::small_primes;
use crate::arith::integer::word_divisors::{Group, pack_into_words};
use crate::candidate::{Candidate, Side};
use crate::tuning;
use std::sync::LazyLock;

/// Only one odd N in 2^15 has N - 1 or N + 1 divisible by this by chance.
const POWER_OF_TWO: u64 = 1 << 16;
/// About one number in 200 is next to a multiple of one of these. The last is the sign of a primorial.
const FIRST_DIVISORS: [u64; 6] = [6561, 3125, 2401, 1331, 2197, 3 * 5 * 7 * 11 * 13];
const FIRST_MODULUS: u64 = 6561 * 3125 * 2401 * 1331 * 2197;
const LARGER_PRIMES: std::ops::RangeInclusive<u64> = 17..=4096;

/// The cubes of the larger primes, in groups whose product fits a word.
static CUBES: LazyLock<Vec<(Group<u64>, u64)>> = LazyLock::new(|| {
    let primes = small_primes::between(*LARGER_PRIMES.start(), *LARGER_PRIMES.end());
    pack_into_words(primes.map(|prime| prime.pow(3)), |&cube| cube).collect()
});

/// Which of N - 1 and N + 1 look smooth enough to be worth factoring. For a random odd N, usually neither does.
#[derive(Clone, Copy, Default, PartialEq, Debug)]
pub struct SmoothNeighbours {
    minus: bool,
    plus: bool,
}

impl SmoothNeighbours {
    pub fn of<N: Natural>(n: &Candidate<N>) -> Self {
        let mut smooth = Self::default();
        if let Some((side, _)) = n.form().and_then(|form| form.factored_neighbour()) {
            smooth = Self { minus: side == Side::NMinusOne, plus: side == Side::NPlusOne };
        }
        smooth.note(n.words().next().unwrap_or(0), POWER_OF_TWO);
        let rest = n.rem_word(FIRST_MODULUS);
        FIRST_DIVISORS.into_iter().for_each(|divisor| smooth.note(rest, divisor));
        let more = tuning::neighbour_look_remainders(n.bits()) - 1;
        if more > 0 {
            for (cubes, product) in CUBES.iter().take(more) {
                let rest = n.rem_word(*product);
                cubes.iter().for_each(|&cube| smooth.note(rest, cube));
            }
        }
        smooth
    }

    /// `rest` is N modulo a multiple of the divisor.
    #[inline(always)]
    fn note(&mut self, rest: u64, divisor: u64) {
        self.minus |= rest % divisor == 1;
        self.plus |= rest % divisor == divisor - 1;
    }

    pub fn is_any(self) -> bool {
        self.minus || self.plus
    }

    /// N - 1 comes first, as its proof is the quicker.
    pub fn sides(self) -> impl Iterator<Item = Side> {
        Side::BOTH
            .into_iter()
            .zip([self.minus, self.plus])
            .filter_map(|(side, is_promising)| is_promising.then_some(side))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::integer::product;
    use crate::arith::integer::random::Random;
    use num_bigint::BigUint;

    #[test]
    fn products_are_seen_from_their_values() {
        let power = |base: u32, exponent| BigUint::from(base).pow(exponent) * 2u32;
        let primorial = product::of_all(small_primes::between(2, 379));
        for neighbour in
            [power(3, 60), power(13, 30), power(17, 47), power(1009, 1000), product::of_all(1..28), primorial]
        {
            assert!(SmoothNeighbours::of(&Candidate::new(&neighbour + 1u32)).minus);
            assert!(SmoothNeighbours::of(&Candidate::new(neighbour - 1u32)).plus);
        }
    }

    #[test]
    fn few_other_numbers_look_promising() {
        let mut random = Random::for_test(144);
        assert!((0..10_000).filter(|_| SmoothNeighbours::of(&Candidate::new(random.odd(1024))).is_any()).count() < 100);
    }
}
