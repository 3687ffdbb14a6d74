//! The threads that share the sweeps over one number.
//!
//! A sweep takes well under a millisecond, so helpers spin between sweeps. The owner never waits
//! for a helper to turn up, only for tasks that one has begun, and whoever waits soon yields its
//! core. So a busy machine slows a team little more than it slows one thread.

use crate::runtime::parallel::Occupancy;
use std::any::Any;
use std::cell::RefCell;
use std::ops::Range;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};

const SPINS_BEFORE_YIELDING: u32 = 200;
const SPINS_BEFORE_SLEEPING: u32 = 2000;

type Task<'a> = &'a (dyn Fn(usize) + Sync);

#[derive(Default)]
struct Shared {
    /// The current work, and the tasks that nobody has begun.
    work: Mutex<Option<(Task<'static>, Range<usize>)>>,
    /// Whether it is worth taking the lock.
    has_work: AtomicBool,
    unfinished: AtomicUsize,
    /// How many of the helpers may work.
    wanted: AtomicUsize,
    is_disbanded: AtomicBool,
    /// The panic of a task, which the owner raises again once no thread uses the task any more.
    panic: Mutex<Option<Box<dyn Any + Send>>>,
}

impl Shared {
    /// The owner starts from the first task and helpers from the last, so that each keeps to the
    /// memory that is in its cache.
    fn do_tasks(&self, is_owner: bool) {
        loop {
            let claimed = self.work.lock().expect("no holder panics").as_mut().and_then(|(task, indices)| {
                let index = if is_owner { indices.next() } else { indices.next_back() }?;
                self.has_work.store(indices.start < indices.end, Relaxed);
                Some((*task, index))
            });
            let Some((task, index)) = claimed else { return };
            if let Err(payload) = panic::catch_unwind(AssertUnwindSafe(|| task(index))) {
                *self.panic.lock().expect("no holder panics") = Some(payload);
            }
            self.unfinished.fetch_sub(1, Release);
        }
    }

    fn help(&self, number: usize) {
        let mut spins = 0;
        while !self.is_disbanded.load(Relaxed) {
            if self.has_work.load(Relaxed) && number < self.wanted.load(Relaxed) {
                self.do_tasks(false);
                spins = 0;
            } else if spins < SPINS_BEFORE_SLEEPING {
                pause(&mut spins);
            } else {
                thread::park();
            }
        }
    }
}

fn pause(spins: &mut u32) {
    *spins = spins.saturating_add(1);
    if *spins < SPINS_BEFORE_YIELDING { std::hint::spin_loop() } else { thread::yield_now() }
}

/// The default team is the calling thread alone.
#[derive(Default)]
pub struct Team {
    occupancy: Option<Occupancy>,
    shared: Arc<Shared>,
    helpers: RefCell<Vec<JoinHandle<()>>>,
}

impl Team {
    /// A team whose size adapts to the cores that the tests of other numbers leave free.
    pub fn on_spare_cores() -> Self {
        Self { occupancy: Some(Occupancy::begin()), shared: Arc::default(), helpers: RefCell::default() }
    }

    pub fn size(&self) -> usize {
        self.occupancy.as_ref().map_or(1, Occupancy::fair_share)
    }

    /// Runs the tasks from 0 to `count` - 1 on at most `threads` threads.
    #[inline(always)]
    pub(super) fn for_each(&self, threads: usize, count: usize, task: impl Fn(usize) + Sync) {
        if threads == 1 { (0..count).for_each(task) } else { self.share(threads, count, &task) }
    }

    fn share(&self, threads: usize, count: usize, task: Task) {
        let mut helpers = self.helpers.borrow_mut();
        while helpers.len() + 1 < threads {
            let shared = self.shared.clone();
            let number = helpers.len();
            let Ok(helper) = thread::Builder::new().spawn(move || shared.help(number)) else { break };
            helpers.push(helper);
        }
        // SAFETY: the task is called only under a claim, and this function outlasts every claim. It cannot unwind
        // early, because `do_tasks` catches the panics of tasks.
        let task = unsafe { std::mem::transmute::<Task, Task<'static>>(task) };
        self.shared.unfinished.store(count, Relaxed);
        self.shared.wanted.store(threads - 1, Relaxed);
        *self.shared.work.lock().expect("no holder panics") = Some((task, 0..count));
        self.shared.has_work.store(true, Relaxed);
        helpers.iter().take(threads - 1).for_each(|helper| helper.thread().unpark());
        self.shared.do_tasks(true);
        let mut spins = 0;
        while self.shared.unfinished.load(Acquire) > 0 {
            pause(&mut spins);
        }
        self.shared.has_work.store(false, Relaxed);
        *self.shared.work.lock().expect("no holder panics") = None;
        let payload = self.shared.panic.lock().expect("no holder panics").take();
        if let Some(payload) = payload {
            panic::resume_unwind(payload);
        }
    }
}

impl Drop for Team {
    fn drop(&mut self) {
        self.shared.is_disbanded.store(true, Relaxed);
        self.helpers.get_mut().iter().for_each(|helper| helper.thread().unpark());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_reaches_the_owner_only_after_every_task_has_ended() {
        let team = Team::default();
        for failing in [0, 7] {
            let finished = AtomicUsize::new(0);
            let task = |index: usize| {
                assert_ne!(index, failing, "this task is meant to panic");
                thread::sleep(std::time::Duration::from_millis(2));
                finished.fetch_add(1, Relaxed);
            };
            assert!(panic::catch_unwind(AssertUnwindSafe(|| team.for_each(3, 8, task))).is_err());
            assert_eq!(finished.load(Relaxed), 7);
        }
    }
}
