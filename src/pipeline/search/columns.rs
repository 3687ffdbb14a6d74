//! `--print`: prints each result as a few bare values.

use crate::arith::integer::decimal;
use crate::input::Number;
use crate::output::verdict_field;
use crate::verdict::Verdict;
use num_bigint::BigInt;
use std::io::{self, BufRead};

#[derive(Clone, Copy, PartialEq)]
pub enum Column {
    Variable(usize),
    /// The value of each expression.
    Value,
    /// The count of finds, from 1.
    Index,
    Verdict,
}

/// The printed cells of one result. The index is `None`, as it is known only once all earlier results are written.
pub struct Cells(Vec<Option<String>>);

impl Cells {
    pub fn new<'a>(
        columns: &[Column],
        values: &[BigInt],
        numbers: impl Iterator<Item = &'a Number> + Clone,
        verdict: Verdict,
    ) -> Self {
        let digits = |number: &Number| Some(decimal::print(number.to_candidate()?.value()));
        let cell = |column: &Column| match *column {
            Column::Variable(variable) => Some(values[variable].to_string()),
            Column::Value => Some(numbers.clone().filter_map(digits).collect::<Vec<_>>().join(" ")),
            Column::Index => None,
            Column::Verdict => Some(verdict_field(verdict).into()),
        };
        Self(columns.iter().map(cell).collect())
    }

    pub fn line(self, index: u64) -> String {
        self.0.into_iter().map(|cell| cell.unwrap_or_else(|| index.to_string())).collect::<Vec<_>>().join(" ") + "\n"
    }
}

/// The index in the last of these lines that has one, or else 0. An appended search counts on from there.
pub fn last_index(columns: &[Column], forms: usize, lines: &mut dyn BufRead) -> io::Result<u64> {
    let Some(column) = columns.iter().position(|&column| column == Column::Index) else { return Ok(0) };
    let field: usize = columns[..column].iter().map(|&column| if column == Column::Value { forms } else { 1 }).sum();
    let index_in = |line: &[u8]| {
        let line = str::from_utf8(line).ok().filter(|line| !line.starts_with('#'))?;
        line.split_whitespace().nth(field)?.parse().ok()
    };
    lines.split(b'\n').try_fold(0, |last, line| Ok(index_in(&line?).unwrap_or(last)))
}
