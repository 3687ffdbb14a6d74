//! The strong test. Write n - 1 = 2^s * d with d odd. Modulo a prime, a^(n-1) = 1 and 1 has no
//! square roots but 1 and -1. So a^d = 1, or a^(d * 2^r) = -1 for some r < s.
//! An odd composite passes for at most a quarter of the bases from 2 to n - 2 (Monier, Rabin).

use super::rounds::Round;
use crate::arith::jobs::LaneJob;
use crate::arith::natural::Natural;
use crate::arith::power::power_of_values;
use crate::arith::ring::{PerLane, Ring, contains, lanes_where, per_lane};
use crate::control::{Control, Timed};
use crate::verdict::Evidence;

struct StrongRound<'a, N>(&'a Round<'a, N>);

impl<N: Natural> LaneJob<N> for StrongRound<'_, N> {
    type Output = bool;
    const AT_EVERY_LENGTH: bool = true;

    fn modulus(&self) -> &N {
        self.0.n
    }

    fn run<R: Ring<Int = N>>(ring: &R, jobs: &[&Self], control: &Control) -> Timed<PerLane<bool>> {
        let s = per_lane::<R, _>(|lane| jobs[lane].0.n.twos_in_predecessor());
        let d = per_lane::<R, _>(|lane| jobs[lane].0.n.shifted_right(s[lane]));
        let mut power = power_of_values(ring, |lane| jobs[lane].0.base.clone(), &d, control)?;

        let one = ring.one();
        let minus_one = ring.negative(&one);
        let mut passed = ring.equal(&power, &one) | ring.equal(&power, &minus_one);
        let mut pacer = control.pacer(ring.bits(), R::LANES);
        for r in 1.. {
            let open = lanes_where::<R>(|lane| r < s[lane]) & !passed;
            if open == 0 {
                break;
            }
            ring.square(&mut power);
            passed |= ring.equal(&power, &minus_one) & open;
            pacer.step()?;
        }
        Ok(per_lane::<R, _>(|lane| contains(passed, lane)))
    }
}

pub fn judge<N: Natural>(rounds: &[Round<N>], control: &Control) -> Timed<Vec<Option<Evidence>>> {
    let passed = N::run_jobs(&rounds.iter().map(StrongRound).collect::<Vec<_>>(), control)?;
    Ok(rounds.iter().zip(passed).map(|(round, passed)| round.witness_unless(passed)).collect())
}
