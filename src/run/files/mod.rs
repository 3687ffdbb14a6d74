//! Files and arguments as a source of the pipeline, for `primality test`.

mod answer_writer;
mod double_check;
mod feed;
mod job;
mod limits;
mod wave;
mod word_filter;
mod worker;

pub use feed::Feed;
pub use job::Job;
pub use limits::Limits;

use super::answers::Answers;
use super::checkpoint::Position;
use super::pipeline::Work;
use super::tester::Tester;
use crate::input::{Chunk, Message};
use crate::runtime::parallel;
use crate::tuning::{MOST_HELD_CHUNK_RESULTS, MOST_WORKERS};

impl Work for Job {
    type Source = Feed;
    type Result = Answers;

    fn is_brief(&self) -> bool {
        self.is_brief
    }

    fn most_workers(&self) -> usize {
        parallel::threads().min(MOST_WORKERS)
    }

    fn most_held_results(&self) -> usize {
        MOST_HELD_CHUNK_RESULTS
    }

    /// The reader's notices come before the chunk's answers, and its errors after them.
    fn run(
        &self,
        (mut chunk, first_index): (Chunk, u64),
        tester: &Tester,
        emit: &mut dyn FnMut(Answers) -> Option<()>,
    ) -> Option<()> {
        let (errors, notices) = std::mem::take(&mut chunk.messages).into_iter().partition(|message| message.is_error);
        let of_messages =
            |messages: Vec<Message>| (!messages.is_empty()).then(|| Answers { messages, ..Answers::default() });
        of_messages(notices).map_or(Some(()), &mut *emit)?;
        worker::run(self, tester, &chunk, first_index, emit)?;
        of_messages(errors).map_or(Some(()), emit)
    }

    fn answers(&self, answers: Answers, _: &Position) -> Answers {
        answers
    }
}
