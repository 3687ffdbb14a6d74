//! What long work needs around it: cancellation, progress, checkpoints, threads and messages.

pub mod control;
pub mod event;
pub mod parallel;
pub mod shelf;
pub mod stored;
pub mod text;
