//! Rows that can have no prime, because of a covering set or an algebraic factor, and the notices that say so.

use super::job::{LONG_ROW, SearchJob};
use crate::family::algebraic::has_algebraic_factor;
use crate::family::members::Place;
use crate::family::obstruction::Obstruction;
use crate::family::piece::Piece;
use crate::runtime::parallel;
use crate::runtime::text::excerpt;
use num_bigint::BigInt;
use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

/// More rows than this are ruled out without a word.
const MOST_REASONS_GIVEN: u32 = 5;

/// The end of a row of a piece, in which no candidate is prime.
pub struct ObstructedRow {
    pub indices: Range<usize>,
    pub obstruction: Obstruction,
    /// Whether the same was found of the piece before, which has the start of this row.
    pub is_continued: bool,
}

impl SearchJob {
    pub fn looks_for_obstructions(&self) -> bool {
        self.last() == 0 || self.family.variables[self.last()].count() > LONG_ROW
    }

    /// Counts a row that has no prime from these positions on. The first few get a notice.
    pub fn rule_out_row(&self, positions: &[u64], obstruction: &Obstruction) -> Option<String> {
        let reasons_given = self.rows_ruled_out.fetch_add(1, Relaxed) + 1;
        if reasons_given > MOST_REASONS_GIVEN || self.keeps_remaining {
            return None;
        }
        let setting = |(name, value): (&char, BigInt)| format!("{name}={}", excerpt(&value.to_string()));
        let mut settings: Vec<String> = self.names.iter().zip(self.family.values_at(positions)).map(setting).collect();
        let from = settings.pop().expect("there is a variable");
        let row = if settings.is_empty() { String::new() } else { format!("with {}, ", settings.join(" and ")) };
        let subject = Obstruction::subject(&self.family);
        let ending = if reasons_given == MOST_REASONS_GIVEN {
            "; further cases like this are skipped without a message"
        } else {
            ""
        };
        Some(format!("{row}there are no primes to find from {from} on: {subject} {}{ending}", obstruction.reason))
    }
}

/// Finds the obstructed rows of a piece of the ranges. Pass `survivors` if the primes of every covering set have been
/// tried: one ordinary survivor then shows that its row is not obstructed.
pub fn in_piece(piece: &Piece, survivors: Option<&[u32]>) -> Vec<ObstructedRow> {
    let has_ordinary_survivor = |indices: &Range<usize>| {
        let survivors = survivors.unwrap_or_default();
        let last = survivors[..survivors.partition_point(|&index| (index as usize) < indices.end)].last();
        last.is_some_and(|&index| indices.contains(&(index as usize)) && is_ordinary(piece, index as usize))
    };
    let rows = (0..piece.rows).map(|row| row * piece.columns..(row + 1) * piece.columns);
    let rows: Vec<Range<usize>> = rows.filter(|indices| !has_ordinary_survivor(indices)).collect();
    parallel::map(&rows, |indices| in_row(piece, indices.clone())).into_iter().flatten().collect()
}

/// Whether each form is too large to be a sieving prime, and has no algebraic factor.
fn is_ordinary(piece: &Piece, index: usize) -> bool {
    (0..piece.family.forms.len()).map(|form| piece.member(form, index)).all(|member| {
        let bits = member.log2_of_value().unwrap_or(0.0) as u64;
        bits > 64 && !has_algebraic_factor(&member, bits)
    })
}

fn in_row(piece: &Piece, indices: Range<usize>) -> Option<ObstructedRow> {
    let family = &piece.family;
    let places = |index: usize| {
        piece.positions(index).into_iter().map(|position| Place { position, ordinal: 0 }).collect::<Vec<_>>()
    };
    let (start, last) = (places(indices.start), family.variables.len() - 1);
    let is_included = (0..last).all(|variable| family.variables[variable].includes(start[variable].position));
    let obstruction = is_included.then(|| Obstruction::of_row(family, &start))??;

    // Only the first few candidates can be too small for it.
    let (mut first, mut end) = (indices.start, indices.end);
    while first < end {
        let middle = first.midpoint(end);
        if obstruction.holds_from(family, &places(middle)) {
            end = middle;
        } else {
            first = middle + 1;
        }
    }
    let mut before = start;
    let is_continued = before[last].position > 0 && {
        before[last].position -= 1;
        obstruction.holds_from(family, &before)
    };
    (first < indices.end).then_some(ObstructedRow { indices: first..indices.end, obstruction, is_continued })
}
