//! Loops that save their state in a checkpoint, and carry on from one.

use super::error_check::insist;
use crate::arith::integer::natural::Natural;
use crate::arith::rings::ring::{Ring, first_value};
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::loop_checkpoint::LoopCheckpoint;
use crate::tuning;
use num_bigint::BigUint;
use num_traits::One;
use std::ops::Range;

/// Turns the elements of a ring of one lane into plain residues for a checkpoint, and back.
pub struct RingCheckpoint<'a, R> {
    ring: &'a R,
    checkpoint: Option<LoopCheckpoint<'a>>,
}

pub fn modulus<R: Ring>(ring: &R) -> R::Int {
    ring.values(&ring.negative(&ring.one())).swap_remove(0) + R::Int::one()
}

impl<'a, R: Ring> RingCheckpoint<'a, R> {
    /// The modulus is added to the inputs of [`LoopCheckpoint::new`].
    pub fn new(ring: &'a R, control: &'a Control, name: &str, inputs: impl FnOnce() -> Vec<BigUint>) -> Self {
        let with_modulus = || [modulus(ring).into()].into_iter().chain(inputs()).collect();
        Self { ring, checkpoint: LoopCheckpoint::new(control, name, with_modulus) }
    }

    pub fn restore<const STEPS: usize, const VALUES: usize>(&self) -> Option<([u64; STEPS], [R::Element; VALUES])> {
        let (steps, elements) = self.restore_any()?;
        Some((steps.try_into().ok()?, elements.try_into().ok()?))
    }

    /// For a state whose size varies.
    pub fn restore_any(&self) -> Option<(Vec<u64>, Vec<R::Element>)> {
        let (steps, residues) = self.checkpoint.as_ref()?.restore()?;
        let modulus = modulus(self.ring);
        Some((steps, residues.iter().map(|residue| self.ring.element(|_| modulus.reduce(residue))).collect()))
    }

    pub fn is_due(&self) -> bool {
        self.checkpoint.as_ref().is_some_and(LoopCheckpoint::is_due)
    }

    pub fn save(&mut self, steps: &[u64], elements: &[&R::Element]) {
        if let Some(checkpoint) = &mut self.checkpoint {
            checkpoint.save(steps, || elements.iter().map(|element| first_value(self.ring, element)).collect());
        }
    }
}

/// A loop of `steps` steps, each as costly as `squarings` squarings.
pub struct ResumableLoop<'a, R: Ring> {
    pub name: &'static str,
    /// What the steps read besides the state, in lane 0.
    pub exponent: Option<&'a R::Int>,
    pub steps: u64,
    pub squarings: u64,
}

impl<R: Ring> ResumableLoop<'_, R> {
    /// The checkpoint of the loop that starts from this state.
    pub fn checkpoint<'a>(&self, ring: &'a R, control: &'a Control, state: &[R::Element]) -> RingCheckpoint<'a, R> {
        let inputs = || {
            let start = state.iter().map(|element| first_value(ring, element));
            let sizes = [self.steps, self.squarings].map(BigUint::from);
            sizes.into_iter().chain(self.exponent.map(Natural::to_big)).chain(start).collect()
        };
        RingCheckpoint::new(ring, control, self.name, inputs)
    }

    fn restore<'a, const SIZE: usize>(
        &self,
        ring: &'a R,
        control: &'a Control,
        left: &mut u64,
        state: &mut [R::Element; SIZE],
    ) -> RingCheckpoint<'a, R> {
        let checkpoint = self.checkpoint(ring, control, state);
        if let Some(([saved_left], saved)) = checkpoint.restore() {
            *left = saved_left.min(self.steps);
            *state = saved;
            control.skip((self.steps - *left) * self.squarings);
        }
        checkpoint
    }

    /// As [`Self::run`] in a ring that runs long, with the indices of many steps in each call.
    pub fn run_in_blocks<const SIZE: usize>(
        self,
        ring: &R,
        control: &Control,
        state: &mut [R::Element; SIZE],
        mut steps: impl FnMut(&mut [R::Element; SIZE], Range<u64>),
    ) -> Stoppable<()> {
        let mut left = self.steps;
        let mut checkpoint = self.restore(ring, control, &mut left, state);
        while left > 0 {
            let count = tuning::squarings_per_call(ring.bits()).div_ceil(self.squarings).min(left);
            steps(state, left - count..left);
            left -= count;
            if left == 0 || checkpoint.is_due() {
                checkpoint.save(&[left], &state.each_ref());
            }
            control.advance(count * self.squarings)?;
        }
        Ok(())
    }

    /// As [`Self::run`] in a ring that runs long, for steps that keep an invariant. Work that breaks it
    /// is redone, and never saved.
    pub fn run_with_invariant<const SIZE: usize>(
        self,
        ring: &R,
        control: &Control,
        state: &mut [R::Element; SIZE],
        step: impl Fn(&mut [R::Element; SIZE], u64),
        holds: impl Fn(&[R::Element; SIZE]) -> bool,
    ) -> Stoppable<()> {
        let mut left = self.steps;
        let mut saved = state.clone();
        let mut checkpoint = self.restore(ring, control, &mut left, &mut saved);
        if left < self.steps && holds(&saved) {
            *state = saved;
        } else {
            left = self.steps;
        }
        while left > 0 {
            let attempt = || {
                let mut next = state.clone();
                let mut reached = left;
                for index in (left.saturating_sub(tuning::STEPS_PER_LADDER_CHECK)..left).rev() {
                    step(&mut next, index);
                    reached = index;
                    control.advance(self.squarings)?;
                    if checkpoint.is_due() {
                        break;
                    }
                }
                Ok(holds(&next).then_some((reached, next)))
            };
            (left, *state) = insist(control, attempt)?;
            if left == 0 || checkpoint.is_due() {
                checkpoint.save(&[left], &state.each_ref());
            }
        }
        Ok(())
    }

    /// Calls `step` with each index from `steps` - 1 down to 0, until it returns false.
    #[inline(always)]
    pub fn run<const SIZE: usize>(
        self,
        ring: &R,
        control: &Control,
        state: &mut [R::Element; SIZE],
        mut step: impl FnMut(&mut [R::Element; SIZE], u64) -> bool,
    ) -> Stoppable<()> {
        let mut left = self.steps;
        let mut checkpoint =
            if const { R::RUNS_LONG } { Some(self.restore(ring, control, &mut left, state)) } else { None };
        let mut pacer = control.pacer(ring.bits(), R::LANES);
        for index in (0..left).rev() {
            if !step(state, index) {
                break;
            }
            if const { R::RUNS_LONG }
                && let Some(checkpoint) = checkpoint.as_mut().filter(|checkpoint| index == 0 || checkpoint.is_due())
            {
                checkpoint.save(&[index], &state.each_ref());
            }
            pacer.steps(self.squarings)?;
        }
        Ok(())
    }
}
