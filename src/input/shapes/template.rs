//! The expression in an ABC header, such as `$a*2^$b+1 & $a*2^$b-1`.

use super::fields::trimmed;
use super::shape::TOO_LONG;
use crate::input::chunk::{Chunk, Kind};
use crate::input::limits::MAX_TEXT_BYTES;

const LONGEST_TEMPLATE: usize = 1 << 16;

#[derive(Default)]
pub struct Template {
    /// Each expression, and whether it is tested only if the one before it passes.
    parts: Vec<(String, bool)>,
    /// Bit 0 stands for `$a`.
    variables: u32,
}

/// The position of a variable's letter in the alphabet.
pub fn variable_index(name: &str) -> Option<usize> {
    name.bytes().next().filter(u8::is_ascii_alphabetic).map(|letter| usize::from(letter.to_ascii_lowercase() - b'a'))
}

/// PFGW's spellings as ours.
fn translated(expression: &str) -> Result<String, String> {
    let mut ours = String::new();
    let mut rest = expression;
    while let Some(first) = rest.chars().next() {
        let starts_word = !ours.ends_with(|before: char| before.is_ascii_alphabetic() || before == '$');
        let (taken, given) = match rest.as_bytes() {
            [b'F', b'(', ..] if starts_word => (1, "fib"),
            [b'L', b'(', ..] if starts_word => (1, "lucas"),
            [b'R', b'(', ..] if starts_word => (1, "repunit"),
            [b'!', b'2', after @ ..] if !after.first().is_some_and(u8::is_ascii_digit) => (2, "!!"),
            [b'!', b'0'..=b'9', ..] => return Err("of the multifactorials, only n! and n!2 are supported".into()),
            _ => (first.len_utf8(), &rest[..first.len_utf8()]),
        };
        ours.push_str(given);
        rest = &rest[taken..];
    }
    Ok(ours)
}

impl Template {
    pub fn parse(text: &str) -> Result<Self, String> {
        if text.len() > LONGEST_TEMPLATE {
            return Err("the template is longer than 64 KiB".into());
        }
        let mut template = Self::default();
        for alternative in text.split('|') {
            for (position, expression) in alternative.split('&').enumerate() {
                template.parts.push((translated(trimmed(expression))?, position > 0));
            }
        }
        for after_dollar in text.split('$').skip(1) {
            template.variables |= 1 << variable_index(after_dollar).ok_or("a `$` must be followed by a letter")?;
        }
        if template.variables == 0 {
            return Err("the template has no variable such as `$a`".into());
        }
        Ok(template)
    }

    pub fn uses(&self, variable: usize) -> bool {
        self.variables >> variable & 1 == 1
    }

    /// The number of values in a row: up to the last variable that is used.
    pub fn width(&self) -> usize {
        self.variables.ilog2() as usize + 1
    }

    /// Substitution is textual. There must be [`Self::width`] values.
    pub fn fill(&self, values: &[impl AsRef<str>], line: u64, chunk: &mut Chunk) {
        let mut budget = MAX_TEXT_BYTES;
        let mut text = String::new();
        for (part, follows) in &self.parts {
            let mut pieces = part.split('$');
            text.clear();
            text.extend(pieces.next());
            for piece in pieces {
                let value = values[variable_index(piece).expect("parsing checked each variable")].as_ref();
                let Some(left) = budget.checked_sub(value.len()) else {
                    return chunk.push_invalid(part, line, TOO_LONG);
                };
                budget = left;
                text.extend([value, &piece[1..]]);
            }
            chunk.push_as(if *follows { Kind::Follower } else { Kind::Expression }, &text, line);
        }
    }
}
