//! The bases that a test tries.

use crate::arith::dispatch::HasRings;
use crate::arith::integer::random::Key;
use crate::candidate::Candidate;
use crate::verdict::Evidence;
use num_bigint::BigUint;

pub const DEFAULT_ROUNDS: u64 = 64;

#[derive(Clone)]
pub enum Bases {
    None,
    /// Uniform from 2 to n - 2, and independent.
    Random {
        count: u64,
        key: Key,
    },
    Given(Vec<BigUint>),
    /// 2 to n - 2.
    All,
}

/// The bases still to try for one number.
pub type Schedule<'a, N> = Box<dyn Iterator<Item = N> + 'a>;

impl Bases {
    pub fn schedule<'a, N: HasRings>(&'a self, n: &'a N) -> Schedule<'a, N> {
        match self {
            Self::None => Box::new(std::iter::empty()),
            &Self::Random { count, key } => {
                let mut random = key.stream_for(n);
                let choices = n.minus(3);
                Box::new((0..count).map(move |_| random.below(&choices) + N::from(2)))
            }
            Self::Given(bases) => Box::new(bases.iter().map(|base| n.reduce(base)).filter(|base| !base.is_zero())),
            Self::All => from_two_to(n.minus(2)),
        }
    }

    /// How many bases a prime of this size takes.
    pub fn count(&self, bits: u64) -> f64 {
        match self {
            Self::None => 0.0,
            Self::Random { count, .. } => *count as f64,
            Self::Given(bases) => bases.len() as f64,
            Self::All => (bits as f64).exp2(),
        }
    }

    /// How many squarings these numbers take if all of them are prime.
    pub fn squarings_for<N: HasRings>(&self, numbers: &[&Candidate<N>]) -> u64 {
        numbers.iter().map(|n| n.bits() as f64 * self.count(n.bits())).sum::<f64>() as u64
    }

    /// What it means that this many bases passed. A pass of every base proves the number prime: the least prime factor of
    /// a composite is among the bases, and no test passes a base that has a common factor with n.
    pub fn passed(&self, rounds: u64) -> Evidence {
        match self {
            Self::All => Evidence::EveryBase,
            _ => Evidence::Passed { rounds, random: matches!(self, Self::Random { .. }) },
        }
    }
}

pub fn from_two_to<'a, N: HasRings + 'a>(last: N) -> Schedule<'a, N> {
    Box::new(std::iter::successors(Some(N::from(2)), move |base| (*base < last).then(|| base.clone() + N::one())))
}
