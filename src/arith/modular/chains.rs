//! The last term of a long chain of squares, or of squares minus 2, under an error check.

use super::squares::Squares;
use crate::arith::long_loop::{AtPoints, Check, Guarded, LongLoop, RingCheckpoint};
use crate::arith::rings::ring::{Ring, first_value, is_observed};
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::event::{Event, is_shown};
use std::ops::ControlFlow;

/// Each lane has its own number of steps. All lanes run as long as the longest, so the chain pauses at the end of each
/// lane to keep that lane's term. `check_for` makes the error check for a run of so many steps.
pub fn last_terms<'a, R: Ring, C: Check<R, 1>>(
    ring: &'a R,
    first: Guarded<'a, R>,
    ends: &[u64],
    subtracts_two: bool,
    check_for: &impl Fn(u64) -> C,
    control: &Control,
) -> Stoppable<Guarded<'a, R>> {
    let mut done = *ends.iter().min().expect("there is a lane");
    let mut term = later_term(ring, first, done, subtracts_two, &check_for(done), control)?;
    if const { R::LANES == 1 } {
        return Ok(term);
    }
    let mut kept = term.clone();
    while let Some(end) = ends.iter().copied().filter(|&end| end > done).min() {
        term = later_term(ring, term, end - done, subtracts_two, &check_for(end - done), control)?;
        kept = Guarded::computed(ring, control, || {
            let mut kept = kept.get(control)?.clone();
            ring.copy_where(&mut kept, term.get(control)?, |lane| ends[lane] == end);
            Ok(kept)
        })?;
        done = end;
    }
    Ok(kept)
}

#[inline(never)]
fn later_term<'a, R: Ring>(
    ring: &'a R,
    first: Guarded<'a, R>,
    steps: u64,
    subtracts_two: bool,
    check: &impl Check<R, 1>,
    control: &Control,
) -> Stoppable<Guarded<'a, R>> {
    let show = |index: u64, term: &R::Element| {
        if is_observed::<R>(control) && is_shown(index, steps + 1) {
            control.observe(|| Event::Term { index, value: first_value(ring, term) });
        }
    };
    show(0, first.get(control)?);
    let callback = AtPoints {
        next_point: |done| if is_observed::<R>(control) { done + 1 } else { u64::MAX },
        visit: |point, [term]: &[R::Element; 1]| {
            show(point, term);
            ControlFlow::Continue(())
        },
    };
    let name = if subtracts_two { "jacobi-checked terms" } else { "gerbicz-checked squares" };
    let checkpoint = RingCheckpoint::new(ring, control, name, |_| Vec::new(), &[&first])?;
    let chain = LongLoop::new(ring, control, checkpoint, 0..steps).saving_steps_done();
    let [last] = chain.run([first], || Ok(Squares::new(ring, subtracts_two)), check, callback)?;
    Ok(last)
}
