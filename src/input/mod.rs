//! Bytes to candidates.

mod chunk;
mod decode;
mod keys;
mod limits;
mod lines;
mod non_digits;
mod number;
mod options;
mod reader;
mod shapes;
#[cfg(any(test, fuzzing))]
pub mod transcript;
mod workbook;

#[cfg(test)]
mod tests;

pub use chunk::{Chunk, Claim, Condition, Item, Kind, Limit, Message, Note};
pub use decode::as_text;
pub use number::{Number, Subject};
pub use options::{Column, Format, Options, PerLine};
pub use reader::{Reader, Source};
