//! Takes the steps of a loop, and owns its checkpoints, retries, progress and cancellation.
//!
//! A checked loop goes from one checked position to the next. If the stretch between them fails its
//! check, it is taken again. A checkpoint holds the last checked position and the work since.

use super::callback::Callback;
use super::check::{Check, Judgement, Stretch};
use super::checkpoint::RingCheckpoint;
use super::guarded::Guarded;
use super::retries::{is_checked, until_checked};
use crate::arith::rings::ring::Ring;
use crate::runtime::control::{Control, Stoppable};
use crate::tuning;
use std::array::from_fn;
use std::ops::{ControlFlow, Range};

/// What a loop does to its terms. Indices count down, as do the bits of an exponent that is read from the top.
pub trait Steps<R: Ring, const TERMS: usize> {
    fn step(&self, terms: &mut [R::Element; TERMS], index: u64);

    /// The steps with these indices, from the highest down.
    fn take(&self, terms: &mut [R::Element; TERMS], indices: Range<u64>) {
        indices.rev().for_each(|index| self.step(terms, index));
    }

    /// Whether the constants that the steps use are uncorrupted, which the error check might not notice.
    fn has_intact_constants(&self) -> bool {
        true
    }
}

pub struct LongLoop<'a, 'c, R: Ring> {
    ring: &'a R,
    control: &'c Control,
    checkpoint: RingCheckpoint<'a, 'c, R>,
    indices: Range<u64>,
    squarings_per_step: u64,
    /// Whether its checkpoints count the steps that are done, and not those that are left.
    saves_steps_done: bool,
}

/// The terms before the step with the index `left` - 1.
struct Position<Term, const TERMS: usize> {
    left: u64,
    terms: [Term; TERMS],
}

/// The work since the last check.
struct Unchecked<E, const TERMS: usize> {
    position: Position<E, TERMS>,
    /// The product of the first term at the start of each block, as in [`Stretch`].
    product: Option<E>,
}

type Checked<'a, R, const TERMS: usize> = Position<Guarded<'a, R>, TERMS>;

impl<'a, 'c, R: Ring> LongLoop<'a, 'c, R> {
    #[inline(always)]
    pub fn new(ring: &'a R, control: &'c Control, checkpoint: RingCheckpoint<'a, 'c, R>, indices: Range<u64>) -> Self {
        Self { ring, control, checkpoint, indices, squarings_per_step: 1, saves_steps_done: false }
    }

    /// Sets the cost of a step, which scales the progress count and how often the clock is read.
    #[inline(always)]
    pub fn with_squarings_per_step(self, squarings_per_step: u64) -> Self {
        Self { squarings_per_step, ..self }
    }

    #[inline(always)]
    pub fn saving_steps_done(self) -> Self {
        Self { saves_steps_done: true, ..self }
    }

    /// The last terms. If the callback ends the loop, they are those at its point, and are not checked.
    ///
    /// The steps are made anew for each stretch, since an error may lie in their tables or constants.
    #[inline(always)]
    pub fn run<S: Steps<R, TERMS>, const TERMS: usize>(
        self,
        start: [Guarded<'a, R>; TERMS],
        make_steps: impl Fn() -> Stoppable<S>,
        check: &impl Check<R, TERMS>,
        mut callback: impl Callback<[R::Element; TERMS]>,
    ) -> Stoppable<[Guarded<'a, R>; TERMS]> {
        if const { R::HAS_SAFEGUARDS } {
            return self.run_with_safeguards(start, &make_steps, check, &mut callback);
        }
        let Self { ring, control, indices, squarings_per_step, .. } = self;
        let steps = make_steps()?;
        let mut terms = start.map(|term| term.into_term(control).expect("it has no guard"));
        let mut pacer = control.pacer(ring.bits(), R::LANES);
        let mut point = callback.next_point(0);
        for index in indices.clone().rev() {
            steps.step(&mut terms, index);
            if indices.end - index == point {
                if callback.visit(point, &terms).is_break() {
                    break;
                }
                point = callback.next_point(point);
            }
            pacer.steps(squarings_per_step)?;
        }
        Ok(terms.map(|term| Guarded::new(ring, control, term)))
    }

    fn run_with_safeguards<S: Steps<R, TERMS>, C: Check<R, TERMS>, const TERMS: usize>(
        mut self,
        start: [Guarded<'a, R>; TERMS],
        make_steps: &impl Fn() -> Stoppable<S>,
        check: &C,
        callback: &mut impl Callback<[R::Element; TERMS]>,
    ) -> Stoppable<[Guarded<'a, R>; TERMS]> {
        let control = self.control;
        let check = (C::IS_A_CHECK && is_checked(self.ring, control)).then_some(check);
        let (mut checked, mut resumed) = self.restore(start, check.is_some())?;
        while checked.left > self.indices.start {
            let mut is_first = true;
            let attempt =
                || self.attempt(&checked, resumed.take(), std::mem::take(&mut is_first), make_steps, check, callback);
            checked = match until_checked(control, attempt)? {
                ControlFlow::Continue(reached) => reached,
                ControlFlow::Break(terms) => return Ok(terms),
            };
            if checked.left == self.indices.start {
                self.checkpoint.save(&[self.as_saved(checked.left)], &checked.terms.each_ref(), &[])?;
            }
        }
        Ok(checked.terms)
    }

    /// Takes one stretch. `None` if it fails its check.
    #[expect(clippy::type_complexity, reason = "each layer has its usual meaning")]
    fn attempt<S: Steps<R, TERMS>, C: Check<R, TERMS>, const TERMS: usize>(
        &mut self,
        checked: &Checked<'a, R, TERMS>,
        resumed: Option<Unchecked<R::Element, TERMS>>,
        is_first: bool,
        make_steps: &impl Fn() -> Stoppable<S>,
        check: Option<&C>,
        callback: &mut impl Callback<[R::Element; TERMS]>,
    ) -> Stoppable<Option<ControlFlow<[Guarded<'a, R>; TERMS], Checked<'a, R, TERMS>>>> {
        let (ring, control) = (self.ring, self.control);
        let mut work = match resumed {
            Some(resumed) => resumed,
            None => Unchecked { position: self.copy_of(checked)?, product: None },
        };
        let steps = make_steps()?;
        // A rounding error would recur, so the check itself and any retry must measure the rounding of every product.
        ring.set_guarded(is_first && C::FINDS_WRONG_ROUNDING && check.is_some());
        let flow = self.take_stretch(checked, &mut work, &steps, check, callback);
        ring.set_guarded(false);
        let flow = flow?;
        if check.is_some() && !steps.has_intact_constants() {
            return Ok(None);
        }
        drop(steps);
        let Unchecked { position: Position { left, terms }, product } = work;
        let reached = Position { left, terms: terms.map(|term| Guarded::new(ring, control, term)) };
        if flow.is_break() {
            return Ok(Some(ControlFlow::Break(reached.terms)));
        }
        let Some(check) = check else { return Ok(Some(ControlFlow::Continue(reached))) };
        let (from, to) = (self.terms_of(checked)?, self.terms_of(&reached)?);
        let holds = match check.judge(Stretch { indices: left..checked.left, from, to, product }, control)? {
            Judgement::Holds => true,
            Judgement::Fails => false,
            Judgement::Unknown => self.leads_again(&make_steps()?, checked, &reached)?,
        };
        Ok(holds.then_some(ControlFlow::Continue(reached)))
    }

    fn take_stretch<C: Check<R, TERMS>, const TERMS: usize>(
        &mut self,
        checked: &Checked<'a, R, TERMS>,
        work: &mut Unchecked<R::Element, TERMS>,
        steps: &impl Steps<R, TERMS>,
        check: Option<&C>,
        callback: &mut impl Callback<[R::Element; TERMS]>,
    ) -> Stoppable<ControlFlow<()>> {
        let rest = checked.left - self.indices.start;
        let length = check.map_or(rest, |check| check.stretch_length(rest));
        let block = check.and_then(|check| check.block_length(length));
        let end = checked.left - length;
        let most_per_call = if C::SEES_EVERY_STEP && check.is_some() { 1 } else { self.steps_per_call() };
        while work.position.left > end {
            let Position { left, terms } = &mut work.position;
            let done = self.indices.end - *left;
            let point = callback.next_point(done);
            let mut count = most_per_call.min(*left - end).min(point - done);
            if let Some(block) = block {
                let done_in_block = (checked.left - *left) % block;
                match &mut work.product {
                    _ if done_in_block > 0 => {}
                    Some(product) => self.ring.mul(product, &terms[0]),
                    None => work.product = Some(terms[0].clone()),
                }
                count = count.min(block - done_in_block);
            }
            steps.take(terms, *left - count..*left);
            *left -= count;
            if done + count == point && callback.visit(point, terms).is_break() {
                return Ok(ControlFlow::Break(()));
            }
            let cannot_wait = check.is_some_and(|check| check.cannot_wait(terms));
            if !cannot_wait && self.checkpoint.is_due() {
                self.save(check.and(Some(checked)), work)?;
            }
            self.control.advance(count * self.squarings_per_step * R::LANES as u64)?;
            if cannot_wait {
                break;
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    /// Repeats the steps that start at `from`, and returns whether they reach `to` again.
    fn leads_again<const TERMS: usize>(
        &self,
        steps: &impl Steps<R, TERMS>,
        from: &Checked<'a, R, TERMS>,
        to: &Checked<'a, R, TERMS>,
    ) -> Stoppable<bool> {
        let Position { mut left, mut terms } = self.copy_of(from)?;
        while left > to.left {
            let count = self.steps_per_call().min(left - to.left);
            steps.take(&mut terms, left - count..left);
            left -= count;
            self.control.check_for_stop()?;
        }
        Ok(terms.iter().zip(self.terms_of(to)?).all(|(again, first)| self.ring.equal_in_all_lanes(again, first)))
    }

    fn steps_per_call(&self) -> u64 {
        tuning::squarings_per_call(self.ring.bits()).div_ceil(self.squarings_per_step)
    }

    fn terms_of<'p, const TERMS: usize>(
        &self,
        position: &'p Checked<'a, R, TERMS>,
    ) -> Stoppable<[&'p R::Element; TERMS]> {
        let terms: Vec<_> = position.terms.iter().map(|term| term.get(self.control)).collect::<Stoppable<_>>()?;
        Ok(from_fn(|index| terms[index]))
    }

    fn copy_of<const TERMS: usize>(&self, position: &Checked<'a, R, TERMS>) -> Stoppable<Position<R::Element, TERMS>> {
        Ok(Position { left: position.left, terms: self.terms_of(position)?.map(Clone::clone) })
    }

    /// Converts the number of steps left to the count that a checkpoint stores. It is its own inverse.
    fn as_saved(&self, left: u64) -> u64 {
        if self.saves_steps_done { self.indices.end.wrapping_sub(left) } else { left }
    }

    /// Saves the checked position if there is one, then the current position, then the block product if there is one.
    fn save<const TERMS: usize>(
        &mut self,
        checked: Option<&Checked<'a, R, TERMS>>,
        work: &Unchecked<R::Element, TERMS>,
    ) -> Stoppable<()> {
        let lefts = checked.iter().map(|checked| checked.left).chain([work.position.left]);
        let steps: Vec<u64> = lefts.map(|left| self.as_saved(left)).collect();
        let guarded: Vec<_> = checked.iter().flat_map(|checked| &checked.terms).collect();
        let unchecked: Vec<_> = work.position.terms.iter().chain(&work.product).collect();
        self.checkpoint.save(&steps, &guarded, &unchecked)
    }

    /// The last checked position, and any work since.
    #[expect(clippy::type_complexity, reason = "a name for the pair would say no more")]
    fn restore<const TERMS: usize>(
        &self,
        start: [Guarded<'a, R>; TERMS],
        is_checked: bool,
    ) -> Stoppable<(Checked<'a, R, TERMS>, Option<Unchecked<R::Element, TERMS>>)> {
        let (steps, terms) = self.checkpoint.restore()?.unwrap_or_default();
        let mut terms = terms.into_iter();
        let mut position_at = |saved: &u64| {
            let left = self.as_saved(*saved);
            let terms = terms.by_ref().take(TERMS).collect::<Vec<_>>().try_into().ok()?;
            (self.indices.start..=self.indices.end).contains(&left).then_some(Position { left, terms })
        };
        let Some(checked) = steps.first().and_then(&mut position_at) else {
            return Ok((Position { left: self.indices.end, terms: start }, None));
        };
        let later = steps.get(1).and_then(position_at).filter(|later| later.left <= checked.left);
        let done = self.indices.end - later.as_ref().unwrap_or(&checked).left;
        self.control.skip(done * self.squarings_per_step * R::LANES as u64);
        match later {
            Some(later) if is_checked => {
                let product = terms.next().map(|product| product.into_term(self.control)).transpose()?;
                Ok((checked, Some(Unchecked { position: self.copy_of(&later)?, product })))
            }
            later => Ok((later.unwrap_or(checked), None)),
        }
    }
}
