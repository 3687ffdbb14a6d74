//! A family is sieved and tested in pieces, which grow, so that the first finds come early.
//!
//! The last variable counts the columns of a piece, and the one before it the rows. A piece of a search is
//! part of one row, or several whole ones. One of the two variables may be narrowed to some chosen values.
//! A piece may also list its members in a table, and then counts as one row.

use super::line::{Line, ListedSteps, Progression};
use super::members::{Family, Place};
use super::table::Table;
use super::values::Values;
use crate::expression::{Bounds, Expression};
use crate::tuning::{self, MOST_PIECE_MEMBERS};
use std::ops::Range;
use std::sync::Arc;

pub struct Piece {
    pub family: Arc<Family>,
    /// Where its rows and its columns start.
    pub start: Vec<Place>,
    pub rows: usize,
    pub columns: usize,
    /// The variable that is narrowed, and its values, which are all included.
    chosen: Option<(usize, Vec<Place>)>,
    table: Option<Table>,
}

#[derive(Clone, Copy, PartialEq)]
enum Direction {
    AlongRows,
    AlongColumns,
}

impl Piece {
    /// A piece of at most `members` positions from `start`: part of one row, or several whole rows.
    pub fn new(family: &Arc<Family>, start: &[Place], members: u64, may_have_rows: bool) -> Self {
        let last = start.len() - 1;
        let left_in = |variable: usize| family.variables[variable].count() - start[variable].position;
        let columns = left_in(last).min(members);
        let has_rows = may_have_rows && last > 0 && start[last].position == 0 && columns == left_in(last);
        let rows = if has_rows { left_in(last - 1).min(members / columns) } else { 1 };
        Self::rectangle(family, start, rows as usize, columns as usize)
    }

    /// So many columns from the start, of so many rows.
    pub fn rectangle(family: &Arc<Family>, start: &[Place], rows: usize, columns: usize) -> Self {
        Self { family: family.clone(), start: start.into(), rows, columns, chosen: None, table: None }
    }

    /// A piece that lists its candidates in a table. Offsets, ordinals and `end` do not apply to it.
    pub fn of_table(family: &Arc<Family>, table: Table) -> Self {
        let start = vec![Place::default(); family.variables.len()];
        Self { columns: table.rows(), table: Some(table), ..Self::rectangle(family, &start, 1, 0) }
    }

    /// A piece of `rows` rows from `start`, which must begin a row, narrowed to the given columns.
    pub fn of_columns(family: &Arc<Family>, start: &[Place], rows: usize, columns: Vec<Place>) -> Self {
        let (count, chosen) = (columns.len(), Some((start.len() - 1, columns)));
        Self { family: family.clone(), start: start.into(), rows, columns: count, chosen, table: None }
    }

    /// So many columns from the start, of only these rows.
    pub fn of_rows(family: &Arc<Family>, start: &[Place], rows: Vec<Place>, columns: usize) -> Self {
        let (count, chosen) = (rows.len(), Some((start.len() - 2, rows)));
        Self { family: family.clone(), start: start.into(), rows: count, columns, chosen, table: None }
    }

    fn chosen_of(&self, variable: usize) -> Option<&[Place]> {
        self.chosen.as_ref().filter(|(narrowed, _)| *narrowed == variable).map(|(_, places)| &places[..])
    }

    pub fn is_within_one_row(&self) -> bool {
        self.rows == 1 && self.chosen.is_none() && self.table.is_none()
    }

    /// The piece after `level` earlier pieces. The target time for its tests grows by `PIECE_GROWTH` at each level.
    pub fn of_level(family: &Arc<Family>, start: &[Place], level: u32, may_stop: bool, may_have_rows: bool) -> Self {
        let level = level.min(20);
        let first_seconds =
            if may_stop { tuning::FIRST_PIECE_SECONDS_IF_STOPPING } else { tuning::FIRST_PIECE_SECONDS };
        let seconds = first_seconds * tuning::PIECE_GROWTH.powi(level as i32);
        let survivors = tuning::USUAL_SURVIVING_SHARE.powi(family.forms.len() as i32);
        let mut members = (16 << (2 * level)).min(MOST_PIECE_MEMBERS);
        loop {
            let piece = Self::new(family, start, members, may_have_rows);
            let next = Self::new(family, start, MOST_PIECE_MEMBERS.min(2 * members), may_have_rows);
            if next.count() == piece.count() && members > piece.count() as u64 || members == MOST_PIECE_MEMBERS {
                return piece;
            } else if piece.count() as f64 * survivors * piece.mean_seconds() >= seconds {
                // Include a short remainder of the range, since by itself it would be sieved less deeply.
                return if (next.count() as u64) < 2 * members { next } else { piece };
            }
            members = MOST_PIECE_MEMBERS.min(2 * members);
        }
    }

    pub fn is_table(&self) -> bool {
        self.table.is_some()
    }

    /// The number of positions, some of which may not be candidates.
    pub fn count(&self) -> usize {
        self.rows * self.columns
    }

    /// The position of one variable at an index.
    pub fn position(&self, variable: usize, index: usize) -> u64 {
        if let Some(table) = &self.table {
            return table.position(variable, index);
        }
        let steps = match self.start.len() - 1 - variable {
            0 => index % self.columns,
            1 => index / self.columns,
            _ => 0,
        };
        self.chosen_of(variable).map_or(self.start[variable].position + steps as u64, |places| places[steps].position)
    }

    pub fn positions(&self, index: usize) -> Vec<u64> {
        (0..self.start.len()).map(|variable| self.position(variable, index)).collect()
    }

    /// The positions of the family from the start of the piece to this index.
    pub fn offset(&self, index: usize) -> u64 {
        let last = self.start.len() - 1;
        let rows = (index / self.columns) as u64;
        rows * self.family.variables[last].count() + self.position(last, index) - self.start[last].position
    }

    /// The number of positions of the family from the start of the piece to its end.
    pub fn span(&self) -> u64 {
        let row = self.family.variables[self.start.len() - 1].count();
        if self.is_within_one_row() { self.columns as u64 } else { self.rows as u64 * row }
    }

    /// Indices that are spread over both the rows and the columns.
    pub fn samples(&self) -> impl Iterator<Item = usize> {
        [(1, 3), (3, 7), (5, 1), (7, 5)]
            .into_iter()
            .map(|(row, column)| self.rows * row / 8 * self.columns + self.columns * column / 8)
    }

    pub fn mean_seconds(&self) -> f64 {
        self.samples().map(|index| self.family.seconds_at(&self.positions(index))).sum::<f64>() / 4.0
    }

    /// Which rows, and which columns, have values that are included.
    fn included(&self) -> [Vec<bool>; 2] {
        let last = self.start.len() - 1;
        let of = |variable: usize, count: usize| {
            let first = self.start[variable].position;
            let of_range = || self.family.variables[variable].included(first..first + count as u64);
            self.chosen_of(variable).map_or_else(of_range, |_| vec![true; count])
        };
        [if self.rows > 1 { of(last - 1, self.rows) } else { vec![true] }, of(last, self.columns)]
    }

    /// The ordinal of each row or column that is included.
    fn ordinals(&self, variable: usize, included: &[bool]) -> impl Iterator<Item = Option<u64>> {
        let (chosen, mut next) = (self.chosen_of(variable), self.start[variable].ordinal);
        included.iter().enumerate().map(move |(steps, &is_included)| {
            next += u64::from(is_included);
            is_included.then(|| chosen.map_or(next - 1, |places| places[steps].ordinal))
        })
    }

    /// For each index, whether it is a member whose number in the family has this remainder. A range
    /// of primes has no known length, so its ordinals are added to those of the variable before it.
    pub fn members(&self, remainder: u64, modulus: u64) -> Vec<bool> {
        let last = self.start.len() - 1;
        let radix = |values: &Values| if matches!(values, Values::Primes { .. }) { 1 } else { values.count() };
        let append = |number: u64, (values, ordinal): (&Values, u64)| {
            ((u128::from(number) * u128::from(radix(values)) + u128::from(ordinal)) % u128::from(modulus)) as u64
        };
        let mut ordinals: Vec<u64> = self.start.iter().map(|place| place.ordinal).collect();
        let [rows, columns] = self.included();
        let mut members = Vec::with_capacity(self.count());
        for row in self.ordinals(last.saturating_sub(1), &rows) {
            ordinals[last.saturating_sub(1)] = row.unwrap_or(0);
            ordinals[last] = 0;
            let first = self.family.variables.iter().zip(ordinals.iter().copied()).fold(0, append);
            let wanted = if remainder >= first { remainder - first } else { modulus - (first - remainder) };
            let is_member = |column: u64| row.is_some() && (modulus == 1 || column % modulus == wanted);
            members.extend(self.ordinals(last, &columns).map(|column| column.is_some_and(is_member)));
        }
        members
    }

    /// Where the next piece starts, once the family has settled it.
    pub fn end(&self) -> Vec<Place> {
        let last = self.start.len() - 1;
        let [rows, columns] = self.included();
        let (variable, included) = if self.is_within_one_row() { (last, columns) } else { (last - 1, rows) };
        let mut places = self.start.clone();
        places[variable].position += included.len() as u64;
        places[variable].ordinal += included.iter().filter(|&&is_included| is_included).count() as u64;
        places
    }

    /// Bounds on each variable over some indices.
    pub fn bounds(&self, indices: Range<usize>) -> Vec<Bounds> {
        if let Some(table) = &self.table {
            let bounds = |(variable, values): (usize, &Values)| values.bounds(table.extent(variable, indices.clone()));
            return self.family.variables.iter().enumerate().map(bounds).collect();
        }
        let (mut first, mut last) = (self.positions(indices.start), self.positions(indices.end - 1));
        if indices.start / self.columns != (indices.end - 1) / self.columns {
            let column = first.len() - 1;
            (first[column], last[column]) = (self.position(column, 0), self.position(column, self.columns - 1));
        }
        let ends = first.into_iter().zip(last);
        self.family.variables.iter().zip(ends).map(|(values, (first, last))| values.bounds(first..last + 1)).collect()
    }

    /// Each way to cut it into lines that is worth a try.
    pub fn line_sets(&self) -> Vec<Vec<Line>> {
        if let Some(table) = &self.table {
            return table.line_sets(&self.family);
        }
        let directions = [Direction::AlongRows, Direction::AlongColumns].into_iter();
        directions.take(1 + usize::from(self.rows > 1)).filter_map(|direction| self.lines(direction)).collect()
    }

    /// `None` if the variable that would change is narrowed, or the lines would be too many to be worth it.
    fn lines(&self, direction: Direction) -> Option<Vec<Line>> {
        let last = self.start.len() - 1;
        let (variable, count, length, gap, stride) = match direction {
            Direction::AlongRows => (last, self.rows, self.columns, self.columns, 1),
            Direction::AlongColumns => (last.checked_sub(1)?, self.columns, self.rows, 1, self.columns),
        };
        let most_lines = if self.chosen.is_some() { tuning::MOST_CHOSEN_VALUES } else { tuning::MOST_LINES_IN_PIECE };
        if count > most_lines || self.chosen_of(variable).is_some() {
            return None;
        }
        let (values, first) = (&self.family.variables[variable], self.start[variable].position);
        let (positions, is_list) = (first..first + length as u64, values.step().is_none());
        // Of a range, the ends and one step show the whole progression.
        let telling = positions.clone().take(if is_list { length } else { 2 }).chain([positions.end - 1]);
        let progression = Progression::through(values, telling)?;
        let listed = is_list.then(|| {
            let steps = positions.map(|position| progression.steps_to(values, position)).collect();
            Arc::new(ListedSteps::new(steps, (0..length as u32).collect(), progression.length))
        });
        // A line rises, so it takes a falling range from its end.
        let (offset, stride) =
            if values.is_falling() { ((length - 1) * stride, -(stride as isize)) } else { (0, stride as isize) };
        let [rows, columns] = self.included();
        let included = if direction == Direction::AlongRows { rows } else { columns };
        let line = |number: usize| {
            let mut expressions = self.family.expressions_at(&self.positions(number * gap));
            expressions[variable] = progression.term();
            Line::new(number * gap + offset, stride, progression.length, listed.clone(), expressions)
        };
        Some((0..count).filter(|&number| included[number]).map(line).collect())
    }

    pub fn member(&self, form: usize, index: usize) -> Expression {
        self.family.forms[form].with_values(&self.family.expressions_at(&self.positions(index)))
    }
}
