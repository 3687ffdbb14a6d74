//! Saves the chain of one number of a batch, among the checkpoints of that batch's other long loops.

use crate::proof::chain::Chain;
use crate::runtime::control::Control;
use crate::runtime::loop_checkpoint::LoopCheckpoint;
use num_bigint::BigUint;

/// The one value of its state has the bytes, lowest first, of the JSON in a `prove` checkpoint of version 1.
const LOOP_NAME: &str = "chain of curves 1";

pub struct ChainInBatch<'a> {
    checkpoint: Option<LoopCheckpoint<'a>>,
    has_state: bool,
}

impl<'a> ChainInBatch<'a> {
    /// Replaces the chain by the saved one, if there is one.
    pub fn new(control: &'a Control, chain: &mut Chain) -> Self {
        let checkpoint = LoopCheckpoint::new(control, LOOP_NAME, &[vec![chain.number.clone()]]);
        let state = checkpoint.as_ref().and_then(|checkpoint| checkpoint.restore()?.pop());
        let state = state.filter(|state| state.residue_count() == 1);
        let saved = state.and_then(|state| serde_json::from_slice::<Chain>(&state.residue(0).to_bytes_le()).ok());
        let has_state = saved.filter(|saved| saved.number == chain.number).map(|saved| *chain = saved).is_some();
        Self { checkpoint, has_state }
    }

    fn save(&mut self, chain: &Chain) {
        let Some(checkpoint) = &mut self.checkpoint else { return };
        let bytes = serde_json::to_vec(chain).expect("a chain has only strings as keys");
        self.has_state |= checkpoint.save(&[], || Ok(vec![vec![BigUint::from_bytes_le(&bytes)]])).is_ok();
    }

    pub fn save_if_due(&mut self, chain: &Chain) {
        if self.checkpoint.as_ref().is_some_and(LoopCheckpoint::is_due) {
            self.save(chain);
        }
    }

    /// A long proof is saved even when it is finished, since its answer may have to wait for earlier numbers.
    pub fn save_at_end(&mut self, chain: &Chain, was_stopped: bool) {
        if self.has_state || was_stopped {
            self.save(chain);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::runtime::number_checkpoint::NumberCheckpoints;

    #[test]
    fn the_sample_of_the_first_format_opens_whole() {
        let checkpoints = NumberCheckpoints::open("tests/samples/chain-of-curves-1".as_ref(), true).unwrap();
        let control = &Control::default().with_checkpoints(Some(checkpoints.into()));
        for (offset, links) in [(67u32, 7), (69, 0)] {
            let mut chain = Chain { number: BigUint::from(10u32).pow(150) + offset, links: Vec::new() };
            ChainInBatch::new(control, &mut chain);
            assert_eq!(chain.links.len(), links);
        }
    }
}
