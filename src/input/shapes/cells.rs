//! The cells of a table's row, and what a spreadsheet may have done to them.

use super::fields::{is_digits, is_error_cell, trimmed};
use super::integers::integers;
use super::markup::without_emphasis;
use super::shape::Refusal;
use crate::expression;
use crate::input::chunk::Chunk;
use crate::input::workbook::{LINE_BREAK, UNSTORED_FORMULA};
use crate::runtime::text::excerpt;
use csv_core::{ReadRecordResult, Reader, ReaderBuilder, Terminator};

#[derive(Clone, Default, PartialEq)]
pub struct Cells {
    text: String,
    ends: Vec<usize>,
}

impl Cells {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn as_written(&self, index: usize) -> &str {
        let Some(&end) = self.ends.get(index) else { return "" };
        &self.text[index.checked_sub(1).map_or(0, |before| self.ends[before])..end]
    }

    /// Without blanks, and without the marks that make a spreadsheet keep digits as text.
    pub fn get(&self, index: usize) -> &str {
        let cell = without_emphasis(trimmed(self.as_written(index)));
        let formula = cell.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"'));
        trimmed(super::tokens::unquoted(formula.unwrap_or(cell)).trim_start_matches('\''))
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.len()).map(|index| self.get(index))
    }

    pub fn filled(&self) -> usize {
        self.iter().filter(|cell| !cell.is_empty()).count()
    }

    pub fn has_number(&self) -> bool {
        self.iter().any(is_meant_as_number)
    }

    pub fn has_word(&self) -> bool {
        self.iter().any(|cell| cell.starts_with(char::is_alphabetic) && !cell.contains(['(', '^', '{']))
    }

    pub fn can_be_header(&self) -> bool {
        !self.has_number() && !self.iter().any(is_error_cell)
    }

    /// An exact match wins over one that differs in case.
    pub fn position(&self, name: &str) -> Option<usize> {
        let lower = name.to_lowercase();
        self.iter()
            .position(|cell| cell == name)
            .or_else(|| self.iter().position(|cell| cell.to_lowercase().replace('\n', " ") == lower))
    }
}

/// Why a cell cannot be a candidate, even if its text could be read as a number.
pub fn fault(cell: &str) -> Option<&'static str> {
    if cell == UNSTORED_FORMULA {
        Some(
            "the formula in this cell has no stored value; open the workbook in a \
             spreadsheet program and save it again",
        )
    } else if is_error_cell(cell) {
        Some("this cell contains a spreadsheet error instead of a number")
    } else if cell.contains(['\n', LINE_BREAK]) {
        Some("this cell contains a line break; put each number in its own row")
    } else if let [b'1' | b'2', _, _, _, b'-', b'0' | b'1', _, b'-', b'0'..=b'3', _] = cell.as_bytes() {
        Some("this looks like a date, not a number")
    } else {
        None
    }
}

/// Whether a cell holds an integer, or a mistyped or rounded one, as opposed to words, a date, a
/// time or a fraction.
pub fn is_meant_as_number(cell: &str) -> bool {
    let is_date =
        |mark: char| cell.split(mark).count() == 3 && cell.split(mark).all(|part| is_digits(part) && part.len() <= 4);
    let is_mistyped =
        cell.starts_with(|first: char| first.is_ascii_digit()) && cell.bytes().all(|byte| byte.is_ascii_hexdigit());
    let is_rounded = cell
        .split_once("E+")
        .is_some_and(|(mantissa, exponent)| is_digits(exponent) && mantissa.starts_with(char::is_numeric));
    let may_be_grouped = cell.split_once('.').is_some_and(|(head, group)| {
        is_digits(head) && is_digits(group) && group.len() == 3 && head.len() <= 3 && !head.starts_with('0')
    });
    if matches!(cell.as_bytes(), [b'R' | b'r', b'0'..=b'9']) {
        // This is more likely the name of a column than a repunit.
        return false;
    }
    cell == UNSTORED_FORMULA
        || is_mistyped
        || is_rounded
        || may_be_grouped
        || (!is_date('-') && !is_date('/') && expression::is_number(cell))
}

/// Splits rows at one delimiter. A quoted cell may run over several lines.
pub struct Splitter {
    delimiter: u8,
    /// Built on first use, which a plain list never comes to.
    reader: Option<Box<Reader>>,
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl Splitter {
    pub fn new(delimiter: u8) -> Self {
        Self { delimiter, reader: None, bytes: Vec::new(), ends: Vec::new() }
    }

    pub fn delimiter(&self) -> char {
        self.delimiter.into()
    }

    /// The size of the unfinished row, which is 0 unless a quote is open.
    pub fn held_bytes(&self) -> usize {
        self.bytes.len() + 8 * self.ends.len()
    }

    /// The row that this line completes, if it does.
    pub fn feed(&mut self, line: &str) -> Option<Cells> {
        let mut line = line.trim_start_matches('\u{FEFF}');
        // Markdown and databases may frame each row.
        if let Some(inside) = trimmed(line).strip_prefix('|').filter(|_| self.delimiter == b'|') {
            line = inside.strip_suffix('|').unwrap_or(inside);
        }
        if self.held_bytes() == 0 && !line.contains([char::from(self.delimiter), '"']) {
            return Some(Cells { text: line.into(), ends: vec![line.len()] });
        }
        let build =
            || Box::new(ReaderBuilder::new().delimiter(self.delimiter).terminator(Terminator::Any(b'\n')).build());
        let reader = self.reader.get_or_insert_with(build);
        let (mut bytes, mut ends) = ([0; 512], [0; 32]);
        for mut input in [line.as_bytes(), b"\n"] {
            while !input.is_empty() {
                let (result, read, written, ended) = reader.read_record(input, &mut bytes, &mut ends);
                input = &input[read..];
                self.bytes.extend(&bytes[..written]);
                self.ends.extend(&ends[..ended]);
                if result == ReadRecordResult::Record {
                    let text = String::from_utf8(std::mem::take(&mut self.bytes)).expect("only ASCII was removed");
                    return Some(Cells { text, ends: std::mem::take(&mut self.ends) });
                }
            }
        }
        None
    }

    /// The cells of one line by itself.
    pub fn split(&mut self, line: &str) -> Cells {
        self.feed(line).or_else(|| self.feed("\"")).expect("a quote closes the open cell")
    }
}

/// Spreadsheets keep 15 digits and turn the others into zeros. This warns of that once.
#[derive(Default)]
pub struct RoundingWarning {
    warned: bool,
}

impl RoundingWarning {
    #[inline]
    pub fn would_warn(&self, digits: &[u8]) -> bool {
        !self.warned && digits.len() > 15 && digits[15..].iter().all(|&digit| digit == b'0') && digits[0] != b'0'
    }

    pub fn see(&mut self, text: &str, line: u64, chunk: &mut Chunk) {
        if self.warned
            || !text.ends_with('0')
            || text.contains(|character: char| character.is_alphabetic() || expression::is_operator(character))
        {
            return;
        }
        if self.would_warn(&text.bytes().filter(u8::is_ascii_digit).collect::<Vec<_>>()) {
            self.warned = true;
            chunk.notice(line, "all digits after the 15th are 0; a spreadsheet may have rounded this number");
        }
    }
}

/// The advice for a line that is a row of a table without a header: one number among plain labels.
pub fn column_advice(line: &str) -> Option<String> {
    let delimiter = line.bytes().find(|byte| b"\t;,".contains(byte))?;
    let cells = Splitter::new(delimiter).split(line);
    let column = cells.iter().position(expression::is_number)?;
    let is_label = |cell: &str| integers(cell).next().is_none() && !cell.contains(['=', '(', '[', '{', '<']);
    let is_row = cells.filled() > 1 && cells.iter().enumerate().all(|(index, cell)| index == column || is_label(cell));
    is_row.then(|| format!("if this is a table without a header, use --column {}", column + 1))
}

pub fn unknown_header(line: u64, text: &str) -> Refusal {
    let cause =
        format!("cannot read `{}` as a number or a known header; if it is a comment, start it with #", excerpt(text));
    Refusal::at(line, cause).with_advice(column_advice(text))
}
