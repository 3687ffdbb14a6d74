//! A family is sieved and tested in pieces, which grow, so that the first finds come early.
//!
//! The last variable counts the columns of a piece, and the one before it the rows. A piece is part of
//! one row, or several whole ones.

use super::members::{Family, Place};
use super::values::Values;
use crate::expression::{Bounds, Expression};
use crate::tuning::{self, MOST_PIECE_MEMBERS};
use std::ops::Range;

pub struct Piece<'a> {
    pub family: &'a Family,
    /// Those of its first member.
    pub start: Vec<Place>,
    pub rows: usize,
    pub columns: usize,
}

/// The members of a piece in which only one variable changes, by equal steps.
pub struct Line {
    first: usize,
    stride: usize,
    pub length: usize,
    /// For the variables. `Variable(0)` stands for the count of steps along the line.
    pub values: Vec<Expression>,
}

impl Line {
    /// The index in the piece of the member after so many steps.
    #[inline(always)]
    pub fn member(&self, steps: usize) -> usize {
        self.first + steps * self.stride
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    AlongRows,
    AlongColumns,
}

impl<'a> Piece<'a> {
    /// So many members from the start, or as many as make a piece.
    pub fn new(family: &'a Family, start: &[Place], members: u64, may_have_rows: bool) -> Self {
        let last = start.len() - 1;
        let left_in = |variable: usize| family.variables[variable].count() - start[variable].position;
        let columns = left_in(last).min(members);
        let has_rows = may_have_rows && last > 0 && start[last].position == 0 && columns == left_in(last);
        let rows = if has_rows { left_in(last - 1).min(members / columns) } else { 1 };
        Self { family, start: start.into(), rows: rows as usize, columns: columns as usize }
    }

    /// The piece that follows so many others. Its tests take so much longer than those of the first.
    pub fn of_level(family: &'a Family, start: &[Place], level: u32, may_stop: bool, may_have_rows: bool) -> Self {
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
                // A short rest would be sieved less deeply.
                return if (next.count() as u64) < 2 * members { next } else { piece };
            }
            members = MOST_PIECE_MEMBERS.min(2 * members);
        }
    }

    /// Some of its positions may be no members.
    pub fn count(&self) -> usize {
        self.rows * self.columns
    }

    pub fn positions(&self, index: usize) -> Vec<u64> {
        let mut positions: Vec<u64> = self.start.iter().map(|place| place.position).collect();
        let last = positions.len() - 1;
        positions[last] += (index % self.columns) as u64;
        positions[last.saturating_sub(1)] += (index / self.columns) as u64;
        positions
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
            self.family.variables[variable].included(first..first + count as u64)
        };
        [if self.rows > 1 { of(last - 1, self.rows) } else { vec![true] }, of(last, self.columns)]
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
        for is_row_included in rows {
            let mut number = self.family.variables.iter().zip(ordinals.iter().copied()).fold(0, append);
            members.extend(columns.iter().map(|&is_included| {
                let is_member = is_row_included && is_included && number == remainder;
                number += u64::from(is_included);
                number = if number == modulus { 0 } else { number };
                is_member
            }));
            ordinals[last.saturating_sub(1)] += u64::from(is_row_included);
        }
        members
    }

    /// Where the next piece starts, once the family has settled it.
    pub fn end(&self) -> Vec<Place> {
        let last = self.start.len() - 1;
        let [rows, columns] = self.included();
        let (variable, included) = if self.rows > 1 { (last - 1, rows) } else { (last, columns) };
        let mut places = self.start.clone();
        places[variable].position += included.len() as u64;
        places[variable].ordinal += included.iter().filter(|&&is_included| is_included).count() as u64;
        places
    }

    /// Bounds on each variable over some indices.
    pub fn bounds(&self, indices: Range<usize>) -> Vec<Bounds> {
        let (mut first, mut last) = (self.positions(indices.start), self.positions(indices.end - 1));
        if indices.start / self.columns != (indices.end - 1) / self.columns {
            let column = first.len() - 1;
            (first[column], last[column]) = (0, self.columns as u64 - 1);
        }
        let ends = first.into_iter().zip(last);
        self.family.variables.iter().zip(ends).map(|(values, (first, last))| values.bounds(first..last + 1)).collect()
    }

    /// `None` if the variable that would change is a list, or the lines would be too many to be worth it.
    pub fn lines(&self, direction: Direction) -> Option<Vec<Line>> {
        let last = self.start.len() - 1;
        let (variable, count, length, gap, stride) = match direction {
            Direction::AlongRows => (last, self.rows, self.columns, self.columns, 1),
            Direction::AlongColumns => (last.checked_sub(1)?, self.columns, self.rows, 1, self.columns),
        };
        let step = self.family.variables[variable].step().filter(|_| count <= tuning::MOST_LINES_IN_PIECE)?;
        let [rows, columns] = self.included();
        let included = if direction == Direction::AlongRows { rows } else { columns };
        let line = |number: usize| {
            let mut values = self.family.expressions_at(&self.positions(number * gap));
            let travelled = Expression::Integer(step.clone()).times(Expression::Variable(0));
            values[variable] = Expression::Sum(vec![values[variable].clone(), travelled]);
            Line { first: number * gap, stride, length, values }
        };
        Some((0..count).filter(|&number| included[number]).map(line).collect())
    }
}
