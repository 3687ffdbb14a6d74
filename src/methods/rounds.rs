//! Tests that try base after base until one is a witness.

use super::worklist::Worklist;
use crate::arith::dispatch::HasRings;
use crate::arith::integer::random::Key;
use crate::candidate::Candidate;
use crate::runtime::control::{Control, Stoppable};
use crate::tuning::ROUND_WAVE_BITS;
use crate::verdict::{Evidence, Method};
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

/// One base, from 1 to n - 1, for one number.
pub struct Round<'a, N: HasRings> {
    pub n: &'a Candidate<N>,
    pub base: N,
}

impl<N: HasRings> Round<'_, N> {
    pub fn witness_unless(&self, passed: bool) -> Option<Evidence> {
        (!passed).then(|| Evidence::Witness(self.base.to_big()))
    }
}

/// Gives, for each round, the evidence that its number is composite, if any.
pub type Judge<N> = fn(&[Round<N>], &Control) -> Stoppable<Vec<Option<Evidence>>>;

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

    /// What it means that this many bases passed. Trying all of them decides: a composite's least
    /// prime factor is among them, and no test here passes a base that shares a factor with n.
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

pub fn test<N: HasRings>(
    worklist: &mut Worklist<N>,
    method: Method,
    judge: Judge<N>,
    bases: &Bases,
    control: &Control,
) -> Stoppable<()> {
    let squarings: f64 = worklist.open().iter().map(|n| n.bits() as f64 * bases.count(n.bits())).sum();
    control.begin(method.title(), squarings as u64);
    let outcomes = first_witnesses(worklist.open(), |n| bases.schedule(n), judge, control)?;
    let conclude = |outcome| match outcome {
        Ok(0) => Some(Evidence::NoUsableBase),
        Ok(rounds) => Some(bases.passed(rounds)),
        Err(evidence) => Some(evidence),
    };
    worklist.settle(method, outcomes.into_iter().map(conclude).collect());
    Ok(())
}

/// For each number, the count of bases that passed, or the evidence from the first that did not.
///
/// Rounds run in waves that fill the lanes. The first has one base for each number, since that
/// is nearly always enough for a composite.
pub fn first_witnesses<'a, N: HasRings, I: Iterator<Item = N>>(
    numbers: &[&'a Candidate<N>],
    schedule: impl Fn(&'a N) -> I,
    judge: Judge<N>,
    control: &Control,
) -> Stoppable<Vec<Result<u64, Evidence>>> {
    let mut outcomes = vec![Ok(0); numbers.len()];
    let mut open: Vec<(usize, I)> = numbers.iter().map(|n| schedule(n.value())).enumerate().collect();
    let mut width = 1;
    while !open.is_empty() {
        control.check_for_stop()?;
        let (mut owners, mut rounds) = (Vec::with_capacity(open.len()), Vec::with_capacity(open.len()));
        open.retain_mut(|(owner, bases)| {
            let before = rounds.len();
            rounds.extend(bases.by_ref().take(width).map(|base| Round { n: numbers[*owner], base }));
            owners.resize(rounds.len(), *owner);
            rounds.len() - before == width
        });
        for (owner, evidence) in owners.into_iter().zip(judge(&rounds, control)?) {
            if let Ok(passed) = outcomes[owner] {
                outcomes[owner] = evidence.map_or(Ok(passed + 1), Err);
            }
        }
        open.retain(|(owner, _)| outcomes[*owner].is_ok());
        let open_bits: u64 = open.iter().map(|(owner, _)| numbers[*owner].bits().max(64)).sum();
        // An observer is shown the rounds in order, and none after the witness.
        if !control.is_observed() {
            width = (width * 16)
                .min((ROUND_WAVE_BITS / open_bits.max(1)) as usize)
                .max(crate::runtime::parallel::threads());
        }
    }
    Ok(outcomes)
}
