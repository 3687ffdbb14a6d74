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
    work: Digest,
    due: Instant,
}

impl<'a> LoopCheckpoint<'a> {
    /// `None` if the run keeps no checkpoints.
    ///
    /// The name and the inputs must determine the loop. Stored states are found by them, so a loop
    /// that changes its meaning must change its name.
    pub fn new(control: &'a Control, name: &str, inputs: &[BigUint]) -> Option<Self> {
        let file = control.checkpoints()?;
        let mut hasher = Xxh3Default::new();
        hasher.update(name.as_bytes());
        if control.is_rerun() {
            hasher.update(b" again");
        }
        inputs.iter().for_each(|number| stored::hash_number(number, &mut hasher));
        let due = Instant::now() + file.pause_after(Duration::ZERO);
        Some(Self { control, file, work: Digest(hasher.digest()), due })
    }

    /// The state that was saved last.
    pub fn restore(&self) -> Option<LoopState> {
        self.file.find(self.work)
    }

    pub fn is_due(&self) -> bool {
        Instant::now() >= self.due
    }

    /// Making the residues counts toward the cost of saving. A failed write is only a warning.
    pub fn save(&mut self, steps: &[u64], residues: impl FnOnce() -> Stoppable<Vec<BigUint>>) -> Stoppable<()> {
        let started = Instant::now();
        if let Err(error) = self.file.put(LoopState::new(self.work, steps, residues()?)) {
            self.control.warn(&format!("{error:#}; the test goes on"));
        }
        self.due = Instant::now() + self.file.pause_after(started.elapsed());
        Ok(())
    }
}
