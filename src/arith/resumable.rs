//! Loops that save their state in a checkpoint, and carry on from one.

use super::natural::Natural;
use super::ring::{Ring, first_value};
use crate::runtime::control::{Control, Timed};
use crate::runtime::number_checkpoint::{self, LoopState, Value};
use crate::runtime::stored::Digest;
use num_bigint::BigUint;
use num_traits::One;
use std::time::{Duration, Instant};
use xxhash_rust::xxh3::Xxh3Default;

/// The marks of one loop, in a ring of one lane.
pub struct RingCheckpoint<'a, R> {
    ring: &'a R,
    control: &'a Control,
    /// `None` without a checkpoints.
    work: Option<Digest>,
    due: Instant,
}

fn modulus<R: Ring>(ring: &R) -> R::Int {
    ring.values(&ring.negative(&ring.one())).swap_remove(0) + R::Int::one()
}

impl<'a, R: Ring> RingCheckpoint<'a, R> {
    /// With the modulus, the name and the inputs must determine the loop. Stored marks depend on
    /// them, so a loop that changes its meaning must change its name.
    pub fn new(ring: &'a R, control: &'a Control, name: &str, inputs: impl FnOnce() -> Vec<BigUint>) -> Self {
        let work = control.checkpoints().map(|_| {
            let mut hasher = Xxh3Default::new();
            hasher.update(name.as_bytes());
            for number in [modulus(ring).into()].into_iter().chain(inputs()) {
                hasher.update(&number.bits().to_le_bytes());
                hasher.update(&number.to_bytes_le());
            }
            Digest(hasher.digest())
        });
        Self { ring, control, work, due: Instant::now() + number_checkpoint::pause_after(Duration::ZERO) }
    }

    pub fn restore<const STEPS: usize, const VALUES: usize>(&self) -> Option<([u64; STEPS], [R::Element; VALUES])> {
        let (mark, modulus) = (self.control.checkpoints()?.find(self.work?)?, modulus(self.ring));
        let values: Vec<_> = mark.values.iter().map(|value| self.ring.element(|_| modulus.reduce(&value.0))).collect();
        Some((mark.steps.try_into().ok()?, values.try_into().ok()?))
    }

    pub fn is_due(&self) -> bool {
        self.work.is_some() && Instant::now() >= self.due
    }

    pub fn save(&mut self, steps: &[u64], values: &[&R::Element]) {
        let (Some(checkpoints), Some(work), started) = (self.control.checkpoints(), self.work, Instant::now()) else {
            return;
        };
        let values = values.iter().map(|value| Value(first_value(self.ring, value))).collect();
        if let Err(error) = checkpoints.put(LoopState { work, steps: steps.to_vec(), values }) {
            self.control.warn(&format!("{error:#}; the test goes on"));
        }
        self.due = Instant::now() + number_checkpoint::pause_after(started.elapsed());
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
