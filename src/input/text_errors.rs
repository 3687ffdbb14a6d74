//! Source code, HTML and prose would give an error for every word. This decides which of those get a message.

use super::chunk::{Chunk, Item, Kind, Note, TextError};
use super::shapes::fields::is_error_cell;
use crate::expression;

/// After so many messages, a file that has some readable lines counts as other text too.
const MOST_MESSAGES: u32 = 10;

#[derive(Default)]
pub struct TextErrors {
    has_readable_line: bool,
    messages: u32,
    last_line: u64,
}

/// Whether an item has words or markup, as opposed to a typo or an inexact number.
fn is_text(item: &Item, chunk: &Chunk) -> bool {
    let bytes = chunk.bytes(item);
    let is_hex = || bytes.strip_prefix(b"0x").unwrap_or(bytes).iter().all(u8::is_ascii_hexdigit);
    let has_word = || bytes.array_windows().any(|pair: &[u8; 2]| pair.iter().all(u8::is_ascii_alphabetic));
    let has_markup = || bytes.iter().any(|byte| b"<>=:|$@&`\"{}[]?%\\".contains(byte)) || bytes.starts_with(b"/*");
    let is_unreadable = || match item.kind {
        Kind::Invalid(_) => !is_error_cell(chunk.text(item)),
        _ => expression::parse(chunk.text(item)).is_err(),
    };
    matches!(item.kind, Kind::Expression | Kind::Invalid(_))
        && !is_hex()
        && (has_word() || has_markup())
        && is_unreadable()
}

impl TextErrors {
    /// Whether one message has refused all of the file.
    pub fn is_whole_file(&self) -> bool {
        self.messages > 0 && !self.has_readable_line
    }

    /// Notes what to say about each of the chunk's items from this index on.
    pub fn mark(&mut self, first: usize, chunk: &mut Chunk) {
        let is_each_reported = chunk.options.is_strict || chunk.options.is_typed;
        // A run of plain digits is the tuned path.
        if self.has_readable_line && chunk.items[first..].iter().all(|item| item.kind == Kind::Digits) {
            return;
        }
        for index in first..chunk.items.len() {
            let item = &chunk.items[index];
            if !is_text(item, chunk) {
                let starts_line = index == first || chunk.items[index - 1].line != item.line;
                let is_number = || item.kind == Kind::Digits || expression::is_number(chunk.text(item));
                self.has_readable_line =
                    self.has_readable_line || starts_line && item.line != self.last_line && is_number();
                continue;
            }
            let is_on_new_line = std::mem::replace(&mut self.last_line, item.line) != item.line;
            let may_be_more = is_each_reported || self.has_readable_line;
            let error = match self.messages {
                0 => Some(TextError::First { covers_others: !may_be_more }),
                _ if is_each_reported => None,
                _ if !is_on_new_line => Some(TextError::Repeated),
                1..MOST_MESSAGES if may_be_more => None,
                MOST_MESSAGES => Some(TextError::First { covers_others: true }),
                _ => Some(TextError::Repeated),
            };
            self.messages = self.messages.saturating_add(u32::from(error != Some(TextError::Repeated)));
            error.into_iter().for_each(|error| chunk.annotate(index..index + 1, Note::Text(error)));
        }
    }
}
