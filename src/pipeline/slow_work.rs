//! The slow numbers that are being worked on, for a display to look at.

use crate::runtime::control::Meter;
use std::sync::{Arc, Mutex};
use std::time::Instant;

#[derive(Clone, Copy, PartialEq)]
pub enum Phase {
    Sieve,
    Evaluation,
    /// A test, or whatever else the command is for.
    Main,
    /// A test whose own check misses half of all hardware errors.
    LucasLehmer,
}

#[derive(Clone)]
pub struct SlowWork {
    pub phase: Phase,
    pub label: String,
    pub expected_seconds: f64,
    pub started: Instant,
    pub meter: Arc<Meter>,
}

#[derive(Clone, Default)]
pub struct SlowWorkList(Arc<Mutex<Vec<SlowWork>>>);

impl SlowWorkList {
    /// Lists the work for as long as it runs.
    pub fn during<T>(
        &self,
        phase: Phase,
        label: String,
        expected_seconds: f64,
        work: impl FnOnce(Arc<Meter>) -> T,
    ) -> T {
        let meter = Arc::<Meter>::default();
        let entry = SlowWork { phase, label, expected_seconds, started: Instant::now(), meter: meter.clone() };
        self.0.lock().expect("no holder panics").push(entry);
        let outcome = work(meter.clone());
        self.0.lock().expect("no holder panics").retain(|entry| !Arc::ptr_eq(&entry.meter, &meter));
        outcome
    }

    /// Oldest first.
    pub fn running(&self) -> Vec<SlowWork> {
        self.0.lock().expect("no holder panics").clone()
    }
}
