//! `--input-format numbers`: every integer in a text, whatever surrounds it.

use super::shape::{Fate, Refusal, Shape};
use crate::input::chunk::Chunk;
use crate::input::lines::Line;
use crate::input::skip::Skip;
use std::ops::Range;

const ESCAPE: u8 = 0x1B;
/// A terminal's colour code, such as `ESC[1;32m`, is at most this long.
const LONGEST_COLOUR_CODE: usize = 24;

fn is_digit(character: char) -> bool {
    matches!(character, '0'..='9' | '０'..='９')
}

/// The length of the digits at the start of the text. A single `_` may stand between two of them.
fn length_of_digits(text: &str, is_digit: fn(char) -> bool) -> usize {
    let ends = |&(at, character): &(usize, char)| {
        !(is_digit(character) || character == '_' && at > 0 && text[at + 1..].starts_with(is_digit))
    };
    text.char_indices().find(ends).map_or(text.len(), |(at, _)| at)
}

fn length_of_integer(text: &str) -> usize {
    let hex_digits = text.strip_prefix("0x").or(text.strip_prefix("0X"));
    match hex_digits.map(|digits| length_of_digits(digits, |it| it.is_ascii_hexdigit())) {
        Some(length @ 1..) => "0x".len() + length,
        _ => length_of_digits(text, is_digit),
    }
}

/// Whether this letter ends an escape, such as `\n` or a colour code, and so does not start a name.
fn ends_escape(before: &[u8], letter: char) -> bool {
    let parameters = before.iter().rev().take_while(|&&byte| byte.is_ascii_digit() || byte == b';').count();
    matches!(letter, 'n' | 'r' | 't') && before.ends_with(b"\\")
        || letter == 'm' && before[..before.len() - parameters].ends_with(&[ESCAPE, b'['])
}

/// The places of the runs of digits that do not continue a name. Only an ASCII letter starts a name, because some
/// scripts put no space between a word and a number.
pub fn integers(text: &str) -> impl Iterator<Item = Range<usize>> {
    let mut position = 0;
    std::iter::from_fn(move || {
        loop {
            let start = position + text[position..].find(|it: char| is_digit(it) || it.is_ascii_alphabetic())?;
            let rest = &text[start..];
            let first = rest.chars().next()?;
            if is_digit(first) {
                position = start + length_of_integer(rest);
                return Some(start..position);
            }
            let name_length = rest.find(|it: char| !it.is_ascii_alphanumeric() && it != '_').unwrap_or(rest.len());
            position = start + if ends_escape(&text.as_bytes()[..start], first) { 1 } else { name_length };
        }
    })
}

/// Whether the text can be cut before this byte without changing its integers.
fn can_cut_before(bytes: &[u8], at: usize) -> bool {
    let is_in_escape = bytes[at - 1] == b'\\' || bytes[at.saturating_sub(LONGEST_COLOUR_CODE)..at].contains(&ESCAPE);
    match bytes[at] {
        ESCAPE | b'\\' => true,
        _ if is_in_escape => false,
        // These letters could belong to a hexadecimal number. Any other letter starts a name as well as it continues
        // one.
        b'0'..=b'9' | b'_' | b'a'..=b'f' | b'A'..=b'F' | b'x' | b'X' => false,
        // These bytes continue a character, or could start a full-width digit or a break hint.
        0x80..=0xC2 | 0xE2 | 0xEF => false,
        _ => true,
    }
}

#[derive(Default)]
pub struct Integers {
    has_text: bool,
    has_integer: bool,
}

impl Shape for Integers {
    fn read_line(&mut self, line: &Line, chunk: &mut Chunk) -> Result<Fate, Refusal> {
        let items_before = chunk.items.len();
        integers(&line.text).for_each(|span| chunk.push(&line.text[span], line.number));
        if chunk.items.len() > items_before {
            self.has_integer = true;
            return Ok(Fate::Read);
        }
        self.has_text |= line.text.contains(char::is_alphanumeric);
        Ok(Fate::Skipped(Skip::NoInteger))
    }

    fn finish(&mut self, _: &mut Chunk) -> Result<(), Refusal> {
        if self.has_text && !self.has_integer {
            Err(Refusal::of_file("found no integers in this text"))
        } else {
            Ok(())
        }
    }

    fn read_plain_lines(&mut self, bytes: &[u8], first_line: u64, chunk: &mut Chunk) -> (usize, u64) {
        let taken = chunk.push_plain_lines(bytes, first_line, |_| true);
        self.has_integer |= taken.1 > 0;
        taken
    }

    fn cut(&self, bytes: &[u8]) -> Option<usize> {
        (1..bytes.len()).rfind(|&at| can_cut_before(bytes, at))
    }
}
