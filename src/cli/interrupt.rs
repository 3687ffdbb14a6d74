//! Ctrl-C. A run prints its partial results and says how to resume, and then ends as it would have without a handler.

use super::console::{clear_bar, complain};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{OnceLock, mpsc};
use std::time::Duration;

static CAN_RESUME: AtomicBool = AtomicBool::new(false);
static PRINT_PARTIAL_RESULTS: OnceLock<Box<dyn Fn() + Send + Sync>> = OnceLock::new();

/// Printing may block on a full pipe, and Ctrl-C must still end the process.
const PATIENCE: Duration = Duration::from_secs(2);

pub fn print_before_ending(print: impl Fn() + Send + Sync + 'static) {
    let _ = PRINT_PARTIAL_RESULTS.set(Box::new(print));
    handle();
}

/// For a run that saves its place beside its output file.
pub fn suggest_resuming() {
    CAN_RESUME.store(true, Relaxed);
    handle();
}

/// It does nothing if there is a handler already, or if the signal is ignored, as it is for a job in the background.
pub fn handle() {
    let _ = ctrlc::try_set_handler(|| {
        let (running, has_ended) = mpsc::channel::<()>();
        let _ = std::thread::Builder::new().spawn(move || {
            report_interruption();
            drop(running);
        });
        let _ = has_ended.recv_timeout(PATIENCE);
        end_process();
    });
}

fn report_interruption() {
    clear_bar();
    if let Some(print) = PRINT_PARTIAL_RESULTS.get() {
        print();
    }
    if CAN_RESUME.load(Relaxed) {
        complain("interrupted; to continue, run the same command again with --resume");
    }
}

/// A shell stops its own loop only if the process dies of the signal.
#[cfg(unix)]
fn end_process() {
    let _ = signal_hook::low_level::emulate_default_handler(signal_hook::consts::SIGINT);
}

#[cfg(not(unix))]
fn end_process() {
    const STATUS_CONTROL_C_EXIT: u32 = 0xC000_013A;
    std::process::exit(STATUS_CONTROL_C_EXIT.cast_signed());
}
