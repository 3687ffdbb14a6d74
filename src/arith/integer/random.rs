//! Random numbers: ChaCha20, keyed by the operating system or by a seed.

use super::natural::Natural;
use rand::rngs::{ChaCha20Rng, SysRng};
use rand::{Rng, SeedableRng, TryRng};

/// The source of every random choice in one run.
#[derive(Clone, Copy)]
pub struct Key([u8; 32]);

impl Key {
    pub fn from_seed(seed: u64) -> Self {
        let mut key = [0; 32];
        key[..8].copy_from_slice(&seed.to_le_bytes());
        Self(key)
    }

    pub fn from_system() -> Result<Self, String> {
        let mut key = [0; 32];
        SysRng.try_fill_bytes(&mut key).map_err(|cause| format!("the system gave no random bytes: {cause}"))?;
        Ok(Self(key))
    }

    pub fn filled_by(fill: impl FnOnce(&mut [u8])) -> Self {
        let mut key = [0; 32];
        fill(&mut key);
        Self(key)
    }

    pub fn stream(self, index: u64) -> Random {
        let mut generator = ChaCha20Rng::from_seed(self.0);
        generator.set_stream(index);
        Random(generator)
    }

    /// A stream that depends on the key and on `n` alone, so that neither the order of the input
    /// nor the threads nor the back end can change it. Two numbers may share one without harm.
    pub fn stream_for<N: Natural>(self, n: &N) -> Random {
        self.stream(
            n.words().fold(0, |hash: u64, word| (hash.rotate_left(29) ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15)),
        )
    }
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
