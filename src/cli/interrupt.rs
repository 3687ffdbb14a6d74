//! Ctrl-C. A run that can be resumed says so, and then ends as it would have without a handler.

use super::console::{clear_bar, complain};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

static CAN_RESUME: AtomicBool = AtomicBool::new(false);

/// For a run that saves its place beside its output file.
pub fn suggest_resuming() {
    CAN_RESUME.store(true, Relaxed);
    handle();
}

/// It does nothing if there is a handler already, or if the signal is ignored, as it is for a job in the background.
pub fn handle() {
    let _ = ctrlc::try_set_handler(|| {
        if CAN_RESUME.load(Relaxed) {
            clear_bar();
            complain("interrupted; to continue, run the same command again with --resume");
        }
        end_process();
    });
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
