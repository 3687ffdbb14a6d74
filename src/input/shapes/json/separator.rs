//! Separates JSON Web Keys from other JSON. Each record is held back until it is known not to be a key, because the
//! fields of a key must never be quoted in a message.

use super::field::{MOST_HELD_BYTES, MOST_HELD_EVENTS, parent};
use super::jwk;
use super::record::Record;
use super::syntax::{Event, EventKind};
use crate::input::shapes::shape::Refusal;

pub enum Piece {
    Key(Record),
    Other(Event),
}

#[derive(Default)]
pub struct Separator {
    held: Vec<Event>,
    held_bytes: usize,
    /// The path of the last key in this record. Once a record has a key, everything but its keys is ignored.
    key_path: Option<String>,
}

impl Separator {
    pub fn is_in_key(&self) -> bool {
        self.key_path.is_some()
    }

    pub fn take(&mut self, event: Event, read: &mut dyn FnMut(Piece) -> Result<(), Refusal>) -> Result<(), Refusal> {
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
                read(Piece::Key(Record::new(path, of_key)))?;
            }
            Some(_) if is_full => {
                return Err(Refusal::at(
                    line,
                    "too large: a JSON Web Key can have at most 1,000 values and 1 MiB of text",
                ));
            }
            None if ends_record || is_full => {
                self.held_bytes = 0;
                self.held.drain(..).try_for_each(|event| read(Piece::Other(event)))?;
            }
            _ => {}
        }
        if ends_record {
            (self.key_path, self.held_bytes) = (None, 0);
            self.held.clear();
        }
        Ok(())
    }
}
