//! The interface that the reader of each input format implements.

use crate::input::chunk::Chunk;
use crate::input::lines::Line;
use crate::input::options::{ANY_TEXT_ADVICE, Options};
use crate::input::skip::Skip;

pub const TOO_LONG: &str = "too long: the text of one number can be at most 128 MiB";
pub const WORDS_AMONG_NUMBERS: &str = "expected numbers, but found words; if this line is a comment, start it with #";

/// Why the rest of a file cannot be read.
#[derive(Debug)]
pub struct Refusal {
    pub line: Option<u64>,
    pub cause: String,
    /// Advice that names a flag.
    pub advice: Option<String>,
    /// Whether the text may be a key or a certificate, whose integers are not candidates.
    pub is_final: bool,
}

impl Refusal {
    pub fn at(line: u64, cause: impl Into<String>) -> Self {
        Self { line: Some(line), ..Self::of_file(cause) }
    }

    pub fn with_advice(self, advice: impl Into<Option<String>>) -> Self {
        Self { advice: advice.into(), ..self }
    }

    pub fn without_advice(self) -> Self {
        Self { is_final: true, ..self }
    }

    /// `is_guessed` says whether the file has not announced its format.
    pub fn message(&self, is_guessed: bool, options: &Options) -> String {
        let for_any_text = (is_guessed && !self.is_final).then_some(ANY_TEXT_ADVICE);
        let advice: Vec<&str> = self.advice.as_deref().into_iter().chain(for_any_text).collect();
        if advice.is_empty() { self.cause.clone() } else { options.with_advice(&self.cause, &advice.join("; ")) }
    }

    pub fn of_key(line: u64) -> Self {
        Self::at(
            line,
            "this looks like a key; put it in a PEM or JWK file of its own, and read it without any input flag",
        )
        .without_advice()
    }

    pub fn of_file(cause: impl Into<String>) -> Self {
        Self { line: None, cause: cause.into(), advice: None, is_final: false }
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
    /// As lines of base64 that nothing announces.
    Body,
}

/// The reader that takes over, if the format has changed.
pub type NextShape = Result<Option<Box<dyn Shape>>, Refusal>;

pub trait Shape: Send {
    fn read_line(&mut self, line: &Line, chunk: &mut Chunk) -> Result<Fate, Refusal>;

    /// Whether it can take a private key without quoting it.
    fn reads_keys(&self, _: KeyText) -> bool {
        false
    }

    /// Whether any text could have ended up in this reader, as opposed to a file that announced its format.
    fn is_guessed(&self) -> bool {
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
