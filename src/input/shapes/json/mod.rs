//! One field of a JSON or JSON Lines file.

mod syntax;

use super::cells::{RoundingWarning, is_meant_as_number};
use super::fields::trimmed;
use super::shape::{NextShape, Refusal, Shape};
use crate::input::chunk::Chunk;
use crate::input::lines::Line;
use crate::input::options::Column;
use crate::runtime::text::excerpt;
use syntax::{Event, EventKind, Parser, string_length};

/// The field is chosen after the first record, or after this many of its events or bytes.
const MOST_HELD_EVENTS: usize = 1000;
const MOST_HELD_BYTES: usize = 1 << 20;
const PIECE_BYTES: usize = 8 << 10;

#[derive(Default)]
pub struct Json {
    parser: Parser,
    field: Field,
    last_line: u64,
}

#[derive(Default)]
struct Field {
    asked_for: Option<Column>,
    path: Option<String>,
    /// While the field is only a guess, numbers in other fields get a warning.
    is_guessed: bool,
    /// The events before the choice.
    held: Vec<Event>,
    held_bytes: usize,
    is_in_this_object: bool,
    rounding: RoundingWarning,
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

fn parent(path: &str) -> &str {
    path.rsplit_once('.').map_or("", |(parent, _)| parent)
}

impl Field {
    fn take(&mut self, event: Event, chunk: &mut Chunk) -> Result<(), Refusal> {
        if self.path.is_some() {
            self.read(event, chunk);
            return Ok(());
        }
        let is_due = match (&self.asked_for, &event.kind) {
            (Some(Column::Index(_)), _) => {
                return Err(Refusal::at(event.line, "in JSON, --column needs the name of a field"));
            }
            (Some(_), EventKind::ObjectEnd { .. }) if self.held.len() < MOST_HELD_EVENTS => false,
            (Some(Column::Name(name)), kind) => {
                if matches!(kind, EventKind::ObjectEnd { .. })
                    || event.path != *name && !event.path.ends_with(&format!(".{name}"))
                {
                    return Ok(());
                }
                self.path = Some(event.path.clone());
                true
            }
            (None, EventKind::Value(text)) => {
                self.held_bytes += text.len();
                event.path.is_empty() || self.held_bytes > MOST_HELD_BYTES || self.held.len() >= MOST_HELD_EVENTS
            }
            (None, EventKind::ObjectEnd { is_outermost: true }) => true,
            (None, _) => self.held.len() >= MOST_HELD_EVENTS,
        };
        let line = event.line;
        self.held.push(event);
        if is_due {
            if self.path.is_none() {
                self.guess(line)?;
            }
            std::mem::take(&mut self.held).into_iter().for_each(|event| self.read(event, chunk));
        }
        Ok(())
    }

    fn guess(&mut self, line: u64) -> Result<(), Refusal> {
        let has = |path: &str| self.held.iter().any(|event| event.path == path);
        if has("input") && has("verdict") {
            self.path = Some("input".into());
            return Ok(());
        }
        let is_numeric = |event: &&Event| matches!(&event.kind, EventKind::Value(text) if event.path.is_empty() || is_meant_as_number(text));
        let mut paths: Vec<&str> = self.held.iter().filter(is_numeric).map(|event| &*event.path).collect();
        paths.sort_unstable();
        paths.dedup();
        let cause = match paths[..] {
            [only] => {
                self.path = Some(only.into());
                self.is_guessed = true;
                return Ok(());
            }
            [] => "the first record has no number".into(),
            _ => format!(
                "there are numbers in the fields {}",
                paths.iter().take(10).map(|path| format!("`{}`", excerpt(path))).collect::<Vec<_>>().join(", ")
            ),
        };
        Err(Refusal::at(line, format!("{cause}; choose a field with --column")))
    }

    fn read(&mut self, Event { path, line, kind }: Event, chunk: &mut Chunk) {
        let chosen = self.path.as_deref().expect("the field has been chosen");
        match kind {
            EventKind::Value(text) if path == chosen => {
                self.is_in_this_object = !path.is_empty();
                self.rounding.see(&text, line, chunk);
                chunk.push(trimmed(&text), line);
            }
            EventKind::Value(text) if self.is_guessed && is_meant_as_number(&text) => {
                self.is_guessed = false;
                chunk.notice(
                    line,
                    &format!(
                        "`{}` has a number too, but only `{}` is read; choose with --column",
                        excerpt(&path),
                        excerpt(chosen)
                    ),
                );
            }
            EventKind::Value(text) if path.is_empty() => chunk.push_invalid(&text, line, "this value is in no record"),
            EventKind::ArrayStart if path == chosen => self.is_in_this_object = !path.is_empty(),
            EventKind::ObjectEnd { .. } if path == chosen && !path.is_empty() => {
                chunk.push_invalid("{...}", line, "the field holds an object")
            }
            EventKind::ObjectEnd { .. } if path == parent(chosen) => {
                if !self.is_in_this_object {
                    chunk.push_invalid("{...}", line, &format!("the record has no field `{}`", excerpt(chosen)));
                }
                self.is_in_this_object = false;
            }
            _ => {}
        }
    }
}

impl Json {
    pub fn new(column: Option<Column>) -> Self {
        Self { field: Field { asked_for: column, ..Field::default() }, ..Self::default() }
    }
}

impl Shape for Json {
    fn read_line(&mut self, line: &Line, chunk: &mut Chunk) -> NextShape {
        self.last_line = line.number;
        self.parser.feed(&line.text, line.number, &mut |event| self.field.take(event, chunk)).map(|()| None)
    }

    fn finish(&mut self, _chunk: &mut Chunk) -> Result<(), Refusal> {
        match &self.field.asked_for {
            _ if !self.parser.is_complete() => Err(Refusal::at(self.last_line, "the JSON is cut short")),
            Some(Column::Name(name)) if self.field.path.is_none() => {
                Err(Refusal::of_file(format!("--column names no field: there is no value of `{}`", excerpt(name))))
            }
            _ => Ok(()),
        }
    }

    fn cut(&self, bytes: &[u8]) -> Option<usize> {
        cut(bytes)
    }
}
