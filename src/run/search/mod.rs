//! `primality search`: sieves a family piece by piece, and tests the survivors in order on all threads.

mod display;
mod job;
mod members;
mod run;

pub use job::{SearchJob, Survival};
pub use run::{run, start};
