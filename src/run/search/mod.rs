//! A family as a source of the pipeline, for `primality search`. It is sieved piece by piece, and the
//! survivors are tested in order on all threads.

mod course;
mod easy_rows;
mod job;
mod members;
mod open_columns;
mod task;
mod work;

pub use course::Course;
pub use job::{SearchJob, Survival};
