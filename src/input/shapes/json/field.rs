//! Chooses the field of the records that holds the candidates, and reads it.

use super::own_record::OwnRecord;
use super::syntax::{Event, EventKind};
use crate::input::chunk::{Chunk, Note};
use crate::input::options::Column;
use crate::input::shapes::cells::{RoundingWarning, is_meant_as_number};
use crate::input::shapes::fields::trimmed;
use crate::input::shapes::labels;
use crate::input::shapes::shape::Refusal;
use crate::runtime::sort::SharedSort;
use crate::runtime::text::excerpt;

/// The field is chosen after the first record, or after this many of its events or bytes.
pub const MOST_HELD_EVENTS: usize = 1000;
pub const MOST_HELD_BYTES: usize = 1 << 20;
const CHOOSE_FIELD: &str = "choose a field with --column";

#[derive(Default)]
pub struct Field {
    pub asked_for: Option<Column>,
    pub path: Option<String>,
    /// While the field is only a guess, numbers in other fields get a warning.
    is_guessed: bool,
    /// The events before the choice.
    held: Vec<Event>,
    held_bytes: usize,
    is_in_this_object: bool,
    rounding: RoundingWarning,
    /// Where the records are our own.
    own_record: Option<OwnRecord>,
}

pub fn parent(path: &str) -> &str {
    path.rsplit_once('.').map_or("", |(parent, _)| parent)
}

/// Whether the event is a value whose field must be read in place of the field at this path.
fn outranks(event: &Event, path: &str) -> bool {
    let EventKind::Value(value) = &event.kind else { return false };
    let name_of = |path: &'_ str| path.rsplit('.').next().unwrap_or(path).to_owned();
    // The whole path covers a field such as `prime.hex`.
    [name_of(&event.path), event.path.clone()].iter().any(|name| labels::outranks(name, value, &name_of(path)))
}

impl Field {
    pub fn new(asked_for: Option<Column>) -> Self {
        Self { asked_for, ..Self::default() }
    }

    pub fn take(&mut self, event: Event, chunk: &mut Chunk) -> Result<(), Refusal> {
        if self.path.is_some() {
            self.read(event, chunk);
            return Ok(());
        }
        let is_due = match (&self.asked_for, &event.kind) {
            (Some(Column::Index(_)), _) => {
                return Err(Refusal::at(
                    event.line,
                    "the input is JSON, so --column needs the name of a field, not an index",
                ));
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
            (self.path, self.own_record) = (Some("input".into()), Some(OwnRecord::default()));
            return Ok(());
        }
        let is_numeric = |event: &&Event| matches!(&event.kind, EventKind::Value(text) if event.path.is_empty() || is_meant_as_number(text));
        let mut paths: Vec<&str> = self.held.iter().filter(is_numeric).map(|event| &*event.path).collect();
        paths.shared_sort();
        paths.dedup();
        let cause = match paths[..] {
            [only] => {
                let preferred = self.held.iter().find(|event| outranks(event, only));
                self.path = Some(preferred.map_or(only, |event| &event.path).into());
                self.is_guessed = preferred.is_none();
                return Ok(());
            }
            [] => "the first record has no number".into(),
            _ => format!(
                "several fields contain numbers: {}",
                paths.iter().take(10).map(|path| format!("`{}`", excerpt(path))).collect::<Vec<_>>().join(", ")
            ),
        };
        Err(Refusal::at(line, cause).with_advice((!paths.is_empty()).then(|| CHOOSE_FIELD.into())))
    }

    fn read(&mut self, event: Event, chunk: &mut Chunk) {
        let chosen = self.path.as_deref().expect("the field has been chosen");
        if self.asked_for.is_none() && self.own_record.is_none() && event.path != chosen && outranks(&event, chosen) {
            let cause = format!("the field `{}` is not read, because the first record lacks it", excerpt(&event.path));
            return chunk.push_invalid("", event.line, &chunk.options.with_advice(&cause, CHOOSE_FIELD));
        }
        let Event { path, line, kind } = event;
        match (&mut self.own_record, &kind) {
            (Some(record), EventKind::Value(text)) => record.see(&path, text),
            (Some(record), EventKind::ObjectEnd { is_outermost: true }) => match std::mem::take(record).claim() {
                Some(Ok(claim)) if self.is_in_this_object && !chunk.items.is_empty() => {
                    chunk.annotate_from(chunk.items.len() - 1, Note::Claim(claim))
                }
                Some(Err(cause)) => chunk.notice(line, cause),
                _ => {}
            },
            _ => {}
        }
        match kind {
            EventKind::Value(text) if path == chosen => {
                self.is_in_this_object = !path.is_empty();
                self.rounding.see(&text, line, chunk);
                chunk.push(trimmed(&text), line);
            }
            EventKind::Value(text) if self.is_guessed && is_meant_as_number(&text) => {
                self.is_guessed = false;
                let (other, read) = (excerpt(&path), excerpt(chosen));
                let text = format!("the field `{other}` also contains a number, but only `{read}` is read");
                chunk.notice_of_skipped_number(line, &chunk.options.with_advice(&text, CHOOSE_FIELD));
            }
            EventKind::Value(text) if path.is_empty() => chunk.push_invalid(
                &text,
                line,
                "expected a JSON object like the other records, but found a single value",
            ),
            EventKind::ArrayStart if path == chosen => self.is_in_this_object = !path.is_empty(),
            EventKind::ObjectEnd { .. } if path == chosen && !path.is_empty() => {
                chunk.push_invalid("{...}", line, "expected a number in this field, but found a JSON object")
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
