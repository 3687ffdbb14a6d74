//! The life of a resumable job: it claims its files, starts or resumes, saves its state, and finishes.
//!
//! A command describes its job, and the runner owns every file of that job.

mod claim;
mod finished;
mod lines;
mod proof;
mod start;

pub use claim::{JobDescription, Runner};
pub use lines::{Ending, LineJob, Progress};
pub use proof::ProofEnding;
pub use start::Candidates;
