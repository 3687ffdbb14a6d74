//! Members that are listed one by one: the rows of a sieve file, or what small primes have left of some ranges.

use super::line::{Line, ListedSteps, Progression};
use super::members::Family;
use crate::tuning::{MOST_LINES_IN_PIECE, MOST_LINES_IN_TABLE};
use std::collections::HashMap;
use std::ops::Range;

#[derive(Clone)]
pub struct Table {
    /// For each variable, the position that its column counts from.
    origins: Vec<u64>,
    columns: Vec<Vec<u32>>,
}

impl Table {
    pub fn of_columns(columns: Vec<Vec<u32>>) -> Self {
        Self { origins: vec![0; columns.len()], columns }
    }

    /// With no rows yet, for the members from these positions on.
    pub fn starting_at(family: &Family, positions: &[u64]) -> Self {
        let variables = family.variables.iter().zip(positions);
        let origins = variables.map(|(values, &position)| if values.count() >> 32 == 0 { 0 } else { position });
        Self { origins: origins.collect(), columns: vec![Vec::new(); positions.len()] }
    }

    pub fn can_hold(&self, positions: &[u64]) -> bool {
        positions.iter().zip(&self.origins).all(|(position, origin)| position.wrapping_sub(*origin) >> 32 == 0)
    }

    /// For a member that it can hold, given the position of each variable.
    pub fn push(&mut self, position: impl Fn(usize) -> u64) {
        for (variable, (column, origin)) in self.columns.iter_mut().zip(&self.origins).enumerate() {
            column.push((position(variable) - origin) as u32);
        }
    }

    pub fn rows(&self) -> usize {
        self.columns[0].len()
    }

    pub fn keep_rows(&mut self, is_kept: impl Fn(usize) -> bool) {
        for column in &mut self.columns {
            let mut rows = 0..;
            column.retain(|_| rows.next().is_some_and(&is_kept));
        }
    }

    pub fn position(&self, variable: usize, row: usize) -> u64 {
        self.origins[variable] + u64::from(self.columns[variable][row])
    }

    /// The positions that one variable stays within over some rows.
    pub fn extent(&self, variable: usize, rows: Range<usize>) -> Range<u64> {
        let cells = self.columns[variable][rows].iter();
        let (least, most) = cells.fold((u32::MAX, 0), |(least, most), &cell| (least.min(cell), most.max(cell)));
        self.origins[variable] + u64::from(least)..self.origins[variable] + u64::from(most) + 1
    }

    /// The rows that differ only in this variable. `None` if that makes more groups than `most`.
    fn groups_along(&self, variable: usize, most: usize) -> Option<Vec<Vec<u32>>> {
        let mut others: Vec<&Vec<u32>> = self.columns.iter().collect();
        others.remove(variable);
        let (mut groups, mut numbers) = (Vec::<Vec<u32>>::new(), HashMap::new());
        let (mut key, mut number) = (Vec::new(), 0);
        for row in 0..self.rows() {
            if row == 0 || others.iter().any(|column| column[row] != column[row - 1]) {
                key.clear();
                key.extend(others.iter().map(|column| column[row]));
                number = numbers.get(&key).copied().unwrap_or(groups.len());
            }
            if number == groups.len() {
                numbers.insert(key.clone(), (number < most).then_some(number)?);
                groups.push(Vec::new());
            }
            groups[number].push(row as u32);
        }
        Some(groups)
    }

    /// Each way to cut it into lines that is worth a try: the one with the fewest, and any with few.
    pub fn line_sets(&self, family: &Family) -> Vec<Vec<Line>> {
        let variables = 0..self.columns.len();
        let with_at_most = |most| variables.clone().filter_map(move |it| Some((it, self.groups_along(it, most)?)));
        let mut groupings: Vec<_> = with_at_most(MOST_LINES_IN_PIECE).collect();
        if groupings.is_empty() {
            groupings.extend(with_at_most(MOST_LINES_IN_TABLE).min_by_key(|(_, groups)| groups.len()));
        }
        groupings.into_iter().filter_map(|(variable, groups)| self.lines(family, variable, groups)).collect()
    }

    /// They all take the same steps, so that they can share the work of a sieve.
    fn lines(&self, family: &Family, variable: usize, groups: Vec<Vec<u32>>) -> Option<Vec<Line>> {
        let values = &family.variables[variable];
        let progression = Progression::through(values, (0..self.rows()).map(|row| self.position(variable, row)))?;
        let line = |rows: Vec<u32>| {
            let positions: Vec<u64> = (0..self.columns.len()).map(|it| self.position(it, rows[0] as usize)).collect();
            let mut expressions = family.expressions_at(&positions);
            expressions[variable] = progression.term();
            let steps = rows.iter().map(|&row| progression.steps_to(values, self.position(variable, row as usize)));
            let listed = ListedSteps::new(steps.collect(), rows, progression.length);
            Line::new(0, 1, progression.length, Some(listed.into()), expressions)
        };
        Some(groups.into_iter().map(line).collect())
    }
}
