//! Keeps a deadline even where the work does not look at the clock.
//!
//! At the largest sizes, one product or one division takes many seconds. So such work runs on a thread of
//! its own. If that overruns, it is left behind, and ends by itself at its next look at the clock.

use super::control::{Control, Stop, Stoppable};
use super::parallel;
use std::any::Any;
use std::sync::Mutex;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::JoinHandle;
use std::time::Duration;

/// How long past the deadline work that checks the clock has to return its partial result.
const GRACE: Duration = Duration::from_millis(400);
/// An abandoned thread may hold gigabytes, so new work waits while they outnumber the cores by this many.
const MOST_LEFT_BEHIND: usize = 4;

static LEFT_BEHIND: Mutex<Vec<JoinHandle<()>>> = Mutex::new(Vec::new());

fn has_room() -> bool {
    let mut threads = LEFT_BEHIND.lock().expect("no holder panics");
    threads.retain(|thread| !thread.is_finished());
    threads.len() < MOST_LEFT_BEHIND + parallel::threads()
}

/// With no deadline, the work runs on the caller's thread.
pub fn keep<T: Send + 'static>(control: &Control, work: impl FnOnce(&Control) -> T + Send + 'static) -> Stoppable<T> {
    if control.time_left().is_none() {
        return Ok(work(control));
    }
    let outcome = on_own_thread(control, Box::new(|control| Box::new(work(control))))?;
    Ok(*outcome.downcast().expect("it is what the work returned"))
}

type AnyResult = Box<dyn Any + Send>;
type Work = Box<dyn FnOnce(&Control) -> AnyResult + Send>;

/// It is not generic, so that the channels and the thread are compiled only once.
fn on_own_thread(control: &Control, work: Work) -> Stoppable<AnyResult> {
    while !has_room() {
        control.check_for_stop()?;
        std::thread::sleep(Duration::from_millis(10));
    }
    // The work is sent once the thread exists, so that it is still at hand if the system refuses one.
    let (to_thread, from_caller) = mpsc::channel::<Box<dyn FnOnce() -> AnyResult + Send>>();
    let (to_caller, from_thread) = mpsc::channel();
    let Ok(thread) = parallel::spawn(move || from_caller.iter().take(1).for_each(|work| drop(to_caller.send(work()))))
    else {
        return Ok(work(control));
    };
    let own = control.clone();
    to_thread.send(Box::new(move || work(&own))).expect("the thread waits for it");
    match from_thread.recv_timeout(control.time_left().unwrap_or_default().saturating_add(GRACE)) {
        Ok(outcome) => Ok(outcome),
        Err(RecvTimeoutError::Timeout) => {
            LEFT_BEHIND.lock().expect("no holder panics").push(thread);
            Err(Stop::TimedOut)
        }
        Err(RecvTimeoutError::Disconnected) => std::panic::resume_unwind(thread.join().expect_err("it sent nothing")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn work_that_never_looks_at_the_clock_is_left_behind() {
        let (_release, released) = mpsc::channel::<()>();
        assert_eq!(keep(&Control::new(Some(Duration::ZERO), None), move |_| released.recv()), Err(Stop::TimedOut));
        assert_eq!(keep(&Control::new(Some(Duration::from_secs(600)), None), |_| 7), Ok(7));
    }
}
