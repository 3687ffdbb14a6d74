//! The quick way through a chunk of one-word numbers whose composites are not printed. Five in six
//! have a small factor, and those are only counted.

use super::job::Job;
use super::wave::Row;
use crate::arith::integer::small_factors::{self, DECIDED_BELOW};
use crate::candidate::Candidate;
use crate::input::{Chunk, Number};
use crate::verdict::{Method, Verdict};

/// A row for each number that has no small factor, or `None` if the chunk must go the usual way.
pub fn survivors<'a>(job: &Job, chunk: &'a Chunk) -> Option<Vec<Row<'a>>> {
    let only_counts_composites = !job.printer.shows(Some(Verdict::Composite)) && !chunk.has_notes();
    let takes_all_at_once = job.shard.is_none() && job.timeout.is_none();
    let divides_first = job.plan.method == Method::Auto && job.plan.is_quick_on_words();
    if !divides_first || !only_counts_composites || !takes_all_at_once {
        return None;
    }
    let mut words = Vec::with_capacity(chunk.items.len());
    for item in &chunk.items {
        // Division alone decides a smaller number, which may even be its own factor.
        let word = chunk.word(item).filter(|&word| word >= DECIDED_BELOW)?;
        // Any odd composite can stand for an even number.
        words.push(if word % 2 == 1 { word } else { 9 });
    }
    let factors = small_factors::of_words(words.clone());
    let mut places = vec![0; words.len()];
    let mut count = 0;
    for (place, factor) in factors.iter().enumerate() {
        places[count] = place;
        count += usize::from(factor.is_none());
    }
    let row = |&place: &usize| Row {
        items: &chunk.items[place..=place],
        number: Ok(Number::Word(Candidate::new(words[place]))),
    };
    Some(places[..count].iter().map(row).collect())
}
