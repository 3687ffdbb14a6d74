//! The handle through which long work learns of its deadline and reports its progress.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

/// The deadline passed before the work was done.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct TimedOut;

pub type Timed<T> = Result<T, TimedOut>;

/// How far one piece of work has come. Workers write it and a display reads it.
#[derive(Debug, Default)]
pub struct Meter {
    stage: Mutex<Option<(&'static str, Instant)>>,
    done: AtomicU64,
    total: AtomicU64,
}

/// One look at a [`Meter`].
pub struct Reading {
    pub stage: &'static str,
    pub share_done: f64,
    pub elapsed: Duration,
}

impl Meter {
    /// `None` while no stage is running.
    pub fn read(&self) -> Option<Reading> {
        let (stage, started) = (*self.stage.lock().expect("no holder panics"))?;
        let share = self.done.load(Relaxed) as f64 / self.total.load(Relaxed).max(1) as f64;
        Some(Reading { stage, share_done: share.min(1.0), elapsed: started.elapsed() })
    }
}

#[derive(Debug, Clone, Default)]
pub struct Control {
    deadline: Option<Instant>,
    meter: Option<Arc<Meter>>,
}

impl Control {
    /// The time allowed counts from now.
    pub fn new(timeout: Option<Duration>, meter: Option<Arc<Meter>>) -> Self {
        Self { deadline: timeout.and_then(|allowed| Instant::now().checked_add(allowed)), meter }
    }

    /// The same deadline, for inner work whose steps are not to be counted.
    pub fn without_meter(&self) -> Self {
        Self { deadline: self.deadline, meter: None }
    }

    /// Starts a stage that will call [`Self::advance`] for `total_steps` in all.
    pub fn begin(&self, stage: &'static str, total_steps: u64) {
        if let Some(meter) = &self.meter {
            meter.done.store(0, Relaxed);
            meter.total.store(total_steps, Relaxed);
            *meter.stage.lock().expect("no holder panics") = Some((stage, Instant::now()));
        }
    }

    pub fn advance(&self, steps: u64) -> Timed<()> {
        if let Some(meter) = &self.meter {
            meter.done.fetch_add(steps, Relaxed);
        }
        match self.deadline {
            Some(deadline) if Instant::now() >= deadline => Err(TimedOut),
            _ => Ok(()),
        }
    }

    /// A counter for a loop of products of `bits` bits, in `lanes` lanes at once.
    pub fn pacer(&self, bits: u64, lanes: usize) -> Pacer<'_> {
        // About a millisecond of quadratic products between two looks at the clock.
        let block = ((1 << 19) / (bits / 64 + 1).saturating_pow(2)).clamp(1, 4096);
        Pacer { control: self, block, left: block, lanes: lanes as u64 }
    }
}

/// Calls [`Control::advance`] once a block, so that a step costs only a decrement.
pub struct Pacer<'a> {
    control: &'a Control,
    block: u64,
    left: u64,
    lanes: u64,
}

impl Pacer<'_> {
    #[inline(always)]
    pub fn step(&mut self) -> Timed<()> {
        self.left -= 1;
        if self.left > 0 {
            return Ok(());
        }
        self.left = self.block;
        self.control.advance(self.block * self.lanes)
    }
}
