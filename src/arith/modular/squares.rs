//! Chains in which each term is the square of the one before, or that square minus 2.
//!
//! The strong test looks for -1 in a chain of squares, and the strong Lucas test for 0 in a chain of
//! squares minus 2. After that target, the first kind stays at 1, and the second goes by way of -2 to 2,
//! where it stays. So a later term that is none of these shows that no target came before it.

use super::gerbicz_li::GerbiczLi;
use crate::arith::long_loop::{
    AtPoints, Guarded, LongLoop, NoCallback, NoCheck, RingCheckpoint, Steps, confirmed, is_checked,
};
use crate::arith::rings::ring::{LaneSet, NO_FACTORS, Ring, Subtrahend, first_value, is_observed, lanes_where};
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::event::{Event, is_shown};
use crate::tuning::WATCHED_SQUARES;
use std::ops::{ControlFlow, Range};

/// The steps of a chain.
pub struct Squares<'a, R: Ring> {
    ring: &'a R,
    two: Option<Subtrahend<R::Element>>,
}

impl<'a, R: Ring> Squares<'a, R> {
    #[inline(always)]
    pub fn new(ring: &'a R, subtracts_two: bool) -> Self {
        Self { ring, two: subtracts_two.then(|| ring.subtrahend(&ring.two())) }
    }
}

impl<R: Ring> Steps<R, 1> for Squares<'_, R> {
    #[inline(always)]
    fn step(&self, [term]: &mut [R::Element; 1], _index: u64) {
        match &self.two {
            Some(two) => self.ring.square_and_subtract(term, two),
            None => self.ring.square(term),
        }
    }

    fn take(&self, [term]: &mut [R::Element; 1], indices: Range<u64>) {
        self.ring.square_repeatedly(term, &vec![NO_FACTORS; indices.count()], self.two.as_ref());
    }

    fn has_intact_constants(&self) -> bool {
        let Some(two) = &self.two else { return true };
        let mut term = self.ring.zero();
        self.ring.square_and_subtract(&mut term, two);
        self.ring.add(&mut term, &self.ring.two());
        self.ring.equal_in_all_lanes(&term, &self.ring.zero())
    }
}

/// The lanes in which -1 is among the first so many of `start`, its square, and so on.
pub fn meet_minus_one<R: Ring>(ring: &R, start: Guarded<R>, counts: &[u64], control: &Control) -> Stoppable<LaneSet> {
    Search::<R, false> { ring, counts: &counts[..R::LANES] }.run(start, control)
}

/// As [`meet_minus_one`], for 0 among squares minus 2.
pub fn meet_zero<R: Ring>(ring: &R, start: Guarded<R>, counts: &[u64], control: &Control) -> Stoppable<LaneSet> {
    Search::<R, true> { ring, counts: &counts[..R::LANES] }.run(start, control)
}

/// Among squares minus 2, every term after a 0 is -2 or 2. That includes a 0 that a hardware error has caused.
pub fn lanes_of_plus_or_minus_two<R: Ring>(ring: &R, term: &R::Element) -> LaneSet {
    let two = ring.two();
    ring.equal(term, &ring.negative(&two)) | ring.equal(term, &two)
}

/// A term near the end of a chain, and the lanes that meet the target from there on. `met` is `None` if the target may
/// lie before that term.
struct Skip<'a, R: Ring> {
    index: u64,
    later: Guarded<'a, R>,
    met: Option<LaneSet>,
}

struct Search<'a, 'b, R: Ring, const SUBTRACTS_TWO: bool> {
    ring: &'a R,
    counts: &'b [u64],
}

impl<'a, R: Ring, const SUBTRACTS_TWO: bool> Search<'a, '_, R, SUBTRACTS_TWO> {
    #[inline(always)]
    fn run(&self, start: Guarded<'a, R>, control: &Control) -> Stoppable<LaneSet> {
        if const { R::BATCHES_SQUARINGS }
            && self.least_count() > 3 * WATCHED_SQUARES
            && !control.is_observed()
            && let Some(met) = self.skip_and_watch(&start, control)?
        {
            return Ok(met);
        }
        self.watch_surely(start, 0, control)
    }

    /// Modulo a prime, the target nearly always comes among the last few terms. The others are computed
    /// in batches, with no look at each. `None` if the target may be among those.
    fn skip_and_watch(&self, start: &Guarded<'a, R>, control: &Control) -> Stoppable<Option<LaneSet>> {
        // Modulo a Fermat number, base 2 comes to 1 at once.
        let mut early = [start.get(control)?.clone()];
        Squares::new(self.ring, SUBTRACTS_TWO).take(&mut early, 0..WATCHED_SQUARES);
        if self.is_past_target(&early[0]) {
            return Ok(None);
        }
        drop(early);
        let work = |control: &Control| {
            let (index, later) = self.skip(start.clone(), control)?;
            if later.read(control, |later| self.is_past_target(later))? {
                return Ok(Skip { index, later, met: None });
            }
            self.watch_surely(later.clone(), index, control).map(|met| Skip { index, later, met: Some(met) })
        };
        if SUBTRACTS_TWO && is_checked(self.ring, control) {
            // The skipped terms had no error check. An error can hide the 0, so a failure is confirmed by a second run.
            // An error can fake a 0 only by setting the last skipped term to zero.
            let is_certain = |Skip { later, met, .. }: &Skip<R>| {
                let zeros = self.ring.equal(later.get(control)?, &self.ring.zero());
                Ok(met.is_none_or(|met| met == self.lanes_with_terms()) && zeros & self.lanes_with_terms() == 0)
            };
            let agree = |a: &Skip<R>, b: &Skip<R>| match a.index == b.index {
                true => a.later.agrees_with(&b.later, control),
                false => Ok(a.met == b.met),
            };
            return Ok(confirmed(control, work, is_certain, agree)?.met);
        }
        Ok(work(control)?.met)
    }

    fn lanes_with_terms(&self) -> LaneSet {
        lanes_where::<R>(|lane| self.counts[lane] > 0)
    }

    /// Of the lanes that have any terms.
    fn least_count(&self) -> u64 {
        self.counts.iter().copied().filter(|&count| count > 0).min().unwrap_or(0)
    }

    /// In any lane.
    fn is_past_target(&self, term: &R::Element) -> bool {
        let ring = self.ring;
        let past = if SUBTRACTS_TWO { lanes_of_plus_or_minus_two(ring, term) } else { ring.equal(term, &ring.one()) };
        past & self.lanes_with_terms() != 0
    }

    /// A term near the end of the shortest chain, and its index.
    fn skip(&self, start: Guarded<'a, R>, control: &Control) -> Stoppable<(u64, Guarded<'a, R>)> {
        let (ring, count) = (self.ring, self.least_count());
        let (name, steps) = if SUBTRACTS_TWO { ("lucas doublings", count) } else { ("strong squares", count - 1) };
        let checkpoint = RingCheckpoint::new(ring, control, name, |_| vec![steps.into(), 1u32.into()], &[&start])?;
        // A state of version 1 may lie among the last terms.
        let watched = checkpoint.last_saved_count().map_or(WATCHED_SQUARES, |left| left.min(WATCHED_SQUARES));
        let chain = LongLoop::new(ring, control, checkpoint, watched..steps);
        let make_steps = || Ok(Squares::new(ring, SUBTRACTS_TWO));
        let [later] = match SUBTRACTS_TWO {
            true => chain.run([start], make_steps, &NoCheck, NoCallback)?,
            false => chain.run([start], make_steps, &GerbiczLi::of_squares(ring, steps), NoCallback)?,
        };
        Ok((steps - watched, later))
    }

    /// Reports the term that meets the target, and those at both ends of the chain.
    #[cold]
    fn show(&self, index: u64, term: &R::Element, is_target: bool, control: &Control) {
        // In the Lucas test, the term for r = 0 comes before this chain.
        let first_r = u64::from(SUBTRACTS_TWO);
        let r = first_r + index;
        if is_target || is_shown(r, first_r + self.counts[0]) {
            let value = first_value(self.ring, term);
            control.observe(|| {
                if SUBTRACTS_TWO { Event::LucasDoubled { r, w: value } } else { Event::Strong { r, power: value } }
            });
        }
    }

    /// Where work is checked, the terms are watched twice.
    #[inline(always)]
    fn watch_surely(&self, start: Guarded<'a, R>, first_index: u64, control: &Control) -> Stoppable<LaneSet> {
        if const { R::HAS_SAFEGUARDS } && is_checked(self.ring, control) {
            let work = |control: &Control| self.watch(start.clone(), first_index, control);
            let agree = |a: &(LaneSet, Guarded<R>), b: &(LaneSet, Guarded<R>)| {
                Ok(a.0 == b.0 && a.1.agrees_with(&b.1, control)?)
            };
            return Ok(confirmed(control, work, |_| Ok(false), agree)?.0);
        }
        Ok(self.watch(start, first_index, control)?.0)
    }

    /// Looks at each term, until every lane has met the target or has no more terms. Also gives the last term.
    #[inline(always)]
    fn watch(
        &self,
        start: Guarded<'a, R>,
        first_index: u64,
        control: &Control,
    ) -> Stoppable<(LaneSet, Guarded<'a, R>)> {
        let Self { ring, counts } = self;
        let ring = *ring;
        let end = counts.iter().copied().max().unwrap_or(0);
        if end == 0 {
            return Ok((0, start));
        }
        let target = if SUBTRACTS_TWO { ring.zero() } else { ring.negative(&ring.one()) };
        let mut met = 0;
        let mut look = {
            #[inline(always)]
            |index: u64, term: &R::Element| {
                met |= ring.equal(term, &target) & lanes_where::<R>(|lane| index < counts[lane]);
                if is_observed::<R>(control) {
                    self.show(index, term, met != 0, control);
                }
                let open = lanes_where::<R>(|lane| index + 1 < counts[lane]) & !met;
                if open == 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            }
        };
        if look(first_index, start.get(control)?).is_break() {
            return Ok((met, start));
        }
        let steps = end - 1 - first_index;
        let name = if SUBTRACTS_TWO { "watched doublings" } else { "watched squares" };
        // With one lane, the loop ends at the target without saving, so a resumed run meets the target again. With
        // several, the loop goes on, and a checkpoint would not record which lanes had met it. So none is saved.
        let unsaved = const { R::HAS_SAFEGUARDS && R::LANES > 1 }.then(|| control.clone().with_checkpoints(None));
        let saving = unsaved.as_ref().unwrap_or(control);
        let checkpoint = RingCheckpoint::new(ring, saving, name, |_| vec![steps.into()], &[&start])?;
        let every_step = AtPoints {
            next_point: |done| done + 1,
            visit: {
                #[inline(always)]
                |point, [term]: &[R::Element; 1]| look(first_index + point, term)
            },
        };
        let make_steps = || Ok(Squares::new(ring, SUBTRACTS_TWO));
        let [last] =
            LongLoop::new(ring, control, checkpoint, 0..steps).run([start], make_steps, &NoCheck, every_step)?;
        Ok((met, last))
    }
}
