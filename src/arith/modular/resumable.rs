//! Loops that save their state in a checkpoint, and carry on from one.

use crate::arith::integer::natural::Natural;
use crate::arith::rings::ring::{Ring, first_value};
use crate::runtime::control::{Control, Timed};
use crate::runtime::loop_checkpoint::LoopCheckpoint;
use num_bigint::BigUint;
use num_traits::One;

/// Turns the elements of a ring of one lane into plain residues for a checkpoint, and back.
pub struct RingCheckpoint<'a, R> {
    ring: &'a R,
    checkpoint: Option<LoopCheckpoint<'a>>,
}

fn modulus<R: Ring>(ring: &R) -> R::Int {
    ring.values(&ring.negative(&ring.one())).swap_remove(0) + R::Int::one()
}

impl<'a, R: Ring> RingCheckpoint<'a, R> {
    /// The modulus is added to the inputs of [`LoopCheckpoint::new`].
    pub fn new(ring: &'a R, control: &'a Control, name: &str, inputs: impl FnOnce() -> Vec<BigUint>) -> Self {
        let with_modulus = || [modulus(ring).into()].into_iter().chain(inputs()).collect();
        Self { ring, checkpoint: LoopCheckpoint::new(control, name, with_modulus) }
    }

    pub fn restore<const STEPS: usize, const VALUES: usize>(&self) -> Option<([u64; STEPS], [R::Element; VALUES])> {
        let (steps, residues) = self.checkpoint.as_ref()?.restore()?;
        let modulus = modulus(self.ring);
        let elements: Vec<_> = residues.iter().map(|residue| self.ring.element(|_| modulus.reduce(residue))).collect();
        Some((steps.try_into().ok()?, elements.try_into().ok()?))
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
    /// Calls `step` with each index from `steps` - 1 down to 0, until it returns false.
    #[inline(always)]
    pub fn run<const SIZE: usize>(
        self,
        ring: &R,
        control: &Control,
        state: &mut [R::Element; SIZE],
        mut step: impl FnMut(&mut [R::Element; SIZE], u64) -> bool,
    ) -> Timed<()> {
        let (mut left, mut checkpoint) = (self.steps, None);
        if const { R::RUNS_LONG } {
            let inputs = || {
                let start = state.iter().map(|element| first_value(ring, element));
                let sizes = [self.steps, self.squarings].map(BigUint::from);
                sizes.into_iter().chain(self.exponent.map(Natural::to_big)).chain(start).collect()
            };
            if let Some(([saved_left], saved)) =
                checkpoint.insert(RingCheckpoint::new(ring, control, self.name, inputs)).restore()
            {
                (left, *state) = (saved_left.min(left), saved);
                control.skip((self.steps - left) * self.squarings);
            }
        }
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
