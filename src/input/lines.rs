//! A stream as lines, in bounded memory. Where the pieces fall depends on the bytes alone, never
//! on how they arrive.

use super::decode::{Stream, read_some};
use super::limits::MAX_TEXT_BYTES;
use crate::expression::is_break_hint;
use std::borrow::Cow;
use std::io;

/// A longer line is handed over in pieces, if its reader knows where to cut.
const PIECE_BYTES: usize = 16 << 10;
const READ_BYTES: usize = 128 << 10;

pub struct Line<'a> {
    pub text: Cow<'a, str>,
    pub number: u64,
    /// Whether the line goes on in a further piece.
    pub continues: bool,
    /// Whether it is the only piece.
    pub is_whole: bool,
}

impl<'a> Line<'a> {
    pub fn whole(text: impl Into<Cow<'a, str>>, number: u64) -> Self {
        Self { text: text.into(), number, continues: false, is_whole: true }
    }

    pub fn copied(&self) -> Line<'static> {
        Line { text: self.text.to_string().into(), ..*self }
    }
}

pub enum Next<'a> {
    Line(Line<'a>),
    /// The start of a line that can be neither cut nor held. The rest of it is dropped.
    TooLong(Line<'a>),
    /// Call [`Lines::fill`], which may wait.
    Starved,
    End,
}

pub struct Lines {
    stream: Stream,
    buffer: Vec<u8>,
    start: usize,
    end: usize,
    at_end: bool,
    /// The number of the line that `start` lies in.
    number: u64,
    /// This many bytes from `start` hold no line end.
    searched: usize,
    /// The length at which to look for a cut next.
    cut_at: usize,
    after_carriage_return: bool,
    mid_line: bool,
    dropping: bool,
}

/// Bytes that are not UTF-8 are taken for Windows-1252. That is right for the blanks, dashes and
/// quotes that matter, and other letters are only ever skipped or quoted.
fn decoded(bytes: &[u8]) -> Cow<'_, str> {
    let text = str::from_utf8(bytes).map_or_else(
        |_| match bytes.len() {
            ..=PIECE_BYTES => encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0,
            _ => bytes.iter().map(|&byte| if byte.is_ascii() { char::from(byte) } else { '?' }).collect(),
        },
        Cow::Borrowed,
    );
    if !text.is_ascii() && text.contains(is_break_hint) { text.replace(is_break_hint, "").into() } else { text }
}

impl Lines {
    pub fn new(stream: Stream) -> Self {
        Self {
            stream,
            buffer: vec![0; READ_BYTES],
            start: 0,
            end: 0,
            at_end: false,
            number: 1,
            searched: 0,
            cut_at: PIECE_BYTES,
            after_carriage_return: false,
            mid_line: false,
            dropping: false,
        }
    }

    pub fn fill(&mut self) -> io::Result<()> {
        if self.start > 0 {
            self.buffer.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, self.end - self.start);
        }
        if self.end + READ_BYTES / 2 > self.buffer.len() {
            if self.buffer.capacity() < self.end + READ_BYTES {
                self.buffer.reserve_exact(READ_BYTES + self.end / 8);
            }
            self.buffer.resize(self.end + READ_BYTES, 0);
        }
        let count = read_some(&mut self.stream, &mut self.buffer[self.end..])?;
        self.end += count;
        self.at_end = count == 0;
        Ok(())
    }

    fn skip_line_feed(&mut self) {
        if self.after_carriage_return && self.start < self.end {
            self.start += usize::from(self.buffer[self.start] == b'\n');
            self.after_carriage_return = false;
        }
    }

    /// Offers the buffered bytes, from the start of a line, with that line's number. `take`
    /// returns how many bytes and whole lines it used.
    pub fn offer(&mut self, take: impl FnOnce(&[u8], u64) -> (usize, u64)) {
        self.skip_line_feed();
        if !self.mid_line && self.searched <= PIECE_BYTES {
            let (bytes, lines) = take(&self.buffer[self.start..self.end], self.number);
            if lines > 0 {
                self.advance(bytes);
                self.number += lines;
            }
        }
    }

    fn advance(&mut self, bytes: usize) {
        (self.start, self.searched, self.cut_at) = (self.start + bytes, 0, PIECE_BYTES);
    }

    /// `cut` gives the length of a leading piece of a long line that can be read apart.
    pub fn next(&mut self, cut: impl Fn(&[u8]) -> Option<usize>) -> Next<'_> {
        loop {
            self.skip_line_feed();
            let start = self.start;
            let number = self.number;
            let held = self.end - self.start;
            let window = &self.buffer[start..start + held.min(self.cut_at)];
            let line_end = memchr::memchr2(b'\n', b'\r', &window[self.searched..]).map(|at| self.searched + at);
            self.searched = window.len();
            let (length, continues) = match line_end {
                Some(length) => (length, false),
                None if held < self.cut_at && !self.at_end => return Next::Starved,
                None if held == 0 && !self.mid_line => return Next::End,
                None if held < self.cut_at => (held, false),
                None if self.dropping => (self.cut_at, true),
                None => match cut(window) {
                    Some(length) => (length, true),
                    None if self.cut_at <= MAX_TEXT_BYTES => {
                        self.cut_at = (2 * self.cut_at).min(MAX_TEXT_BYTES + 1);
                        continue;
                    }
                    None => {
                        (self.dropping, self.mid_line) = (true, true);
                        self.advance(self.cut_at);
                        let text = decoded(&self.buffer[start..start + 20]);
                        return Next::TooLong(Line::whole(text, number));
                    }
                },
            };
            self.after_carriage_return = line_end.is_some() && self.buffer[start + length] == b'\r';
            self.advance(length + usize::from(line_end.is_some()));
            self.number += u64::from(!continues);
            let is_whole = !std::mem::replace(&mut self.mid_line, continues) && !continues;
            if self.dropping {
                self.dropping = continues;
                continue;
            }
            return Next::Line(Line {
                text: decoded(&self.buffer[start..start + length]),
                number,
                continues,
                is_whole,
            });
        }
    }
}
