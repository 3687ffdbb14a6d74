//! The one ordered parallel pipeline, whose source is files or a family, with its checkpoints and shards.

mod answers;
mod checkpoint;
pub mod files;
pub mod output_file;
mod scheduler;
pub mod search;
mod shard;
mod side_file;
mod sink;
mod slow_work;
mod start;
mod tally;
mod tester;

pub use answers::Answers;
pub use checkpoint::{Identity, Position, Side};
pub use scheduler::{Listener, run};
pub use shard::Shard;
pub use side_file::{OldContent, SideFile};
pub use sink::{Ending, Sink};
pub use slow_work::{Phase, SlowWorkList};
pub use start::{Input, Opening, Start};
pub use tally::Tally;
pub use tester::Tester;
