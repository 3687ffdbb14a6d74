//! The handle through which long work learns of its deadline, saves its state and shows its progress.

use super::event::Event;
use super::number_checkpoint::NumberCheckpoints;
use arrayvec::ArrayVec;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

pub use crate::verdict::Stop;

pub type Stoppable<T> = Result<T, Stop>;

/// How far one piece of work has come. Workers write it and a display reads it.
#[derive(Debug, Default)]
pub struct Meter {
    stage: Mutex<Option<(&'static str, Instant)>>,
    note: Mutex<Note>,
    done: AtomicU64,
    /// The part of `done` that an earlier run did.
    skipped: AtomicU64,
    total: AtomicU64,
}

/// What a piece of work says about itself, beside its stage.
#[derive(Debug, Clone, Default)]
pub struct Note {
    pub lines: Vec<String>,
    /// Whether an unknown number of stages may follow, so that the time left in this one would mislead.
    pub is_open_ended: bool,
}

/// One look at a [`Meter`].
pub struct Reading {
    pub stage: &'static str,
    pub note: Note,
    pub share_done: f64,
    pub share_skipped: f64,
    pub elapsed: Duration,
}

impl Meter {
    /// `None` while no stage is running.
    pub fn read(&self) -> Option<Reading> {
        let (stage, started) = (*self.stage.lock().expect("no holder panics"))?;
        let share = |steps: &AtomicU64| (steps.load(Relaxed) as f64 / self.total.load(Relaxed).max(1) as f64).min(1.0);
        Some(Reading {
            stage,
            note: self.note.lock().expect("no holder panics").clone(),
            share_done: share(&self.done),
            share_skipped: share(&self.skipped),
            elapsed: started.elapsed(),
        })
    }
}

#[derive(Clone, Default)]
pub struct Control {
    deadline: Option<Instant>,
    /// At most two flags: one cancels the whole run, and one cancels a part of it.
    cancellations: ArrayVec<Arc<AtomicBool>, 2>,
    meter: Option<Arc<Meter>>,
    checkpoints: Option<Arc<NumberCheckpoints>>,
    warn: Option<fn(&str)>,
    notify: Option<fn(&str)>,
    skips_checks: bool,
    is_rerun: bool,
    has_busy_threads: bool,
    observer: Option<Arc<dyn Fn(Event) + Send + Sync>>,
}

impl Control {
    /// The time allowed counts from now.
    pub fn new(timeout: Option<Duration>, meter: Option<Arc<Meter>>) -> Self {
        Self::default().starting_now(timeout, meter)
    }

    /// The same settings, for other work with a deadline and a meter of its own.
    pub fn starting_now(&self, timeout: Option<Duration>, meter: Option<Arc<Meter>>) -> Self {
        Self { deadline: timeout.and_then(|allowed| Instant::now().checked_add(allowed)), meter, ..self.clone() }
    }

    /// `None` if there is no deadline.
    pub fn time_left(&self) -> Option<Duration> {
        Some(self.deadline?.saturating_duration_since(Instant::now()))
    }

    pub fn with_meter(self, meter: Arc<Meter>) -> Self {
        Self { meter: Some(meter), ..self }
    }

    /// The same deadline, for inner work whose steps are neither counted nor observed.
    pub fn inner(&self) -> Self {
        Self { meter: None, ..self.unobserved() }
    }

    pub fn unobserved(&self) -> Self {
        Self { observer: None, ..self.clone() }
    }

    pub fn with_checkpoints(self, checkpoints: Option<Arc<NumberCheckpoints>>) -> Self {
        Self { checkpoints, ..self }
    }

    /// Turns the error checks off for work whose result the caller checks in another way.
    pub fn checked_if(&self, wants_checks: bool) -> Self {
        Self { skips_checks: self.skips_checks || !wants_checks, ..self.clone() }
    }

    pub fn wants_checks(&self) -> bool {
        !self.skips_checks
    }

    /// For work that is done again, to confirm its result. The second run has checkpoints of its own. A
    /// third has none, since one of the saved states is then wrong.
    pub fn for_rerun(&self) -> Self {
        let checkpoints = self.checkpoints.clone().filter(|_| !self.is_rerun);
        Self { is_rerun: true, checkpoints, ..self.inner() }
    }

    pub fn is_rerun(&self) -> bool {
        self.is_rerun
    }

    /// Marks that the caller already keeps every thread busy, so that this work's jobs may all run on one thread.
    pub fn with_busy_threads(self) -> Self {
        Self { has_busy_threads: true, ..self }
    }

    pub fn has_busy_threads(&self) -> bool {
        self.has_busy_threads
    }

    /// Raising the flag stops the work.
    pub fn with_cancellation(mut self, cancelled: Arc<AtomicBool>) -> Self {
        self.cancellations.push(cancelled);
        self
    }

    pub fn with_warnings(self, warn: fn(&str)) -> Self {
        Self { warn: Some(warn), ..self }
    }

    /// A notice says what the work is doing, where a warning says that something is wrong.
    pub fn with_notices(self, notify: fn(&str)) -> Self {
        Self { notify: Some(notify), ..self }
    }

    pub fn notify(&self, text: &str) {
        self.notify.into_iter().for_each(|notify| notify(text));
    }

    pub fn with_observer(self, observer: impl Fn(Event) + Send + Sync + 'static) -> Self {
        Self { observer: Some(Arc::new(observer)), ..self }
    }

    pub fn checkpoints(&self) -> Option<&NumberCheckpoints> {
        self.checkpoints.as_deref()
    }

    pub fn warn(&self, text: &str) {
        self.warn.into_iter().for_each(|warn| warn(text));
    }

    #[inline(always)]
    pub fn is_observed(&self) -> bool {
        self.observer.is_some()
    }

    /// The event is made only if there is an observer.
    #[inline(always)]
    pub fn observe(&self, event: impl FnOnce() -> Event) {
        if let Some(observer) = &self.observer {
            observer(event());
        }
    }

    /// Counts steps that an earlier run did.
    pub fn skip(&self, steps: u64) {
        if let Some(meter) = &self.meter {
            meter.done.fetch_add(steps, Relaxed);
            meter.skipped.fetch_add(steps, Relaxed);
        }
    }

    /// Starts a stage that will call [`Self::advance`] for `total_steps` in all. Users read its name, which
    /// may be empty if the work has no other stage.
    pub fn begin(&self, stage: &'static str, total_steps: u64) {
        if let Some(meter) = &self.meter {
            meter.done.store(0, Relaxed);
            meter.skipped.store(0, Relaxed);
            meter.total.store(total_steps, Relaxed);
            *meter.stage.lock().expect("no holder panics") = Some((stage, Instant::now()));
        }
    }

    /// The note is made only if there is a meter.
    pub fn describe(&self, note: impl FnOnce() -> Note) {
        if let Some(meter) = &self.meter {
            *meter.note.lock().expect("no holder panics") = note();
        }
    }

    /// Counts steps for the progress bar, and then checks whether the work must stop.
    pub fn advance(&self, steps: u64) -> Stoppable<()> {
        if let Some(meter) = &self.meter {
            meter.done.fetch_add(steps, Relaxed);
        }
        self.check_for_stop()
    }

    /// Returns an error if the work has been cancelled or has run out of time.
    pub fn check_for_stop(&self) -> Stoppable<()> {
        if self.cancellations.iter().any(|flag| flag.load(Relaxed)) {
            return Err(Stop::Cancelled);
        }
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) { Err(Stop::TimedOut) } else { Ok(()) }
    }

    /// A counter for a loop of products of `bits` bits, in `lanes` lanes at once.
    pub fn pacer(&self, bits: u64, lanes: usize) -> Pacer<'_> {
        self.pacer_for_steps_of((bits / 64 + 1).saturating_pow(2), lanes)
    }

    /// A counter for a loop whose steps each take as long as so many products of two words.
    pub fn pacer_for_steps_of(&self, word_products: u64, lanes: usize) -> Pacer<'_> {
        // About a millisecond between two looks at the clock.
        let block = ((1 << 19) / word_products.max(1)).clamp(1, 4096);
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
    pub fn step(&mut self) -> Stoppable<()> {
        self.steps(1)
    }

    #[inline(always)]
    pub fn steps(&mut self, count: u64) -> Stoppable<()> {
        if self.left > count {
            self.left -= count;
            return Ok(());
        }
        let done = self.block - std::mem::replace(&mut self.left, self.block) + count;
        self.control.advance(done * self.lanes)
    }
}
