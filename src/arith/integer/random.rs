//! Random numbers: ChaCha20, keyed by the operating system or by a seed.

use super::chacha;
use super::limbs::multiply_add;
use super::natural::Natural;
use crate::arith::cpu::backend::Backend;
use crate::candidate::Candidate;
use rand::rngs::{ChaCha20Rng, SysRng};
use rand::{Rng, SeedableRng, TryRng};
use std::array::from_fn;

/// The source of every random choice in one run.
#[derive(Clone, Copy)]
pub struct Key {
    bytes: [u8; 32],
    /// Whether the user chose it, and so may expect the same choices again.
    pub is_repeatable: bool,
}

impl Key {
    pub fn from_seed(seed: u64) -> Self {
        let mut key = [0; 32];
        key[..8].copy_from_slice(&seed.to_le_bytes());
        Self { bytes: key, is_repeatable: true }
    }

    pub fn from_system() -> Result<Self, String> {
        let mut key = [0; 32];
        SysRng.try_fill_bytes(&mut key).map_err(|cause| format!("the system gave no random bytes: {cause}"))?;
        Ok(Self { bytes: key, is_repeatable: false })
    }

    pub fn filled_by(fill: impl FnOnce(&mut [u8])) -> Self {
        let mut key = [0; 32];
        fill(&mut key);
        Self { bytes: key, is_repeatable: true }
    }

    pub fn stream(self, index: u64) -> Random {
        let mut generator = ChaCha20Rng::from_seed(self.bytes);
        generator.set_stream(index);
        Random(generator)
    }

    /// A stream that depends on the key and on `n` alone, so that neither the order of the input
    /// nor the threads nor the back end can change it. Two numbers may share one without harm.
    pub fn stream_for<N: Natural>(self, n: &N) -> Random {
        self.stream(stream_index(n))
    }

    /// For each number n, the first value that [`Self::stream_for`] would draw below `bound(n)`.
    pub fn first_draws<N: Natural>(self, numbers: &[&Candidate<N>], bound: impl Fn(&N) -> N) -> Vec<N> {
        let mut draws = Vec::with_capacity(numbers.len());
        for group in numbers.chunks(chacha::STREAMS) {
            let streams = from_fn(|lane| group.get(lane).map_or(0, |n| stream_index(n.value())));
            for (n, block) in group.iter().zip(&chacha::first_blocks(Backend::active(), &self.bytes, streams)) {
                let bound = bound(n);
                let mut words = block.iter();
                let mut is_block_enough = true;
                // Zero is below every bound, so a draw that has run out of words soon ends.
                let draw = bound.random_below(|| {
                    words.next().copied().unwrap_or_else(|| {
                        is_block_enough = false;
                        0
                    })
                });
                draws.push(if is_block_enough { draw } else { self.stream_for(n.value()).below(&bound) });
            }
        }
        draws
    }
}

/// Uniform from 0 to `bound` - 1, from this thread's own generator, which the operating system has seeded. It is
/// quicker than starting a stream for each number, and cannot be repeated.
#[inline]
pub fn unrepeatable_below<N: Natural>(bound: &N) -> N {
    let mut generator = rand::rng();
    let Some(bound) = bound.to_word() else { return bound.random_below(|| generator.next_u64()) };
    // Lemire (2019): the high word of this product is uniform, once the few lowest values of its low word are rejected.
    loop {
        let (low, high) = multiply_add(generator.next_u64(), bound, 0, 0);
        if low >= bound || low >= bound.wrapping_neg() % bound {
            return high.into();
        }
    }
}

fn stream_index<N: Natural>(n: &N) -> u64 {
    n.words().fold(0, |hash: u64, word| (hash.rotate_left(29) ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15))
}

pub struct Random(ChaCha20Rng);

impl Random {
    /// Uniform from 0 to `bound` - 1. The sampling is our own so that a seed outlives `rand`'s.
    pub fn below<N: Natural>(&mut self, bound: &N) -> N {
        bound.random_below(|| self.0.next_u64())
    }
}

#[cfg(test)]
impl Random {
    pub fn for_test(seed: u64) -> Self {
        Key::from_seed(seed).stream(0)
    }

    /// An odd number of exactly `bits` bits.
    pub fn odd(&mut self, bits: u64) -> num_bigint::BigUint {
        let top = num_bigint::BigUint::ONE << (bits - 1);
        self.below(&top) | top | num_bigint::BigUint::ONE
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use num_bigint::BigUint;

    #[test]
    fn first_blocks_are_those_of_rand() {
        let key = Key::filled_by(|bytes| Random::for_test(1).0.fill_bytes(bytes));
        let streams = [0, 1, 2, u32::MAX.into(), 1 << 32, 0x0123_4567_89AB_CDEF, 1 << 63, u64::MAX];
        let expected = streams.map(|index| key.stream(index)).map(|mut stream| from_fn(|_| stream.0.next_u64()));
        for backend in Backend::all() {
            assert_eq!(chacha::first_blocks(backend, &key.bytes, streams), expected);
        }
    }

    /// With a bound of 3 * 2^62, a product without rejection would give a multiple of 3 half of the time.
    #[test]
    fn unrepeatable_draws_are_uniform() {
        fn check<N: Natural>(bound: N) {
            let third = bound.div_floor(&3.into());
            let draws: Vec<N> = (0..30_000).map(|_| unrepeatable_below(&bound)).collect();
            assert!(draws.iter().all(|draw| *draw < bound));
            // The limits are twelve standard deviations from the mean.
            assert!((9000..11_000).contains(&draws.iter().filter(|draw| draw.rem_word(3) == 0).count()));
            assert!((9000..11_000).contains(&draws.iter().filter(|&draw| *draw < third).count()));
        }
        [3, 3 << 20, 3 << 62].into_iter().for_each(check::<u64>);
        check(3u128 << 100);
    }

    /// Just above a power of two, half of the draws are rejected, so some numbers need a second block.
    #[test]
    fn first_draws_are_those_of_each_stream_in_every_type() {
        fn check<N: Natural + TryFrom<BigUint>>(bits: u64) {
            let key = Key::from_seed(bits);
            let values: Vec<BigUint> =
                (0..2001u32).map(|index| (BigUint::ONE << (bits - 1)) + (2 * index + 1)).collect();
            let numbers: Vec<Candidate<N>> =
                values.iter().map(|n| Candidate::new(n.clone().try_into().ok().unwrap())).collect();
            let draws = key.first_draws(&numbers.iter().collect::<Vec<_>>(), |n| n.minus(3));
            assert!(draws.iter().map(N::to_big).eq(values.iter().map(|n| key.stream_for(n).below(&n.minus(3)))));
        }
        [14, 33, 64].into_iter().for_each(check::<u64>);
        [65, 66, 128].into_iter().for_each(check::<u128>);
        [129, 512, 513].into_iter().for_each(check::<BigUint>);
    }
}
