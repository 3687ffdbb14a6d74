//! Turns the terms of a loop into plain residues for its checkpoint, and back.

use super::guarded::Guarded;
use super::retries::twice;
use crate::arith::integer::natural::Natural;
use crate::arith::rings::ring::{Ring, first_modulus, first_value};
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::loop_checkpoint::LoopCheckpoint;
use num_bigint::BigUint;

pub struct RingCheckpoint<'a, 'c, R> {
    ring: &'a R,
    control: &'c Control,
    /// `None` if the run or the ring keeps no checkpoints.
    checkpoint: Option<LoopCheckpoint<'c>>,
}

impl<'a, 'c, R: Ring> RingCheckpoint<'a, 'c, R> {
    /// A saved state is found by the name, the modulus, the numbers and the terms. They must determine the loop.
    #[inline(always)]
    pub fn new(
        ring: &'a R,
        control: &'c Control,
        name: &str,
        numbers: impl FnOnce() -> Vec<BigUint>,
        terms: &[&Guarded<R>],
    ) -> Stoppable<Self> {
        let mut checkpoint = None;
        if const { R::HAS_SAFEGUARDS } && control.checkpoints().is_some() {
            assert_eq!(R::LANES, 1, "a saved state belongs to one number");
            let mut inputs = vec![first_modulus(ring).into()];
            inputs.extend(numbers());
            for term in terms {
                inputs.push(first_value(ring, term.get(control)?));
            }
            checkpoint = LoopCheckpoint::new(control, name, &inputs);
        }
        Ok(Self { ring, control, checkpoint })
    }

    /// The counts and the terms that were saved last.
    #[expect(clippy::type_complexity, reason = "a name for the pair would say no more")]
    pub fn restore(&self) -> Stoppable<Option<(Vec<u64>, Vec<Guarded<'a, R>>)>> {
        let &Self { ring, control, .. } = self;
        let Some(state) = self.checkpoint.as_ref().and_then(LoopCheckpoint::restore) else { return Ok(None) };
        let modulus = twice(ring, control, || Ok(first_modulus(ring)))?;
        let to_term = |residue| Guarded::computed(ring, control, || Ok(ring.element(|_| modulus.reduce(residue))));
        let terms = state.residues().map(to_term).collect::<Stoppable<_>>()?;
        if !state.is_intact() {
            control.warn("a saved state has changed in memory, so its work is redone; the hardware may be faulty");
            return Ok(None);
        }
        Ok(Some((state.steps, terms)))
    }

    pub fn last_saved_count(&self) -> Option<u64> {
        self.checkpoint.as_ref()?.restore()?.steps.last().copied()
    }

    pub fn is_due(&self) -> bool {
        self.checkpoint.as_ref().is_some_and(LoopCheckpoint::is_due)
    }

    /// A resumed run trusts the guarded terms, so they are converted twice.
    pub fn save(&mut self, steps: &[u64], guarded: &[&Guarded<R>], unchecked: &[&R::Element]) -> Stoppable<()> {
        let &mut Self { ring, control, .. } = self;
        let Some(checkpoint) = &mut self.checkpoint else { return Ok(()) };
        checkpoint.save(steps, || {
            let of_guarded = guarded.iter().map(|term| term.read(control, |term| first_value(ring, term)));
            of_guarded.chain(unchecked.iter().map(|term| Ok(first_value(ring, term)))).collect()
        })
    }
}
