//! The lines above the first number, which are held while they could be the top of a table.

use super::cells::{Cells, Splitter};
use super::csv::Header;
use super::fields::content;
use super::integers::integers;
use super::prose::is_prose;
use crate::input::chunk::Chunk;
use crate::input::lines::Line;
use crate::input::skip::Skip;
use std::collections::VecDeque;

const MOST_LINES: usize = 1000;
const MOST_BYTES: usize = 4 << 20;

/// What a line is if no table follows.
#[derive(Clone, Copy, PartialEq)]
pub enum Otherwise {
    Words,
    Comment,
    /// It has no letter and no digit.
    Empty,
    /// The line is not prose, so skipping it could lose a number.
    Error,
    /// The line has a number and does not end, so a list below it would continue it.
    ListStart,
}

#[derive(Default)]
pub struct Preamble {
    lines: VecDeque<(Line<'static>, Otherwise)>,
    bytes: usize,
    pub is_above_table: bool,
}

/// In a sentence a blank follows each comma, and in a table it seldom does.
pub fn is_spaced(text: &str) -> bool {
    text.contains(", ") || text.contains("; ")
}

/// The text outside the brackets that it closes, and whether a bracket is left open.
fn outside_closed_brackets(text: &str) -> (String, bool) {
    let (mut outside, mut open) = (String::new(), Vec::new());
    for character in text.chars() {
        match (open.last(), character) {
            (_, '(' | '[' | '{' | '<') => open.push((character, outside.len())),
            (Some(&('(', start)), ')')
            | (Some(&('[', start)), ']')
            | (Some(&('{', start)), '}')
            | (Some(&('<', start)), '>') => {
                open.pop();
                outside.truncate(start);
            }
            _ => {}
        }
        outside.push(character);
    }
    (outside, open.iter().any(|&(bracket, _)| bracket != '<'))
}

/// Whether a line has a number, and ends in a separator or leaves a bracket open. The 4 of `int sizes[4] = {` is only a
/// length.
pub fn goes_on_below(text: &str) -> bool {
    let has_integer = |text: &str| integers(text).next().is_some();
    let (outside, is_open) = outside_closed_brackets(text);
    text.ends_with([',', ';']) && has_integer(text) || is_open && has_integer(&outside)
}

/// A real header may end in an empty column, and have a number such as a year in the name of an earlier column.
fn is_list_start(line: &Line, otherwise: Otherwise, cells: &Cells) -> bool {
    let last_name = cells.iter().filter(|cell| !cell.is_empty()).last().unwrap_or("");
    let is_header =
        !is_spaced(&line.text) && integers(last_name).next().is_none() && !line.text.contains(['[', '{', '=']);
    otherwise == Otherwise::ListStart && !is_header
}

impl Preamble {
    pub fn lines(&self) -> impl Iterator<Item = &Line<'static>> {
        self.lines.iter().map(|(line, _)| line)
    }

    pub fn is_empty(&self) -> bool {
        self.lines.is_empty()
    }

    pub fn hold(&mut self, line: &Line, otherwise: Otherwise, chunk: &mut Chunk) {
        while self.lines.len() >= MOST_LINES || self.bytes > MOST_BYTES {
            self.release_first(chunk);
        }
        self.bytes += line.text.len();
        self.lines.push_back((line.copied(), otherwise));
    }

    /// The last line that is not empty.
    pub fn last(&self) -> Option<&(Line<'static>, Otherwise)> {
        self.lines.iter().rev().find(|(_, otherwise)| *otherwise != Otherwise::Empty)
    }

    fn release_first(&mut self, chunk: &mut Chunk) {
        let Some((line, otherwise)) = self.lines.pop_front() else { return };
        self.bytes -= line.text.len();
        match otherwise {
            Otherwise::ListStart if !self.is_above_table || !is_prose(content(&line.text)) => chunk.push_invalid(
                &line.text,
                line.number,
                "this line seems to start the list below it, but has words among its numbers",
            ),
            Otherwise::Words | Otherwise::ListStart => chunk.pass_over(line.number, Skip::Words, &line.text),
            Otherwise::Comment => chunk.pass_over(line.number, Skip::Comment, ""),
            Otherwise::Empty => chunk.pass_over(line.number, Skip::Blank, ""),
            Otherwise::Error => {
                chunk.push_invalid(&line.text, line.number, "expected a number, or a table row that contains a number")
            }
        }
    }

    /// Skips or reports each held line before line `number`, and returns the remaining lines.
    pub fn release_before(&mut self, number: u64, chunk: &mut Chunk) -> Vec<Line<'static>> {
        while self.lines.front().is_some_and(|(line, _)| line.number < number) {
            self.release_first(chunk);
        }
        self.bytes = 0;
        self.lines.drain(..).map(|(line, _)| line).collect()
    }

    /// The header of a table that has this row. Lines of as many cells below it are rows with no number.
    pub fn header(&self, splitter: &mut Splitter, row: &Cells, least_width: usize) -> Option<Header> {
        let is_row_or_words = |(line, otherwise): &&(Line, Otherwise)| {
            *otherwise != Otherwise::Comment || splitter.split(&line.text).len() == row.len()
        };
        let lines: Vec<_> = self.lines.iter().rev().filter(is_row_or_words).collect();
        let mut lines = lines.into_iter().skip_while(|(_, otherwise)| *otherwise == Otherwise::Empty);
        let (last, otherwise) = lines.next()?;
        let cells = splitter.split(&last.text);
        let used = (0..row.len()).rfind(|&index| !row.get(index).is_empty()).map_or(0, |index| index + 1);
        let fits = cells.len() >= used && (cells.len() > 1 || *otherwise != Otherwise::Error);
        if !fits || cells.len() < least_width || cells.has_number() || is_list_start(last, *otherwise, &cells) {
            return None;
        }
        let width = cells.len();
        let mut header = cells.can_be_header().then_some(Header { cells, line: last.number });
        // Markdown has a rule under its header.
        let is_rule = |line: &Line| line.text.contains("--");
        for (line, otherwise) in lines.filter(|(line, otherwise)| *otherwise != Otherwise::Empty || !is_rule(line)) {
            let cells = splitter.split(&line.text);
            let is_sentence = is_spaced(&line.text) && !is_spaced(&last.text) && !line.text.contains('"');
            let is_comment = *otherwise == Otherwise::Comment && cells.get(0) != "#" && header.is_some();
            if *otherwise == Otherwise::Empty
                || cells.len() != width
                || is_sentence
                || cells.has_number()
                || is_list_start(line, *otherwise, &cells)
            {
                break;
            } else if cells.filled() >= 2 && cells.can_be_header() && !is_comment {
                header = Some(Header { cells, line: line.number });
            }
        }
        header
    }
}
