//! One field of a JSON or JSON Lines file, or the primes of the keys in it.

mod field;
pub mod jwk;
mod own_record;
mod record;
mod separator;
mod syntax;

pub use record::Record;

use super::shape::{Fate, KeyText, Refusal, Shape};
use crate::input::chunk::Chunk;
use crate::input::lines::Line;
use crate::input::options::Column;
use crate::input::skip::Skip;
use crate::runtime::text::excerpt;
use field::Field;
use separator::{Piece, Separator};
use syntax::{Parser, string_length};

const PIECE_BYTES: usize = 8 << 10;

#[derive(Default)]
pub struct Json {
    parser: Parser,
    separator: Separator,
    field: Field,
    keys: jwk::Keys,
    last_line: u64,
}

/// Whether a file whose text so far is brackets and blanks goes on with `{"key":`. A bare array is a list.
pub fn starts_object(opening: &str, bytes: &[u8]) -> bool {
    let bytes = bytes.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(bytes);
    let (brackets, rest) = bytes.split_at(bytes.iter().take_while(|byte| b"[{ \t".contains(byte)).count());
    let has_key = rest.starts_with(b"\"")
        && string_length(rest).is_some_and(|length| rest[length..].trim_ascii_start().starts_with(b":"));
    has_key && (opening.contains('{') || brackets.contains(&b'{'))
}

/// The length of a leading piece of a long line that ends in a comma outside any string.
pub fn cut(bytes: &[u8]) -> Option<usize> {
    let mut at = 0;
    let mut piece = None;
    while piece.is_none_or(|length| length < PIECE_BYTES) {
        let Some(next) = memchr::memchr2(b'"', b',', &bytes[at..]) else { break };
        at += next;
        let Some(length) = (if bytes[at] == b',' { Some(1) } else { string_length(&bytes[at..]) }) else { break };
        at += length;
        piece = if length == 1 { Some(at) } else { piece };
    }
    piece
}

impl Json {
    pub fn new(column: Option<Column>) -> Self {
        Self { field: Field::new(column), ..Self::default() }
    }
}

impl Shape for Json {
    fn is_guessed(&self) -> bool {
        self.keys.is_empty() && !self.separator.is_in_key()
    }

    /// As with the columns of a table, all but the chosen field is passed over.
    fn read_line(&mut self, line: &Line, chunk: &mut Chunk) -> Result<Fate, Refusal> {
        self.last_line = line.number;
        let Self { parser, separator, field, keys, .. } = self;
        let mut read = |piece| match piece {
            Piece::Key(key) => {
                keys.read(&key, field.asked_for.as_ref(), chunk);
                Ok(())
            }
            Piece::Other(event) => field.take(event, chunk),
        };
        parser.feed(&line.text, line.number, &mut |event| separator.take(event, &mut read))?;
        Ok(Fate::Skipped(Skip::Field))
    }

    fn finish(&mut self, chunk: &mut Chunk) -> Result<(), Refusal> {
        let Self { field, keys, .. } = self;
        keys.finish(chunk);
        match &field.asked_for {
            _ if !self.parser.is_complete() => {
                Err(Refusal::at(self.last_line, "the JSON is cut short: an object or array is not closed"))
            }
            Some(Column::Name(name)) if field.path.is_none() && keys.is_empty() => Err(Refusal::of_file(format!(
                "the JSON has no field `{}` with a value; check the name given to --column",
                excerpt(name)
            ))),
            _ => Ok(()),
        }
    }

    fn reads_keys(&self, _: KeyText) -> bool {
        true
    }

    fn cut(&self, bytes: &[u8]) -> Option<usize> {
        cut(bytes)
    }
}
