//! `--print`: prints each result as a few bare values.

use crate::arith::integer::decimal;
use crate::input::Number;
use crate::output::verdict_field;
use crate::verdict::Verdict;
use num_bigint::BigInt;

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
