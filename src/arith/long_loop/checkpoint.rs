//! Turns the terms of a loop into plain residues for its checkpoint, and back.

use super::guarded::Guarded;
use super::retries::twice;
use crate::arith::integer::natural::Natural;
use crate::arith::rings::ring::{PerLane, Ring, moduli};
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::loop_checkpoint::LoopCheckpoint;
use crate::runtime::number_checkpoint::LoopState;
use num_bigint::BigUint;

/// Each lane saves its own state. A round of a test saves the same state in a batch as it does alone.
pub struct RingCheckpoint<'a, 'c, R> {
    ring: &'a R,
    control: &'c Control,
    /// `None` if the run or the ring keeps no checkpoints.
    checkpoint: Option<LoopCheckpoint<'c>>,
}

/// For each lane, its value in each of the terms.
fn by_lanes<R: Ring>(terms: Vec<PerLane<R::Int>>) -> Vec<Vec<BigUint>> {
    let mut of_lanes = vec![Vec::new(); R::LANES];
    for values in terms {
        of_lanes.iter_mut().zip(values).for_each(|(of_lane, value)| of_lane.push(value.into()));
    }
    of_lanes
}

impl<'a, 'c, R: Ring> RingCheckpoint<'a, 'c, R> {
    /// A lane's state is keyed by `name`, its modulus, `numbers` and `terms`, which must determine the loop.
    #[inline(always)]
    pub fn new(
        ring: &'a R,
        control: &'c Control,
        name: &str,
        numbers: impl Fn(usize) -> Vec<BigUint>,
        terms: &[&Guarded<R>],
    ) -> Stoppable<Self> {
        let mut checkpoint = None;
        if const { R::HAS_SAFEGUARDS } && control.checkpoints().is_some() {
            let mut inputs = by_lanes::<R>(vec![moduli(ring)]);
            let values = terms.iter().map(|term| Ok(ring.values(term.get(control)?))).collect::<Stoppable<_>>()?;
            for (lane, (inputs, values)) in inputs.iter_mut().zip(by_lanes::<R>(values)).enumerate() {
                inputs.extend(numbers(lane).into_iter().chain(values));
            }
            checkpoint = LoopCheckpoint::new(control, name, &inputs);
        }
        Ok(Self { ring, control, checkpoint })
    }

    /// The counts and the terms that were saved last.
    #[expect(clippy::type_complexity, reason = "a name for the pair would say no more")]
    pub fn restore(&self) -> Stoppable<Option<(Vec<u64>, Vec<Guarded<'a, R>>)>> {
        let &Self { ring, control, .. } = self;
        let Some(states) = self.checkpoint.as_ref().and_then(LoopCheckpoint::restore) else { return Ok(None) };
        let moduli = twice(ring, control, || Ok(moduli(ring)))?;
        let to_term = |index: usize| {
            let value = |lane: usize| moduli[lane].reduce(states[lane].residue(index));
            Guarded::computed(ring, control, || Ok(ring.element(value)))
        };
        let terms = (0..states[0].residue_count()).map(to_term).collect::<Stoppable<_>>()?;
        if !states.iter().all(LoopState::is_intact) {
            control.warn(
                "a saved state of the test was corrupted in memory, so that part of the test is redone; the hardware \
                 may be faulty",
            );
            return Ok(None);
        }
        Ok(Some((states[0].steps.clone(), terms)))
    }

    pub fn last_saved_count(&self) -> Option<u64> {
        self.checkpoint.as_ref()?.restore()?[0].steps.last().copied()
    }

    pub fn is_due(&self) -> bool {
        self.checkpoint.as_ref().is_some_and(LoopCheckpoint::is_due)
    }

    /// A resumed run trusts the guarded terms, so they are converted twice.
    pub fn save(&mut self, steps: &[u64], guarded: &[&Guarded<R>], unchecked: &[&R::Element]) -> Stoppable<()> {
        let &mut Self { ring, control, .. } = self;
        let Some(checkpoint) = &mut self.checkpoint else { return Ok(()) };
        checkpoint.save(steps, || {
            let of_guarded = guarded.iter().map(|term| term.read(control, |term| ring.values(term)));
            let values = of_guarded.chain(unchecked.iter().map(|term| Ok(ring.values(term))));
            Ok(by_lanes::<R>(values.collect::<Stoppable<_>>()?))
        })
    }
}
