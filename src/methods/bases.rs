//! The bases that a test tries.

use crate::arith::dispatch::HasRings;
use crate::arith::integer::random::{Key, Random, unrepeatable_below};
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
pub struct Schedule<'a, N> {
    bases: &'a Bases,
    n: &'a N,
    /// How many bases have been taken or skipped.
    position: u64,
    /// With a seed, the first base, which was drawn together with those of other numbers.
    first_draw: Option<N>,
    /// With a seed, the number's own stream. It starts only when needed, since most composites fail their first round.
    stream: Option<Box<Random>>,
}

impl<N: HasRings> Iterator for Schedule<'_, N> {
    type Item = N;

    #[inline(always)]
    fn next(&mut self) -> Option<N> {
        let n = self.n;
        let position = self.position;
        self.position += 1;
        match self.bases {
            Bases::None => None,
            Bases::Random { count, .. } if position >= *count => None,
            Bases::Random { key, .. } if !key.is_repeatable => Some(unrepeatable_below(&n.minus(3)) + N::from(2)),
            Bases::Random { key, .. } => {
                Some(self.first_draw.take().unwrap_or_else(|| self.draw(key, position)) + N::from(2))
            }
            Bases::Given(bases) => {
                // A base that is a multiple of n is skipped.
                let reduced = bases.iter().skip(position as usize).map(|base| n.reduce(base));
                let (skipped, base) = (0..).zip(reduced).find(|(_, base)| !base.is_zero())?;
                self.position += skipped;
                Some(base)
            }
            Bases::All => Some(N::from(position + 2)).filter(|base| *base <= n.minus(2)),
        }
    }
}

impl<N: HasRings> Schedule<'_, N> {
    #[inline(never)]
    fn draw(&mut self, key: &Key, position: u64) -> N {
        let choices = self.n.minus(3);
        let stream = self.stream.get_or_insert_with(|| {
            let mut stream = Box::new(key.stream_for(self.n));
            (0..position).for_each(|_| drop(stream.below(&choices)));
            stream
        });
        stream.below(&choices)
    }
}

impl Bases {
    pub fn schedule<'a, N: HasRings>(&'a self, n: &'a N) -> Schedule<'a, N> {
        Schedule { bases: self, n, position: 0, first_draw: None, stream: None }
    }

    /// The same as [`Self::schedule`] for each number, but quicker.
    pub fn schedules<'a, N: HasRings>(&'a self, numbers: &'a [&Candidate<N>]) -> impl Iterator<Item = Schedule<'a, N>> {
        let first_draws = match self {
            Self::Random { key, .. } if key.is_repeatable => key.first_draws(numbers, |n| n.minus(3)),
            _ => Vec::new(),
        };
        let mut first_draws = first_draws.into_iter();
        numbers.iter().map(move |n| Schedule { first_draw: first_draws.next(), ..self.schedule(n.value()) })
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

    /// What it means that this many bases passed. A pass of every base proves the number prime: the least prime factor
    /// of a composite is among the bases, and no test passes a base that has a common factor with n.
    pub fn passed(&self, rounds: u64) -> Evidence {
        match self {
            Self::All => Evidence::EveryBase,
            _ => Evidence::Passed { rounds, random: matches!(self, Self::Random { .. }) },
        }
    }
}
