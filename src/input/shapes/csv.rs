//! One column of a CSV or TSV table.

use super::cells::{self, Cells, RoundingWarning, Splitter, is_meant_as_number};
use super::fields::{is_digits, is_error_cell, trimmed};
use super::shape::{Fate, Refusal, Shape};
use super::{labels, markup};
use crate::input::chunk::{Chunk, Row};
use crate::input::limits::MAX_TEXT_BYTES;
use crate::input::lines::Line;
use crate::input::options::{Column, Options};
use crate::input::skip::Skip;
use crate::runtime::text::excerpt;
use std::mem::replace;

pub const OPEN_QUOTE: &str = "a quote opens here and is never closed";

/// Up to this many blank lines at the end of a file do not count as rows.
const MOST_HELD_BLANK_LINES: usize = 100;

pub struct Header {
    pub cells: Cells,
    pub line: u64,
}

pub struct Csv {
    splitter: Splitter,
    header: Option<Header>,
    /// The number of cells in the header, or else in the first row.
    width: usize,
    column: usize,
    /// While the column is only a guess, numbers in other columns get a warning.
    guessed: bool,
    row_line: u64,
    /// The lines of the row so far.
    row_text: String,
    blank_lines: Vec<u64>,
    rounding: RoundingWarning,
    warned_of_groups: bool,
    warned_of_hash: bool,
}

fn listed(names: impl Iterator<Item = String>) -> String {
    let mut names: Vec<String> = names.take(11).collect();
    if names.len() == 11 {
        names[10] = "...".into();
    }
    names.join(", ")
}

/// The column to read, where only this one has a number in the first row.
fn preferred_column(header: &Cells, row: &Cells, numeric: usize) -> usize {
    let is_preferred = |&index: &usize| labels::outranks(header.get(index), row.get(index), header.get(numeric));
    (0..header.len()).find(is_preferred).unwrap_or(numeric)
}

impl Csv {
    pub fn with_column(splitter: Splitter, header: Option<Header>, width: usize, column: usize) -> Self {
        let (row_text, blank_lines, rounding, warned_of_groups, warned_of_hash) = Default::default();
        Self {
            splitter,
            header,
            width,
            column,
            guessed: false,
            row_line: 0,
            row_text,
            blank_lines,
            rounding,
            warned_of_groups,
            warned_of_hash,
        }
    }

    /// Chooses the column, given the first row. A column asked for by name is not in this header.
    pub fn new(
        splitter: Splitter,
        header: Option<Header>,
        row: &Cells,
        options: &Options,
        line: u64,
    ) -> Result<Self, Refusal> {
        let name = |index: usize| match header
            .as_ref()
            .map(|header| header.cells.get(index))
            .filter(|name| !name.is_empty())
        {
            Some(name) => format!("{} (`{}`)", index + 1, excerpt(name)),
            None => (index + 1).to_string(),
        };
        let width = header.as_ref().map_or(row.len(), |header| header.cells.len());
        let numeric: Vec<usize> = (0..row.len()).filter(|&index| is_meant_as_number(row.get(index))).collect();
        let guess =
            |column: usize| header.as_ref().map_or(column, |header| preferred_column(&header.cells, row, column));
        match (&options.column, &numeric[..]) {
            (&Some(Column::Index(index)), _) if index < width => Ok(Self::with_column(splitter, header, width, index)),
            (None, &[only]) => {
                let column = guess(only);
                Ok(Self { guessed: column == only, ..Self::with_column(splitter, header, width, column) })
            }
            (Some(_), _) => {
                let columns = listed((0..width).map(name));
                Err(Refusal::at(
                    line,
                    format!("this table has no column that matches --column; its columns are {columns}"),
                ))
            }
            (None, _) => {
                let or_all =
                    if numeric.len() == row.filled() { ", or read them all with --input-format list" } else { "" };
                let refusal =
                    Refusal::at(line, format!("columns {} contain numbers", listed(numeric.into_iter().map(name))));
                Err(refusal.with_advice(format!("choose a column with --column{or_all}")))
            }
        }
    }

    /// Cells past the last column join it, so that none is lost and the verdicts stay in line.
    fn kept_cells(&self, row: &Cells) -> Vec<String> {
        let is_framed = self.splitter.delimiter() == '|';
        let cell = |index: usize| if is_framed { row.get(index) } else { row.as_written(index) };
        let last = (self.width - 1..row.len()).map(cell).filter(|cell| !cell.is_empty()).collect::<Vec<_>>();
        (0..self.width - 1)
            .map(|index| cell(index).into())
            .chain([last.join(&self.splitter.delimiter().to_string())])
            .collect()
    }

    /// A line that starts with `#` is a row if it has as many cells as the table.
    fn is_comment(&mut self, text: &str) -> bool {
        let Some(rest) = text.strip_prefix('#').filter(|_| !is_error_cell(text)).or(text.strip_prefix("//")) else {
            return false;
        };
        let (width, has_slashes) = (self.splitter.split(text).len(), text.starts_with('/'));
        let is_spaced = rest.is_empty() || rest.starts_with([' ', '#', '/']);
        if width == self.width && width > 1 {
            return has_slashes && is_spaced;
        }
        has_slashes || is_spaced || width == 1 && self.width > 1 && !rest.starts_with(char::is_numeric)
    }

    /// Whether the header could be a first row whose number is missing or mistyped.
    fn may_be_headless(&self) -> bool {
        let name = self.header.as_ref().map_or("", |header| header.cells.get(self.column)).to_lowercase();
        name.starts_with(char::is_numeric) || ["", "-", "?", "na", "n/a", "nan", "null", "none"].contains(&&*name)
    }

    /// Warns of spaces within a number, and of a row that starts with `#`. Each warning is given only once.
    fn warn(&mut self, cell: &str, text: &str, chunk: &mut Chunk) {
        let groups = || cell.split(' ');
        let may_be_list = cell.contains(' ') && groups().all(|group| is_digits(group) && !group.starts_with('0'));
        if may_be_list && !text.contains(&format!("\"{cell}\"")) && !replace(&mut self.warned_of_groups, true) {
            chunk.notice(
                self.row_line,
                &format!("`{}` is read as one number; put the cell in double quotes to confirm that", excerpt(cell)),
            );
        }
        if text.starts_with("# ") && !replace(&mut self.warned_of_hash, true) {
            chunk.notice(
                self.row_line,
                "this line starts with # but is read as a row, because it has as many cells as the \
                 table; to make it a comment, start it with `// `",
            );
        }
    }

    fn read_row(&mut self, row: &Cells, text: &str, chunk: &mut Chunk) {
        let (cell, line) = (row.get(self.column), self.row_line);
        // Files that were joined end to end repeat their header.
        if self.header.as_ref().is_some_and(|header| header.cells == *row) {
            return chunk.pass_over(line, Skip::Header, "");
        }
        if chunk.options.keeps_rows {
            chunk.rows.insert(line, Row { text: text.into(), cells: self.kept_cells(row) });
        }
        if row.iter().all(str::is_empty) {
            return chunk.pass_over(line, Skip::EmptyRow, "");
        }
        let text = trimmed(text);
        let width = if self.header.is_some() { self.width } else { usize::MAX };
        if row.iter().skip(width).any(|extra| !extra.is_empty()) {
            return chunk.push_invalid(
                text,
                line,
                "this row has more cells than the header; if a number contains commas, put it in double quotes",
            );
        }
        if cell.is_empty() {
            return chunk.push_invalid(text, line, &format!("column {} is empty", self.column + 1));
        }
        if let Some(fault) = cells::fault(cell) {
            return chunk.push_invalid(cell, line, fault);
        }
        let other = (0..row.len()).find(|&index| self.guessed && index != self.column && is_digits(row.get(index)));
        if let Some(other) = other {
            self.guessed = false;
            let (other, read) = (other + 1, self.column + 1);
            let text = format!("column {other} also contains a number, but only column {read} is read");
            chunk.notice_of_skipped_number(line, &chunk.options.with_advice(&text, "choose a column with --column"));
        }
        if row
            .iter()
            .any(|label| ["total", "sum"].iter().any(|word| label.trim_end_matches(':').eq_ignore_ascii_case(word)))
        {
            chunk.notice(line, "this row looks like a total, but it is tested like the other rows");
        }
        self.warn(cell, text, chunk);
        self.rounding.see(cell, line, chunk);
        chunk.push(cell, line);
    }
}

impl Shape for Csv {
    fn is_guessed(&self) -> bool {
        true
    }

    fn read_line(&mut self, line: &Line, chunk: &mut Chunk) -> Result<Fate, Refusal> {
        let text = trimmed(&line.text);
        match self.splitter.held_bytes() {
            0 if self.header.as_ref().is_some_and(|header| header.line == line.number) => {
                return Ok(Fate::Skipped(if self.may_be_headless() { Skip::Words } else { Skip::Header }));
            }
            0 if self.is_comment(text) => return Ok(Fate::COMMENT),
            0 if markup::of_whole_line(text) == Some(Skip::Markup) => return Ok(Fate::Skipped(Skip::Markup)),
            0 if text.eq_ignore_ascii_case("end.") => return Ok(Fate::Skipped(Skip::Words)),
            0 if text.is_empty() && !line.text.contains('\t') && self.blank_lines.len() < MOST_HELD_BLANK_LINES => {
                self.blank_lines.push(line.number);
                return Ok(Fate::PartOf(line.number));
            }
            0 => {
                self.blank_lines.drain(..).for_each(|blank| chunk.pass_over(blank, Skip::EmptyRow, ""));
                self.row_line = line.number;
            }
            held if held > MAX_TEXT_BYTES / 8 => return Err(Refusal::at(self.row_line, OPEN_QUOTE)),
            _ => self.row_text.push('\n'),
        }
        self.row_text.push_str(line.text.trim_start_matches('\u{FEFF}'));
        if let Some(row) = self.splitter.feed(&line.text) {
            let text = std::mem::take(&mut self.row_text);
            self.read_row(&row, &text, chunk);
            self.row_text = text;
            self.row_text.clear();
            if self.row_line == line.number {
                return Ok(Fate::Read);
            }
        }
        Ok(Fate::PartOf(self.row_line))
    }

    fn columns(&self) -> Vec<String> {
        match &self.header {
            Some(header) => self.kept_cells(&header.cells),
            None => (1..=self.width).map(|number| format!("column {number}")).collect(),
        }
    }

    fn finish(&mut self, chunk: &mut Chunk) -> Result<(), Refusal> {
        self.blank_lines.drain(..).for_each(|blank| chunk.pass_over(blank, Skip::Blank, ""));
        if self.splitter.held_bytes() > 0 { Err(Refusal::at(self.row_line, OPEN_QUOTE)) } else { Ok(()) }
    }
}
