//! The one ordered parallel pipeline, whose source is files or a family, with its checkpoints and shards.

mod answers;
mod checkpoint;
pub mod files;
mod pipeline;
pub mod search;
mod shard;
mod sink;
mod slow_work;
mod tally;
mod tester;

pub use answers::Answers;
pub use checkpoint::Identity;
pub use pipeline::{Ending, Listener, run};
pub use shard::Shard;
pub use sink::{Sink, Skip};
pub use slow_work::SlowWorkList;
pub use tally::Tally;
pub use tester::Tester;
