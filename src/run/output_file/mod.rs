//! The one owner of output files. It keeps other runs away, and never lets results or saved work be lost.

#[cfg_attr(windows, path = "access_windows.rs")]
#[cfg_attr(not(windows), path = "access_unix.rs")]
mod access;
mod beside;
mod claim;
mod finished;
mod writer;

pub use beside::Beside;
pub use claim::{OutputFile, is_regular};
pub use finished::FinishedJob;
pub use writer::{FileWriter, Writing};
