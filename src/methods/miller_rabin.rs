//! The strong test. Write n - 1 = 2^s * d with d odd. Modulo a prime, a^(n-1) = 1 and 1 has no
//! square roots but 1 and -1. So a^d = 1, or a^(d * 2^r) = -1 for some r < s.
//! An odd composite passes for at most a quarter of the bases from 2 to n - 2 (Monier, Rabin).
//!
//! Source: Rabin (1980), theorem 1; Monier (1980).

use super::rounds::Round;
use crate::arith::dispatch::{HasRings, LaneJob, Profile};
use crate::arith::modular::power::power_of_values;
use crate::arith::modular::squares::meet_minus_one;
use crate::arith::rings::ring::{PerLane, Ring, contains, first_value, is_observed, per_lane};
use crate::candidate::Candidate;
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::event::Event;
use crate::verdict::Evidence;

struct StrongRound<'a, N: HasRings>(&'a Round<'a, N>);

impl<N: HasRings> LaneJob<N> for StrongRound<'_, N> {
    type Output = bool;
    const PROFILE: Profile = Profile::Power;

    fn modulus(&self) -> &N {
        self.0.n
    }

    fn candidate(&self) -> Option<&Candidate<N>> {
        Some(self.0.n)
    }

    fn run<R: Ring<Int = N>>(ring: &R, jobs: &[&Self], control: &Control) -> Stoppable<PerLane<bool>> {
        let s = per_lane::<R, _>(|lane| jobs[lane].0.n.twos_in_predecessor());
        let d = per_lane::<R, _>(|lane| exponent(jobs[lane].0, s[lane]));
        control.observe(|| Event::Base(jobs[0].0.base.to_big()));
        let power = power_of_values(ring, &per_lane::<R, _>(|lane| jobs[lane].0.base.clone()), &d, control)?;
        let is_one = power.read(control, |power| ring.equal(power, &ring.one()))?;
        if is_one != 0 && is_observed::<R>(control) {
            let power = first_value(ring, power.get(control)?);
            control.observe(|| Event::Strong { r: 0, power });
        }
        let squares = per_lane::<R, _>(|lane| if contains(is_one, lane) { 0 } else { s[lane] });
        let passed = is_one | meet_minus_one(ring, power, &squares, control)?;
        Ok(per_lane::<R, _>(|lane| contains(passed, lane)))
    }
}

/// d, or a shorter exponent with the same power where the form of n shows the order of the base.
#[inline(always)]
fn exponent<N: HasRings>(Round { n, base }: &Round<N>, s: u64) -> N {
    let d = n.shifted_right(s);
    let period = n.period_of_two().filter(|_| base.to_word() == Some(2));
    period.map(|period| d.rem_word(period).into()).unwrap_or(d)
}

pub fn passes<N: HasRings>(round: &Round<N>, control: &Control) -> Stoppable<bool> {
    N::run_job(&StrongRound(round), control)
}

pub fn judge<N: HasRings>(rounds: &[Round<N>], control: &Control) -> Stoppable<Vec<Option<Evidence>>> {
    let passed = N::run_jobs(&rounds.iter().map(StrongRound).collect::<Vec<_>>(), control)?;
    Ok(rounds.iter().zip(passed).map(|(round, passed)| round.witness_unless(passed)).collect())
}
