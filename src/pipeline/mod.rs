//! The runner of resumable jobs, and the ordered parallel pipeline whose source is files or a family.

mod answers;
mod batch_prover;
mod checkpoint;
pub mod files;
pub mod output_file;
mod pace;
mod resumable_writer;
mod runner;
mod saved_file;
mod scheduler;
pub mod search;
mod shard;
mod sink;
mod slow_work;
mod tally;
mod tester;

pub use batch_prover::{BatchProver, Secrecy};
pub use pace::Pace;
pub use runner::{Ending, JobDescription, Progress, ProofEnding, Runner};
pub use saved_file::Role;
pub use scheduler::Listener;
pub use shard::Shard;
pub use slow_work::{Phase, SlowWorkList};
pub use tally::Tally;
