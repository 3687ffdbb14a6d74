//! Euler's criterion: an odd prime n has a^((n-1)/2) = (a|n), the Jacobi symbol, which is 1 or -1.
//! For an odd composite the bases that pass form a proper subgroup of the units, so at most half do.
//!
//! Source: Solovay and Strassen (1977), A fast Monte-Carlo test for primality.

use super::gcd;
use super::rounds::Round;
use crate::arith::dispatch::{HasRings, LaneJob, Profile};
use crate::arith::integer::jacobi;
use crate::arith::long_loop::twice;
use crate::arith::modular::power::power_of_values;
use crate::arith::rings::ring::{PerLane, Ring, contains, first_value, is_observed, per_lane};
use crate::candidate::Candidate;
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::event::Event;
use crate::verdict::Evidence;

struct EulerRound<'a, N: HasRings>(&'a Round<'a, N>);

impl<N: HasRings> LaneJob<N> for EulerRound<'_, N> {
    type Output = Option<Evidence>;
    const PROFILE: Profile = Profile::Power;

    fn modulus(&self) -> &N {
        self.0.n
    }

    fn candidate(&self) -> Option<&Candidate<N>> {
        Some(self.0.n)
    }

    fn run<R: Ring<Int = N>>(ring: &R, jobs: &[&Self], control: &Control) -> Stoppable<PerLane<Self::Output>> {
        let exponents = per_lane::<R, _>(|lane| jobs[lane].0.n.shifted_right(1));
        let power = power_of_values(ring, &per_lane::<R, _>(|lane| jobs[lane].0.base.clone()), &exponents, control)?;
        let [is_one, is_minus_one] = power.read(control, |power| {
            let one = ring.one();
            [ring.equal(power, &one), ring.equal(power, &ring.negative(&one))]
        })?;
        let conclude = |lane: usize| {
            let round = jobs[lane].0;
            let symbol = twice(ring, control, || jacobi::within(&round.base, round.n.value(), control))?;
            if is_observed::<R>(control) {
                let power = first_value(ring, power.get(control)?);
                control.observe(|| Event::Base(round.base.to_big()));
                control.observe(|| Event::JacobiSymbol(symbol));
                control.observe(|| Event::EulerPower(power));
            }
            Ok(match symbol {
                0 => gcd::shared_factor(round, &control.inner())?,
                1 => round.witness_unless(contains(is_one, lane)),
                _ => round.witness_unless(contains(is_minus_one, lane)),
            })
        };
        (0..R::LANES).map(conclude).collect()
    }
}

pub fn judge<N: HasRings>(rounds: &[Round<N>], control: &Control) -> Stoppable<Vec<Option<Evidence>>> {
    N::run_jobs(&rounds.iter().map(EulerRound).collect::<Vec<_>>(), control)
}
