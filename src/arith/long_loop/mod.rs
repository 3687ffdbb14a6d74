//! The one driver of long loops, with the parts that let a test survive a kill or a hardware error.

mod callback;
mod check;
mod checkpoint;
mod driver;
mod guarded;
mod retries;

pub use callback::{AtPoints, NoCallback};
pub use check::{Check, Judgement, NoCheck, Stretch};
pub use checkpoint::RingCheckpoint;
pub use driver::{LongLoop, Steps};
pub use guarded::Guarded;
pub use retries::{confirmed, is_checked, twice, until_checked};
