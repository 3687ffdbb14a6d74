//! When one loop saves its state, and under what name.

use super::control::Control;
use super::number_checkpoint::{LoopState, NumberCheckpoints, Value};
use super::stored::Digest;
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
    pub fn new(control: &'a Control, name: &str, inputs: impl FnOnce() -> Vec<BigUint>) -> Option<Self> {
        let file = control.checkpoints()?;
        let mut hasher = Xxh3Default::new();
        hasher.update(name.as_bytes());
        for number in inputs() {
            hasher.update(&number.bits().to_le_bytes());
            hasher.update(&number.to_bytes_le());
        }
        let due = Instant::now() + file.pause_after(Duration::ZERO);
        Some(Self { control, file, work: Digest(hasher.digest()), due })
    }

    /// The step counts and the residues that were saved last.
    pub fn restore(&self) -> Option<(Vec<u64>, Vec<BigUint>)> {
        let state = self.file.find(self.work)?;
        Some((state.steps, state.values.into_iter().map(|value| value.0).collect()))
    }

    pub fn is_due(&self) -> bool {
        Instant::now() >= self.due
    }

    /// Making the residues counts toward the cost of saving. A failed write is only a warning.
    pub fn save(&mut self, steps: &[u64], residues: impl FnOnce() -> Vec<BigUint>) {
        let started = Instant::now();
        let values = residues().into_iter().map(Value).collect();
        if let Err(error) = self.file.put(LoopState { work: self.work, steps: steps.to_vec(), values }) {
            self.control.warn(&format!("{error:#}; the test goes on"));
        }
        self.due = Instant::now() + self.file.pause_after(started.elapsed());
    }
}
