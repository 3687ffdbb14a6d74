//! The one owner of output files. It keeps other runs away, and never lets results or saved work be lost.

mod access;
mod beside;
mod claim;
mod finished;
mod writer;

pub use beside::Beside;
pub use claim::{OutputFile, is_regular};
pub use finished::FinishedJob;
pub use writer::{FileWriter, Writing};
