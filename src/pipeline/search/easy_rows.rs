//! With `--first` on the variable of the rows, most rows have their find among their first few members.
//! Setting up a sieve for each would take far longer than those tests, so many rows are tried together.

use super::job::{LONG_ROW, SearchJob, Survival};
use super::members::{MemberTester, TestedMember};
use crate::family::members::Place;
use crate::family::piece::Piece;
use crate::family::piece_sieve::PieceSieve;
use crate::pipeline::tester::Tester;
use crate::runtime::control::Stoppable;
use crate::runtime::parallel;
use crate::tuning::{FIRST_PIECE_SECONDS_IF_STOPPING, SEARCH_TASK_SECONDS, USUAL_SURVIVING_SHARE};
use std::collections::BTreeMap;

const FIRST_COLUMNS: u64 = 16;
const COLUMN_GROWTH: u64 = 4;
const MOST_COLUMNS: u64 = 1024;
/// A run of rows grows from `LEAST_ROWS` to `MOST_ROWS`, so that the first results come early.
const LEAST_ROWS: u64 = 32;
const MOST_ROWS: u64 = 8192;
/// Each thread takes so many rows at a time.
const ROWS_PER_TASK: usize = 64;

/// What the first members of one run of rows gave.
#[derive(Default)]
pub struct EasyRows {
    /// The position after the run.
    end: u64,
    /// Of the rows that need no more tests, by their positions.
    outcomes: BTreeMap<u64, Vec<TestedMember>>,
}

impl EasyRows {
    /// All the outcomes of this row, or `None` if it needs a search of its own. The family must have two variables.
    pub fn take(&mut self, job: &SearchJob, tester: &Tester, row: Place) -> Stoppable<Option<Vec<TestedMember>>> {
        if row.position >= self.end {
            // A run does not depend on where the search was resumed, and so neither do the depths.
            let size = (row.position.min(MOST_ROWS) + 1).next_power_of_two().clamp(2 * LEAST_ROWS, 2 * MOST_ROWS) / 2;
            let (values, position) = (&job.family.variables[0], row.position - row.position % size);
            let earlier = values.places(Place { position, ordinal: 0 }, row.position).count() as u64;
            self.end = position.saturating_add(size).min(values.count());
            let rows = values.places(Place { position, ordinal: row.ordinal - earlier }, self.end).collect();
            self.outcomes = try_rows(job, tester, rows)?;
        }
        Ok(self.take_if_ready(row))
    }

    pub fn take_if_ready(&mut self, row: Place) -> Option<Vec<TestedMember>> {
        self.outcomes.remove(&row.position)
    }
}

fn try_rows(job: &SearchJob, tester: &Tester, mut rows: Vec<Place>) -> Stoppable<BTreeMap<u64, Vec<TestedMember>>> {
    let mut outcomes: BTreeMap<u64, Vec<TestedMember>> = rows.iter().map(|row| (row.position, Vec::new())).collect();
    let has_find = |outcomes: &[TestedMember]| outcomes.iter().any(TestedMember::is_find);
    let (count, mut column) = (job.family.variables[1].count(), Place::default());
    while !rows.is_empty() && column.position < count.min(MOST_COLUMNS) {
        let end = (COLUMN_GROWTH * column.position).max(FIRST_COLUMNS).min(count);
        let (piece, members) = piece_of(job, &rows, column, (end - column.position) as usize);
        if !is_quick(job, &piece) {
            break;
        }
        for outcome in test(job, tester, PieceSieve::new(piece, members))? {
            outcomes.entry(outcome.group.expect("the search has --first")).or_default().push(outcome);
        }
        rows.retain(|row| !has_find(&outcomes[&row.position]));
        let ordinal = column.ordinal + job.family.variables[1].places(column, end).count() as u64;
        column = Place { position: end, ordinal };
    }
    if column.position < count || count > LONG_ROW {
        outcomes.retain(|_, outcomes| has_find(outcomes));
    }
    Ok(outcomes)
}

/// A sieve costs about the same for each line. Many open rows are sieved by columns, with the rows between
/// them masked, and few are sieved each by itself.
fn piece_of(job: &SearchJob, rows: &[Place], column: Place, columns: usize) -> (Piece, Vec<bool>) {
    let start = &[rows[0], column];
    if rows.len() <= columns {
        let piece = Piece::of_rows(&job.family, start, rows.into(), columns);
        let members = job.members_of(&piece);
        return (piece, members);
    }
    let height = (rows[rows.len() - 1].position - rows[0].position + 1) as usize;
    let piece = Piece::rectangle(&job.family, start, height, columns);
    let mut members = job.members_of(&piece);
    for (position, row) in (rows[0].position..).zip(members.chunks_mut(columns)) {
        if rows.binary_search_by_key(&position, |open| open.position).is_err() {
            row.fill(false);
        }
    }
    (piece, members)
}

/// Whether the tests of each row take no longer than setting up its own sieve would.
fn is_quick(job: &SearchJob, piece: &Piece) -> bool {
    let Survival::Test(plan) = &job.survival else { return false };
    let is_quick_at = |index: usize| {
        let positions = piece.positions(index);
        let seconds = piece.columns as f64 * USUAL_SURVIVING_SHARE * job.family.seconds_at(&positions);
        let longest = (0..job.family.forms.len()).map(|form| job.family.bits_at(form, &positions)).fold(0.0, f64::max);
        seconds <= 4.0 * FIRST_PIECE_SECONDS_IF_STOPPING && plan.seconds(longest as u64) <= SEARCH_TASK_SECONDS
    };
    piece.samples().chain([0, piece.count() - 1]).all(is_quick_at)
}

fn test(job: &SearchJob, tester: &Tester, mut sieve: PieceSieve) -> Stoppable<Vec<TestedMember>> {
    let survivors = tester.sieving(|control| sieve.sift_while_it_pays(tester.timeout, control))?;
    let piece = &sieve.into_piece();
    let task_of = |index: &u32| *index as usize / piece.columns / ROWS_PER_TASK;
    let tasks: Vec<&[u32]> = survivors.indices.chunk_by(|a, b| task_of(a) == task_of(b)).collect();
    let members = MemberTester { job, tester, piece, depths: &survivors.depths };
    Ok(parallel::map(&tasks, |indices| members.test(indices)).into_iter().flatten().collect())
}
