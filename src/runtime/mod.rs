//! What long work needs around it: cancellation, progress, checkpoints, threads and messages.

pub mod control;
pub mod parallel;
pub mod shelf;
pub mod step;
pub mod stored;
pub mod text;
