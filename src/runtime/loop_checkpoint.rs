//! When one loop saves its state, and under what name.

use super::control::{Control, Stoppable};
use super::number_checkpoint::{LoopState, NumberCheckpoints};
use super::stored::{self, Digest};
use num_bigint::BigUint;
use std::time::{Duration, Instant};
use xxhash_rust::xxh3::Xxh3Default;

pub struct LoopCheckpoint<'a> {
    control: &'a Control,
    file: &'a NumberCheckpoints,
    /// For each lane, the digest under which its state is stored.
    works: Vec<Digest>,
    due: Instant,
}

impl<'a> LoopCheckpoint<'a> {
    /// `None` if the run keeps no checkpoints.
    ///
    /// The name and the inputs of each lane must determine the loop. Stored states are found by them, so a loop
    /// that changes its meaning must change its name.
    pub fn new(control: &'a Control, name: &str, inputs: &[Vec<BigUint>]) -> Option<Self> {
        let file = control.checkpoints()?;
        let digest = |inputs: &Vec<BigUint>| {
            let mut hasher = Xxh3Default::new();
            hasher.update(name.as_bytes());
            if control.is_rerun() {
                hasher.update(b" again");
            }
            inputs.iter().for_each(|number| stored::hash_number(number, &mut hasher));
            Digest(hasher.digest())
        };
        let due = Instant::now() + file.pause_after(Duration::ZERO);
        Some(Self { control, file, works: inputs.iter().map(digest).collect(), due })
    }

    /// The state that each lane saved last. Lanes go in step, so all must have come equally far.
    pub fn restore(&self) -> Option<Vec<LoopState>> {
        let states: Vec<LoopState> = self.works.iter().map(|&work| self.file.find(work)).collect::<Option<_>>()?;
        let is_level =
            |state: &LoopState| state.steps == states[0].steps && state.residue_count() == states[0].residue_count();
        states.iter().all(is_level).then_some(states)
    }

    pub fn is_due(&self) -> bool {
        Instant::now() >= self.due
    }

    /// Making each lane's residues counts toward the cost of saving. A failed write is only a warning.
    pub fn save(&mut self, steps: &[u64], residues: impl FnOnce() -> Stoppable<Vec<Vec<BigUint>>>) -> Stoppable<()> {
        let started = Instant::now();
        let states = self.works.iter().zip(residues()?).map(|(&work, residues)| LoopState::new(work, steps, residues));
        if let Err(error) = self.file.put(states.collect()) {
            self.control.warn(&format!("{error:#}; the test continues without this checkpoint"));
        }
        self.due = Instant::now() + self.file.pause_after(started.elapsed());
        Ok(())
    }
}
