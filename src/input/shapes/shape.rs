//! The interface that the reader of each input format implements.

use crate::input::chunk::Chunk;
use crate::input::lines::Line;
use crate::input::skip::Skip;
use crate::runtime::text::excerpt;

pub const TOO_LONG: &str = "too long: the text of one number can be at most 128 MiB";
pub const WORDS_AMONG_NUMBERS: &str = "expected numbers, but found words; if this line is a comment, start it with #";

/// Why the rest of a file cannot be read.
#[derive(Debug)]
pub struct Refusal {
    pub line: Option<u64>,
    pub cause: String,
}

impl Refusal {
    pub fn at(line: u64, cause: impl Into<String>) -> Self {
        Self { line: Some(line), cause: cause.into() }
    }

    pub fn unknown_header(line: u64, text: &str) -> Self {
        let advice = if text.contains([',', ';', '\t']) {
            "if this is a table without a header, choose a column with --column"
        } else {
            "if it is a header, name the file's format with --input-format"
        };
        Self::at(
            line,
            format!(
                "cannot read `{}` as a number or as a known header. If it is a comment, start it with #; {advice}",
                excerpt(text)
            ),
        )
    }

    pub fn of_key(line: u64) -> Self {
        Self::at(
            line,
            "this looks like a key; put it in a PEM or JWK file of its own, and leave \
             out input flags such as --input-format",
        )
    }

    pub fn of_file(cause: impl Into<String>) -> Self {
        Self { line: None, cause: cause.into() }
    }
}

/// What a format's reader did with a line. `Account` checks this against the contents of the chunk.
pub enum Fate {
    /// The chunk has its candidates, its error, or the reason to pass over it.
    Read,
    /// The line belongs to the entry that starts on the given line, which is added to the chunk now or later.
    PartOf(u64),
    Skipped(Skip),
    /// Another shape is to read these earlier lines, this one, and all that follow.
    HandedOver {
        shape: Box<dyn Shape>,
        held_lines: Vec<Line<'static>>,
    },
}

impl Fate {
    /// For a line that is empty once its comment is gone.
    pub const COMMENT: Self = Self::Skipped(Skip::Comment);

    pub fn handed_to(shape: Box<dyn Shape>) -> Self {
        Self::HandedOver { shape, held_lines: Vec::new() }
    }
}

/// How a key is written.
#[derive(Clone, Copy, PartialEq)]
pub enum KeyText {
    /// Its first line announces it.
    Lines,
    /// In JSON, or within some other text.
    Embedded,
}

/// The reader that takes over, if the format has changed.
pub type NextShape = Result<Option<Box<dyn Shape>>, Refusal>;

pub trait Shape: Send {
    fn read_line(&mut self, line: &Line, chunk: &mut Chunk) -> Result<Fate, Refusal>;

    /// Whether it can take a private key without quoting it.
    fn reads_keys(&self, _: KeyText) -> bool {
        false
    }

    fn columns(&self) -> Vec<String> {
        Vec::new()
    }

    fn finish(&mut self, _chunk: &mut Chunk) -> Result<(), Refusal> {
        Ok(())
    }

    /// Adds a candidate that no line holds, if one is due, and says whether it did.
    fn generate(&mut self, _chunk: &mut Chunk) -> bool {
        false
    }

    /// The share of its candidates that `generate` has produced, while it is producing them.
    fn share_generated(&self) -> Option<f64> {
        None
    }

    /// A short cut for lines of digits only. Returns the bytes and lines taken.
    fn read_plain_lines(&mut self, _bytes: &[u8], _first_line: u64, _chunk: &mut Chunk) -> (usize, u64) {
        (0, 0)
    }

    /// Where a long line may be cut, for a shape that can read it in pieces.
    fn cut(&self, _bytes: &[u8]) -> Option<usize> {
        None
    }

    fn skip_long_line(&mut self, start: &Line, _chunk: &mut Chunk) -> NextShape {
        Err(Refusal::at(start.number, TOO_LONG))
    }
}
