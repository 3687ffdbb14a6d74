//! One column of a CSV or TSV table.

use super::cells::{Cells, RoundingWarning, Splitter, is_meant_as_number};
use super::fields::{is_digits, trimmed};
use super::shape::{NextShape, Refusal, Shape};
use crate::input::chunk::Chunk;
use crate::input::limits::MAX_TEXT_BYTES;
use crate::input::lines::Line;
use crate::input::options::{Column, Options};
use crate::runtime::text::excerpt;

pub const OPEN_QUOTE: &str = "a quote opens here and is never closed";

pub struct Csv {
    splitter: Splitter,
    header: Option<Cells>,
    column: usize,
    /// While the column is only a guess, numbers in other columns get a warning.
    guessed: bool,
    row_line: u64,
    rounding: RoundingWarning,
}

fn listed(names: impl Iterator<Item = String>) -> String {
    let mut names: Vec<String> = names.take(11).collect();
    if names.len() == 11 {
        names[10] = "...".into();
    }
    names.join(", ")
}

impl Csv {
    pub fn with_column(splitter: Splitter, header: Option<Cells>, column: usize) -> Self {
        Self { splitter, header, column, guessed: false, row_line: 0, rounding: RoundingWarning::default() }
    }

    /// Chooses the column, given the first row. A column asked for by name is not in this header.
    pub fn new(
        splitter: Splitter,
        header: Option<Cells>,
        row: &Cells,
        options: &Options,
        line: u64,
    ) -> Result<Self, Refusal> {
        let name = |index: usize| match header.as_ref().map(|header| header.get(index)).filter(|name| !name.is_empty())
        {
            Some(name) => format!("{} (`{}`)", index + 1, excerpt(name)),
            None => (index + 1).to_string(),
        };
        let width = row.len().max(header.as_ref().map_or(0, Cells::len));
        let numeric: Vec<usize> = (0..row.len()).filter(|&index| is_meant_as_number(row.get(index))).collect();
        let cause = match (&options.column, &numeric[..]) {
            (&Some(Column::Index(index)), _) if index < width => return Ok(Self::with_column(splitter, header, index)),
            (None, &[only]) => return Ok(Self { guessed: true, ..Self::with_column(splitter, header, only) }),
            (Some(_), _) => {
                format!("--column names no column of this table, which has {}", listed((0..width).map(name)))
            }
            (None, _) => {
                let columns = listed(numeric.into_iter().map(name));
                format!(
                    "there are numbers in columns {columns}; choose one with --column, or all with --input-format list"
                )
            }
        };
        Err(Refusal::at(line, cause))
    }

    fn read_row(&mut self, row: &Cells, text: &str, chunk: &mut Chunk) {
        let (cell, line) = (row.get(self.column), self.row_line);
        // Files that were joined end to end repeat their header.
        if row.iter().all(str::is_empty) || self.header.as_ref() == Some(row) {
            return;
        }
        let width = self.header.as_ref().map_or(usize::MAX, Cells::len);
        if row.iter().skip(width).any(|extra| !extra.is_empty()) {
            return chunk.push_invalid(
                text,
                line,
                "the row has more cells than the header; quote a number that has commas",
            );
        }
        if cell.is_empty() {
            return chunk.push_invalid(text, line, &format!("column {} is empty", self.column + 1));
        }
        let other = (0..row.len()).find(|&index| self.guessed && index != self.column && is_digits(row.get(index)));
        if let Some(other) = other {
            self.guessed = false;
            let (other, read) = (other + 1, self.column + 1);
            chunk.notice(
                line,
                &format!("column {other} has a number too, but only column {read} is read; choose with --column"),
            );
        }
        if row
            .iter()
            .any(|label| ["total", "sum"].iter().any(|word| label.trim_end_matches(':').eq_ignore_ascii_case(word)))
        {
            chunk.notice(line, "this row looks like a total, and is tested too");
        }
        self.rounding.see(cell, line, chunk);
        chunk.push(cell, line);
    }
}

impl Shape for Csv {
    fn read_line(&mut self, line: &Line, chunk: &mut Chunk) -> NextShape {
        let text = trimmed(&line.text);
        let is_comment = text.starts_with("//") || text == "#" || text.starts_with("# ");
        match self.splitter.held_bytes() {
            0 if text.is_empty() || is_comment || text.eq_ignore_ascii_case("end.") => return Ok(None),
            0 => self.row_line = line.number,
            held if held > MAX_TEXT_BYTES / 8 => return Err(Refusal::at(self.row_line, OPEN_QUOTE)),
            _ => {}
        }
        if let Some(row) = self.splitter.feed(&line.text) {
            self.read_row(&row, text, chunk);
        }
        Ok(None)
    }

    fn finish(&mut self, _chunk: &mut Chunk) -> Result<(), Refusal> {
        if self.splitter.held_bytes() > 0 { Err(Refusal::at(self.row_line, OPEN_QUOTE)) } else { Ok(()) }
    }
}
