//! The ordered parallel pipeline of `primality test`, with its checkpoints and shards.

mod answers;
mod checkpoint;
mod double_check;
mod feed;
mod job;
mod limits;
mod pipeline;
pub mod search;
mod sink;
mod slow_work;
mod tally;
mod wave;
mod word_filter;
mod worker;

pub use answers::Answers;
pub use checkpoint::Identity;
pub use feed::Feed;
pub use job::{Job, Shard};
pub use limits::Limits;
pub use pipeline::{Ending, Listener, run};
pub use sink::Sink;
pub use slow_work::SlowWorkList;
pub use tally::Tally;
