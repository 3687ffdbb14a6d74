//! A family as a source of the pipeline, for `primality search`. It is sieved piece by piece or table by table, and
//! the survivors are tested in order on all threads.

mod columns;
mod easy_rows;
mod job;
mod members;
mod obstructed_rows;
mod open_columns;
mod range_source;
mod remaining;
mod table_source;
mod task;
mod work;

pub use columns::Column;
pub use job::{SearchJob, Survival};
pub use table_source::Sieving;
