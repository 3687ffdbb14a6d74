//! Fermat's little theorem: a prime n has a^(n-1) = 1 for every a that it does not divide.
//! A Carmichael number passes for every base coprime to it, so there is no error bound.
//!
//! Source: Fermat (1640); Crandall and Pomerance, Prime Numbers (2005), theorem 3.4.1.

use super::rounds::Round;
use crate::arith::dispatch::{Dispatch, LaneJob};
use crate::arith::modular::power::power_of_values;
use crate::arith::rings::ring::{PerLane, Ring, contains, first_value, is_observed, per_lane};
use crate::candidate::Candidate;
use crate::runtime::control::{Control, Timed};
use crate::runtime::event::Event;
use crate::verdict::Evidence;

struct FermatRound<'a, N: Dispatch>(&'a Round<'a, N>);

impl<N: Dispatch> LaneJob<N> for FermatRound<'_, N> {
    type Output = Option<Evidence>;

    fn modulus(&self) -> &N {
        self.0.n
    }

    fn candidate(&self) -> Option<&Candidate<N>> {
        Some(self.0.n)
    }

    fn run<R: Ring<Int = N>>(ring: &R, jobs: &[&Self], control: &Control) -> Timed<PerLane<Self::Output>> {
        let exponents = per_lane::<R, _>(|lane| jobs[lane].0.n.minus(1));
        let power = power_of_values(ring, |lane| jobs[lane].0.base.clone(), &exponents, control)?;
        if is_observed::<R>(control) {
            control.observe(|| Event::Fermat { base: jobs[0].0.base.to_big(), power: first_value(ring, &power) });
        }
        let passed = ring.equal(&power, &ring.one());
        Ok(per_lane::<R, _>(|lane| jobs[lane].0.witness_unless(contains(passed, lane))))
    }
}

pub fn judge<N: Dispatch>(rounds: &[Round<N>], control: &Control) -> Timed<Vec<Option<Evidence>>> {
    N::run_jobs(&rounds.iter().map(FermatRound).collect::<Vec<_>>(), control)
}
