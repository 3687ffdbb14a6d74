//! Keeps the display of a search fresh while its thread waits for results.

use crate::run::pipeline::Listener;
use crate::run::tally::Tally;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard};
use std::time::Duration;

const TICK: Duration = Duration::from_millis(100);

pub struct Shown<L> {
    pub listener: L,
    pub tally: Tally,
    pub share_done: Option<f64>,
}

pub struct Display<L>(Mutex<Shown<L>>);

impl<L: Listener> Display<L> {
    pub fn during<T>(listener: L, work: impl FnOnce(&Self) -> T) -> T {
        let display = &Self(Mutex::new(Shown { listener, tally: Tally::default(), share_done: None }));
        std::thread::scope(|scope| {
            let (_running, stopped) = mpsc::channel::<()>();
            // Without this thread the search is merely silent.
            let _ = std::thread::Builder::new().spawn_scoped(scope, move || {
                while stopped.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                    let Shown { listener, tally, share_done } = &mut *display.shown();
                    listener.progress(tally, *share_done);
                }
            });
            work(display)
        })
    }

    pub fn shown(&self) -> MutexGuard<'_, Shown<L>> {
        self.0.lock().expect("no holder panics")
    }
}
