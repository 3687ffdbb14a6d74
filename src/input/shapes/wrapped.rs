//! Numbers that are wrapped over lines or printed in groups, and so look like lists.

use super::fields::{content, fields, is_digits};
use super::shape::{Fate, Refusal, Shape, TOO_LONG};
use super::{labels, prose};
use crate::input::chunk::Chunk;
use crate::input::limits::MAX_TEXT_BYTES;
use crate::input::lines::Line;
use crate::input::skip::Skip;

/// The lengths of the numbers in the current paragraph.
#[derive(Clone, Copy, Default, PartialEq)]
enum Widths {
    #[default]
    NoneYet,
    Equal {
        width: usize,
        count: u64,
    },
    /// Equal, and then a shorter one on this line.
    EndShorter {
        line: u64,
    },
    Mixed,
}

/// Warns once if a list could be the pieces of one number.
#[derive(Default)]
pub struct JoinWarning {
    pub is_settled: bool,
    widths: Widths,
}

impl JoinWarning {
    /// Whether [`Self::see_plain`] is enough for these digits.
    #[inline(always)]
    pub fn is_plain(&self, digits: &[u8]) -> bool {
        let fits = match self.widths {
            Widths::Mixed => true,
            Widths::Equal { width, .. } => digits.len() == width,
            _ => false,
        };
        fits && digits[0] != b'0' || self.is_settled
    }

    pub fn see_plain(&mut self, pieces: u64) {
        if let Widths::Equal { count, .. } = &mut self.widths {
            *count += pieces;
        }
    }

    pub fn see(&mut self, piece: &str, line: u64, chunk: &mut Chunk) {
        let piece = piece.strip_suffix('.').unwrap_or(piece);
        if is_digits(piece) && piece.len() > 1 && piece.starts_with('0') {
            self.warn("a number starts with 0", line, chunk);
        }
        self.widths = match self.widths {
            _ if !is_digits(piece) => Widths::Mixed,
            Widths::NoneYet => Widths::Equal { width: piece.len(), count: 1 },
            Widths::Equal { width, count } if piece.len() == width => Widths::Equal { width, count: count + 1 },
            // Numbers in a list differ in length by only a digit or two, so warn before the paragraph ends.
            Widths::Equal { width: width @ 40.., count: 2.. } if piece.len() + 2 < width => {
                self.warn(END_SHORTER, line, chunk);
                Widths::Mixed
            }
            Widths::Equal { width, count }
                if piece.len() < width && matches!((width, count), (50.., _) | (10.., 2..) | (5.., 3..)) =>
            {
                Widths::EndShorter { line }
            }
            _ => Widths::Mixed,
        };
    }

    pub fn end_paragraph(&mut self, chunk: &mut Chunk) {
        if let Widths::EndShorter { line } = std::mem::take(&mut self.widths) {
            self.warn(END_SHORTER, line, chunk);
        }
    }

    pub fn warn(&mut self, sign: &str, line: u64, chunk: &mut Chunk) {
        if !self.is_settled {
            self.is_settled = true;
            let text = format!("the input is read as a list of numbers, but {sign}");
            chunk.warn(line, &text, "if it is one number split into pieces, use --join");
        }
    }
}

const END_SHORTER: &str = "a shorter number follows numbers of equal length";

/// A long value under a label, which may go on in the lines below.
pub struct Block {
    text: String,
    pub line: u64,
    /// Whether the last line was long enough to have been wrapped.
    may_go_on: bool,
    starts_below: bool,
}

/// The digits of a line that holds nothing else, or nothing but blanks between them.
fn digits_of(text: &str, is_hex: bool) -> Option<String> {
    let digits: String = fields(text).collect();
    (!digits.is_empty() && digits.chars().all(|digit| digit.is_digit(if is_hex { 16 } else { 10 }))).then_some(digits)
}

impl Block {
    const LEAST_WRAPPED_DIGITS: usize = 20;

    /// `None` for a value that is complete, and so can be answered at once.
    pub fn under_label(value: &str, line: u64) -> Option<Self> {
        let mut block = Self { text: String::new(), line, may_go_on: true, starts_below: value.is_empty() };
        (value.is_empty() || block.add(value) && block.may_go_on).then_some(block)
    }

    fn add(&mut self, text: &str) -> bool {
        let hex_start = text.strip_prefix("0x").filter(|_| self.text.is_empty());
        let is_hex = hex_start.is_some() || self.text.starts_with("0x");
        let Some(digits) = digits_of(hex_start.unwrap_or(text).trim_end_matches(['.', ';']), is_hex) else {
            return false;
        };
        self.text.extend([hex_start.map_or("", |_| "0x"), &digits]);
        self.may_go_on = digits.len() >= Self::LEAST_WRAPPED_DIGITS && !text.ends_with(['.', ';']);
        true
    }

    /// Says whether the line was part of the value.
    pub fn take(&mut self, line: &Line, text: &str) -> Result<bool, Refusal> {
        if self.text.len() + text.len() > MAX_TEXT_BYTES {
            return Err(Refusal::at(self.line, TOO_LONG));
        }
        let is_under = self.starts_below || line.text.starts_with([' ', '\t']);
        Ok(is_under && self.may_go_on && !line.continues && self.add(text))
    }

    /// `next` is the line below the value, if it has anything on it.
    pub fn end(self, next: &str, chunk: &mut Chunk) -> Result<(), Refusal> {
        if digits_of(next, self.text.starts_with("0x")).is_some() {
            let advice = "use --join if it does, or put a blank line after the value if it does not";
            let refusal = Refusal::at(self.line, "cannot tell whether this labelled value continues on the next line");
            return Err(refusal.with_advice(advice.to_owned()));
        }
        if !self.text.is_empty() {
            chunk.push(&self.text, self.line);
        } else if next.is_empty() {
            chunk.push_invalid("", self.line, "this label has no value");
        } else {
            chunk.pass_over(self.line, Skip::Header, "");
        }
        Ok(())
    }
}

/// The shape of `--join`: each paragraph is one number.
#[derive(Default)]
pub struct Paragraphs {
    /// The text so far, and its first line.
    open: Option<(String, u64)>,
}

impl Shape for Paragraphs {
    fn is_guessed(&self) -> bool {
        true
    }

    fn read_line(&mut self, line: &Line, chunk: &mut Chunk) -> Result<Fate, Refusal> {
        let text = content(&line.text);
        let value = labels::candidate(text);
        let is_prose =
            value.is_none() && text.starts_with(char::is_alphabetic) && text.contains(' ') && prose::is_prose(text);
        if value.is_some() || is_prose || fields(&line.text).next().is_none() {
            self.finish(chunk)?;
        }
        if is_prose {
            chunk.push_invalid(text, line.number, super::shape::WORDS_AMONG_NUMBERS);
            Ok(Fate::Read)
        } else if text.is_empty() {
            Ok(Fate::COMMENT)
        } else {
            let (joined, first_line) = self.open.get_or_insert((String::new(), line.number));
            if joined.len() + text.len() > MAX_TEXT_BYTES {
                return Err(Refusal::at(*first_line, TOO_LONG));
            }
            joined.extend(fields(value.unwrap_or(text).trim_end_matches('\\')));
            Ok(Fate::PartOf(*first_line))
        }
    }

    fn finish(&mut self, chunk: &mut Chunk) -> Result<(), Refusal> {
        if let Some((text, line)) = self.open.take() {
            chunk.push(&text, line);
        }
        Ok(())
    }
}
