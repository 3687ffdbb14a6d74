//! The quick way through a chunk of numbers of one word or two, whose composites are not printed. Five
//! in six have a small factor, and those are only counted.

use super::job::Job;
use super::wave::Row;
use crate::arith::integer::word_factors::{self, DEEPEST, InParts};
use crate::candidate::Candidate;
use crate::input::{Chunk, Number};
use crate::runtime::sort::SharedSort;
use crate::verdict::{Method, Verdict};

/// Numbers of one type, and their places in the chunk.
struct Numbers<N> {
    values: Vec<N>,
    places: Vec<usize>,
}

impl<N> Numbers<N> {
    fn with_capacity(room: usize) -> Self {
        Self { values: Vec::with_capacity(room), places: Vec::with_capacity(room) }
    }

    /// An even number is taken off again, since the CPU could not guess a branch on that.
    #[inline(always)]
    fn push_if(&mut self, is_odd: bool, value: N, place: usize) {
        let length = self.values.len() + usize::from(is_odd);
        self.values.push(value);
        self.places.push(place);
        self.values.truncate(length);
        self.places.truncate(length);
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
pub fn survivors(job: &Job, chunk: &Chunk) -> Option<Vec<Row>> {
    let only_counts_composites = !job.printer.shows(Some(Verdict::Composite)) && !chunk.has_notes();
    let divides_first = job.plan.method == Method::Auto && job.plan.is_quick_up_to(64);
    if !divides_first || !only_counts_composites || job.shard.is_some() {
        return None;
    }
    let takes_two_words = job.plan.is_quick_up_to(128);
    let mut words = Numbers::with_capacity(chunk.items.len());
    let mut two_words = Numbers::with_capacity(0);
    for (place, item) in chunk.items.iter().enumerate() {
        match chunk.word(item) {
            // A smaller number may be its own factor.
            Some(..=DEEPEST) => return None,
            Some(word) => words.push_if(word % 2 == 1, word, place),
            None => {
                let value = chunk.two_words(item).filter(|_| takes_two_words)?;
                two_words.push_if(value % 2 == 1, value, place);
            }
        }
    }
    let is_mixed = !words.values.is_empty() && !two_words.values.is_empty();
    let mut rows: Vec<Row> =
        words.survivors().map(|(word, place)| Row::of_number(place, Number::Word(Candidate::new(word)))).collect();
    rows.extend(two_words.survivors().map(|(value, place)| Row::of_number(place, Number::two_words(value))));
    if is_mixed {
        rows.shared_sort_by_key(|row| row.item);
    }
    Some(rows)
}
