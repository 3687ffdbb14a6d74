//! Who may read an output file.

#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

#[cfg(unix)]
pub use unix::{make_private, take_over};
#[cfg(windows)]
pub use windows::{make_private, take_over};
