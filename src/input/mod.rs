//! Bytes to candidates.

mod chunk;
mod decode;
pub mod expression;
mod lines;
mod number;
mod reader;
mod shapes;
#[cfg(any(test, fuzzing))]
pub mod transcript;

#[cfg(test)]
mod tests;

pub use chunk::{Chunk, Item, Kind, Message};
pub use decode::as_text;
pub use number::Number;
pub use reader::{Reader, Source};

/// The longest text of one candidate.
pub const MAX_TEXT_BYTES: usize = 128 << 20;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, clap::ValueEnum)]
pub enum Format {
    #[default]
    Auto,
    List,
    #[value(alias = "tsv")]
    Csv,
    Bfile,
    #[value(aliases = ["abcd", "abc2"])]
    Abc,
    Newpgen,
    Moduli,
    Openssl,
    Hex,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum PerLine {
    One,
    Many,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Column {
    Name(String),
    /// Counted from 0.
    Index(usize),
}

/// What the user has said about the shape of the input.
#[derive(Debug, Clone, Default)]
pub struct Options {
    pub format: Format,
    pub column: Option<Column>,
    pub per_line: Option<PerLine>,
}
