//! What long work needs around it: cancellation, progress, checkpoints, threads, memory and messages.

pub mod buffer;
pub mod control;
pub mod deadline;
pub mod event;
pub mod exact;
pub mod files;
pub mod loop_checkpoint;
pub mod number_checkpoint;
pub mod parallel;
pub mod sort;
pub mod stored;
pub mod text;
