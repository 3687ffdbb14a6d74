//! The strong test. Write n - 1 = 2^s * d with d odd. Modulo a prime, a^(n-1) = 1 and 1 has no
//! square roots but 1 and -1. So a^d = 1, or a^(d * 2^r) = -1 for some r < s.
//! An odd composite passes for at most a quarter of the bases from 2 to n - 2 (Monier, Rabin).
//!
//! Source: Rabin (1980), theorem 1; Monier (1980).

use super::rounds::Round;
use crate::arith::dispatch::{Dispatch, LaneJob};
use crate::arith::modular::error_check::is_checked_loop;
use crate::arith::modular::long_power::checked_squares;
use crate::arith::modular::power::power_of_values;
use crate::arith::modular::resumable::ResumableLoop;
use crate::arith::rings::ring::{PerLane, Ring, contains, first_value, is_observed, lanes_where, per_lane};
use crate::candidate::Candidate;
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::event::{Event, is_shown};
use crate::verdict::Evidence;
use std::borrow::Cow;

struct StrongRound<'a, N: Dispatch>(&'a Round<'a, N>);

impl<N: Dispatch> LaneJob<N> for StrongRound<'_, N> {
    type Output = bool;
    const AT_EVERY_LENGTH: bool = true;

    fn modulus(&self) -> &N {
        self.0.n
    }

    fn candidate(&self) -> Option<&Candidate<N>> {
        Some(self.0.n)
    }

    fn run<R: Ring<Int = N>>(ring: &R, jobs: &[&Self], control: &Control) -> Stoppable<PerLane<bool>> {
        let s = per_lane::<R, _>(|lane| jobs[lane].0.n.twos_in_predecessor());
        let d = per_lane::<R, _>(|lane| {
            let Round { n, base } = jobs[lane].0;
            let d = n.shifted_right(s[lane]);
            let period = n.period_of_two().filter(|_| base.to_word() == Some(2));
            period.map(|period| d.rem_word(period).into()).unwrap_or(d)
        });
        let mut power = power_of_values(ring, |lane| jobs[lane].0.base.clone(), &d, control)?;

        let one = ring.one();
        let minus_one = ring.negative(&one);
        let mut passed = ring.equal(&power, &one) | ring.equal(&power, &minus_one);
        let show = |r: u64, power: &R::Element, passed: u32| {
            if is_observed::<R>(control) && (passed != 0 || is_shown(r, s[0])) {
                control.observe(|| Event::Strong { base: jobs[0].0.base.to_big(), r, power: first_value(ring, power) });
            }
        };
        show(0, &power, passed);
        let steps = (0..R::LANES).map(|lane| if contains(passed, lane) { 0 } else { s[lane] - 1 }).max().unwrap_or(0);
        let mut resumable = ResumableLoop { name: "strong squares", exponent: None, steps, squarings: 1 };
        let mut control = Cow::Borrowed(control);
        if const { R::RUNS_LONG } && is_checked_loop(ring, steps) && !control.is_observed() {
            match skip_early_squares(ring, &resumable, &power, &control)? {
                Some((left, later)) => {
                    passed = ring.equal(&later, &minus_one);
                    resumable.steps = if passed == 0 { left } else { 0 };
                    power = later;
                }
                // The checkpoint may be past the -1.
                None => control = Cow::Owned(control.into_owned().with_checkpoints(None)),
            }
        }
        resumable.run(
            ring,
            &control,
            &mut [power],
            #[inline(always)]
            |[power], index| {
                let r = steps - index;
                ring.square(power);
                passed |= ring.equal(power, &minus_one) & lanes_where::<R>(|lane| r < s[lane]);
                show(r, power, passed);
                // Stopping saves no state, so a resumed run meets the -1 again.
                lanes_where::<R>(|lane| r + 1 < s[lane]) & !passed != 0
            },
        )?;
        Ok(per_lane::<R, _>(|lane| contains(passed, lane)))
    }
}

/// A later square and the steps left after it, unless that square is 1. Then no -1 came before it, so
/// the squares up to there need no look, and can be checked as one power.
fn skip_early_squares<R: Ring>(
    ring: &R,
    squares: &ResumableLoop<R>,
    power: &R::Element,
    control: &Control,
) -> Stoppable<Option<(u64, R::Element)>> {
    // Modulo a Fermat number, base 2 comes to 1 within these.
    const FIRST_LOOK: usize = 32;
    let mut early = power.clone();
    ring.square_repeatedly(&mut early, &[1; FIRST_LOOK], None);
    if ring.equal(&early, &ring.one()) != 0 {
        return Ok(None);
    }
    Ok(Some(checked_squares(ring, squares, power, control)?).filter(|(_, later)| ring.equal(later, &ring.one()) == 0))
}

pub fn passes<N: Dispatch>(round: &Round<N>, control: &Control) -> Stoppable<bool> {
    N::run_job(&StrongRound(round), control)
}

pub fn judge<N: Dispatch>(rounds: &[Round<N>], control: &Control) -> Stoppable<Vec<Option<Evidence>>> {
    let passed = N::run_jobs(&rounds.iter().map(StrongRound).collect::<Vec<_>>(), control)?;
    Ok(rounds.iter().zip(passed).map(|(round, passed)| round.witness_unless(passed)).collect())
}
