//! Bytes to candidates.

mod account;
mod chunk;
mod decode;
mod keys;
mod limits;
mod lines;
mod non_digits;
mod number;
pub mod objects;
mod options;
mod reader;
#[cfg(any(test, fuzzing))]
pub mod samples;
mod shapes;
pub mod sieve_file;
mod sieve_rows;
mod skip;
mod text_errors;
#[cfg(any(test, fuzzing))]
pub mod transcript;
pub mod value_list;
mod workbook;

#[cfg(test)]
mod tests;

pub use chunk::{
    Chunk, Claim, Condition, Item, Kind, Limit, LineUse, Message, Note, PrpSettings, Residue, Row, Severity,
};
pub use decode::as_text;
pub use number::{Number, Subject};
pub use options::{Column, Format, Options, PerLine};
pub use reader::{Reader, Source};
