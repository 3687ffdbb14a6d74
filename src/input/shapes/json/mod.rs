//! One field of a JSON or JSON Lines file, or the primes of the keys in it.

mod field;
mod jwk;
mod record;
mod syntax;

pub use record::Record;

use super::shape::{Fate, KeyText, Refusal, Shape};
use crate::input::chunk::Chunk;
use crate::input::lines::Line;
use crate::input::options::Column;
use crate::input::skip::Skip;
use crate::runtime::text::excerpt;
use field::{Field, MOST_HELD_BYTES, MOST_HELD_EVENTS, parent};
use syntax::{Event, EventKind, Parser, string_length};

const PIECE_BYTES: usize = 8 << 10;

#[derive(Default)]
pub struct Json {
    parser: Parser,
    records: Records,
    last_line: u64,
}

/// Holds each record back until it is known to be no key, whose fields must never be quoted.
#[derive(Default)]
struct Records {
    field: Field,
    held: Vec<Event>,
    held_bytes: usize,
    /// The path of the last key in this record, of which only the keys are then read.
    key_path: Option<String>,
    keys: jwk::Keys,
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

impl Records {
    fn take(&mut self, event: Event, chunk: &mut Chunk) -> Result<(), Refusal> {
        if let EventKind::Value(text) = &event.kind {
            self.held_bytes += text.len();
            if jwk::is_key_field(&event.path, text) {
                self.key_path = Some(parent(&event.path).into());
            }
        }
        let ends_key = matches!(event.kind, EventKind::ObjectEnd { .. }) && self.key_path.as_ref() == Some(&event.path);
        let ends_record = match event.kind {
            EventKind::ObjectEnd { is_outermost } => is_outermost,
            _ => event.path.is_empty() && self.key_path.is_none(),
        };
        let line = event.line;
        self.held.push(event);
        let is_full = self.held.len() > MOST_HELD_EVENTS || self.held_bytes > MOST_HELD_BYTES;
        match &self.key_path {
            Some(path) if ends_key => {
                self.held_bytes = 0;
                let of_key = self.held.drain(..).filter(|event| event.path.starts_with(path));
                self.keys.read(&Record::new(path, of_key), self.field.asked_for.as_ref(), chunk);
            }
            Some(_) if is_full => return Err(Refusal::at(line, "too large: a key may have 1,000 values and 1 MiB")),
            None if ends_record || is_full => self.release(chunk)?,
            _ => {}
        }
        if ends_record {
            (self.key_path, self.held_bytes) = (None, 0);
            self.held.clear();
        }
        Ok(())
    }

    fn release(&mut self, chunk: &mut Chunk) -> Result<(), Refusal> {
        self.held_bytes = 0;
        self.held.drain(..).try_for_each(|event| self.field.take(event, chunk))
    }
}

impl Json {
    pub fn new(column: Option<Column>) -> Self {
        Self { records: Records { field: Field::new(column), ..Records::default() }, ..Self::default() }
    }
}

impl Shape for Json {
    /// As with the columns of a table, all but the chosen field is passed over.
    fn read_line(&mut self, line: &Line, chunk: &mut Chunk) -> Result<Fate, Refusal> {
        self.last_line = line.number;
        self.parser.feed(&line.text, line.number, &mut |event| self.records.take(event, chunk))?;
        Ok(Fate::Skipped(Skip::Field))
    }

    fn finish(&mut self, chunk: &mut Chunk) -> Result<(), Refusal> {
        let Records { field, keys, .. } = &self.records;
        keys.finish(chunk);
        match &field.asked_for {
            _ if !self.parser.is_complete() => Err(Refusal::at(self.last_line, "the JSON is cut short")),
            Some(Column::Name(name)) if field.path.is_none() && keys.is_empty() => {
                Err(Refusal::of_file(format!("--column names no field: there is no value of `{}`", excerpt(name))))
            }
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
