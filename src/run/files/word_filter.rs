//! The quick way through a chunk of numbers of one word or two, whose composites are not printed. Five
//! in six have a small factor, and those are only counted.

use super::job::Job;
use super::wave::Row;
use crate::arith::integer::word_factors::{self, DECIDED_BELOW, DEEPEST, InParts};
use crate::candidate::Candidate;
use crate::input::{Chunk, Number};
use crate::verdict::{Method, Verdict};

/// Numbers of one type, and their places in the chunk.
#[derive(Default)]
struct Numbers<N> {
    values: Vec<N>,
    places: Vec<usize>,
}

impl<N> Numbers<N> {
    #[inline(always)]
    fn push(&mut self, value: N, place: usize) {
        self.values.push(value);
        self.places.push(place);
    }

    fn survivors<const PARTS: usize>(mut self) -> impl Iterator<Item = (N, usize)>
    where
        N: InParts<PARTS>,
    {
        word_factors::sift(&mut self.values, &mut self.places, DEEPEST, |_, _| {});
        self.values.into_iter().zip(self.places)
    }
}

/// A row for each number that has no small factor, or `None` if the chunk must go the usual way.
pub fn survivors<'a>(job: &Job, chunk: &'a Chunk) -> Option<Vec<Row<'a>>> {
    let only_counts_composites = !job.printer.shows(Some(Verdict::Composite)) && !chunk.has_notes();
    let takes_all_at_once = job.shard.is_none() && job.timeout.is_none();
    let divides_first = job.plan.method == Method::Auto && job.plan.is_quick_on_words();
    if !divides_first || !only_counts_composites || !takes_all_at_once {
        return None;
    }
    let room = chunk.items.len();
    let mut words = Numbers { values: Vec::with_capacity(room), places: Vec::with_capacity(room) };
    let mut two_words = Numbers::default();
    for (place, item) in chunk.items.iter().enumerate() {
        // Any odd composite can stand for an even number.
        match chunk.word(item) {
            // Division alone decides a smaller number, which may even be its own factor.
            Some(..DECIDED_BELOW) => return None,
            Some(word) => words.push(if word % 2 == 1 { word } else { 9 }, place),
            None => {
                let value = chunk.two_words(item).filter(|_| job.plan.takes_two_words())?;
                two_words.push(if value % 2 == 1 { value } else { 9 }, place);
            }
        }
    }
    let is_mixed = !words.values.is_empty() && !two_words.values.is_empty();
    let row = |number, place: usize| Row { items: &chunk.items[place..=place], number: Ok(number) };
    let mut rows: Vec<Row> =
        words.survivors().map(|(word, place)| row(Number::Word(Candidate::new(word)), place)).collect();
    rows.extend(two_words.survivors().map(|(value, place)| row(Number::two_words(value), place)));
    if is_mixed {
        rows.sort_by_key(|row| row.items.as_ptr());
    }
    Some(rows)
}
