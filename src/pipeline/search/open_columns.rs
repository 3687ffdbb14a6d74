//! With `--first` on the variable that changes fastest, only the columns that have no find are sieved.

use super::job::SearchJob;
use crate::family::members::Place;
use crate::family::piece::Piece;
use crate::pipeline::checkpoint::Cursor;
use crate::tuning::{self, LINE_SECONDS, MASKED_MEMBER_SECONDS, MOST_CHOSEN_VALUES, MOST_PIECE_MEMBERS};
use std::collections::BTreeSet;

const FIRST_ROWS: u64 = 4;

/// The open columns, once they are few enough to be listed.
#[derive(Default)]
pub struct OpenColumns(Option<Vec<Place>>);

impl OpenColumns {
    /// `None` if every column has its find.
    pub fn next_piece(&mut self, job: &SearchJob, cursor: &Cursor, finished: &BTreeSet<u64>) -> Option<Piece> {
        let (family, last, start) = (&job.family, job.last(), &cursor.piece_start);
        let (columns, rows_done) = (family.variables[last].count(), start[last - 1].position);
        // Most columns find their prime early, so a piece only doubles the rows that are done.
        let rows = rows_done.max(FIRST_ROWS).min(family.variables[last - 1].count() - rows_done);
        if start[last].position == 0 && !finished.is_empty() {
            self.update(job, finished);
            if let Some(open) = &self.0 {
                let rows = rows.min(MOST_PIECE_MEMBERS.checked_div(open.len() as u64)?);
                let narrowed = Piece::of_columns(family, start, rows as usize, open.clone());
                if is_quicker(&narrowed, columns) {
                    return Some(narrowed);
                }
            }
        }
        let piece = Piece::of_level(family, start, cursor.level, true, true);
        Some(if piece.rows as u64 > rows { Piece::new(family, start, rows * columns, true) } else { piece })
    }

    fn update(&mut self, job: &SearchJob, finished: &BTreeSet<u64>) {
        let is_open = |place: &Place| !finished.contains(&place.position);
        if let Some(open) = &mut self.0 {
            return open.retain(is_open);
        }
        let values = &job.family.variables[job.last()];
        let open = values.places(Place::default(), values.count()).filter(is_open).take(MOST_CHOSEN_VALUES + 1);
        self.0 = Some(open.collect::<Vec<_>>()).filter(|open| open.len() <= MOST_CHOSEN_VALUES);
    }
}

/// A narrowed piece is sieved column by column, and any other may be sieved row by row. The fewer lines
/// are the quicker, unless masking the finished columns of each row is much of the work.
fn is_quicker(narrowed: &Piece, all_columns: u64) -> bool {
    let (rows, open) = (narrowed.rows as f64, narrowed.columns as f64);
    let masking = rows * all_columns as f64 * MASKED_MEMBER_SECONDS;
    let testing = rows * open * tuning::USUAL_SURVIVING_SHARE * narrowed.mean_seconds();
    open <= rows || masking > (open * LINE_SECONDS).max(0.2 * testing)
}

/// Takes the members of finished columns out.
pub fn mask(piece: &Piece, finished: &BTreeSet<u64>, members: &mut [bool]) {
    let last = piece.start.len() - 1;
    let mut finished = finished.range(piece.start[last].position..).copied().peekable();
    let is_open = |column: usize| {
        let position = piece.position(last, column);
        while finished.next_if(|&other| other < position).is_some() {}
        finished.peek() != Some(&position)
    };
    let is_open: Vec<bool> = (0..piece.columns).map(is_open).collect();
    for row in members.chunks_mut(piece.columns) {
        row.iter_mut().zip(&is_open).for_each(|(is_member, is_open)| *is_member &= is_open);
    }
}
