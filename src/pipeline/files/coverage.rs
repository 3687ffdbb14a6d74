//! Accounts for the input that each batch of answers covers.

use super::feed::{candidates, digest};
use crate::input::{Chunk, Message};
use crate::pipeline::answers::Answers;

pub struct Coverage<'a> {
    chunk: &'a Chunk,
    /// Whether a checkpoint needs digests of the candidates.
    needs_digests: bool,
    /// The items of the chunk, and the candidates of the whole input, that earlier answers cover.
    items_done: usize,
    candidates_done: u64,
}

impl<'a> Coverage<'a> {
    pub fn new(chunk: &'a Chunk, first_index: u64, needs_digests: bool) -> Self {
        Self { chunk, needs_digests, items_done: 0, candidates_done: first_index }
    }

    /// The answers are those for the items from the last call's end to this one.
    pub fn up_to(&mut self, end: usize, mut answers: Answers) -> Answers {
        let items = &self.chunk.items[self.items_done..end];
        answers.candidates = items.iter().filter(|item| !item.is_follower()).count() as u64;
        if self.needs_digests {
            for (candidate, index) in candidates(items).zip(self.candidates_done..) {
                let digest = digest(self.chunk, candidate, index);
                answers.digest = answers.digest.wrapping_add(digest);
                answers.first_digest = if index == 0 { Some(digest) } else { answers.first_digest };
            }
        }
        let share = end as f64 / self.chunk.items.len().max(1) as f64;
        answers.share_done = self.chunk.share.as_ref().map(|range| range.start + share * (range.end - range.start));
        self.items_done = end;
        self.candidates_done += answers.candidates;
        answers
    }
}

pub type Emit<'a> = &'a mut dyn FnMut(Answers) -> Option<()>;

/// The reader's notices come before the answers that `work` gives for the chunk, and its errors after them.
pub fn between_messages(mut chunk: Chunk, emit: Emit, work: impl FnOnce(&Chunk, Emit) -> Option<()>) -> Option<()> {
    let (errors, notices) = std::mem::take(&mut chunk.messages).into_iter().partition(|message| message.is_error());
    let of_messages =
        |messages: Vec<Message>| (!messages.is_empty()).then(|| Answers { messages, ..Answers::default() });
    of_messages(notices).map_or(Some(()), &mut *emit)?;
    work(&chunk, emit)?;
    of_messages(errors).map_or(Some(()), emit)
}
