//! Files and arguments as a source of the pipeline, for `primality test` and `factor`.

mod answer_writer;
mod coverage;
mod double_check;
mod factor_job;
mod feed;
mod job;
mod limits;
mod line_plan;
mod partial_factors;
mod wave;
mod word_filter;
mod worker;

pub use factor_job::FactorJob;
pub use feed::Feed;
pub use job::Job;
pub use limits::Limits;

use super::answers::Answers;
use super::checkpoint::Position;
use super::runner::{Candidates, LineJob};
use super::scheduler::Work;
use super::tester::Tester;
use crate::input::Chunk;
use crate::runtime::parallel;
use crate::tuning::{MOST_HELD_CHUNK_RESULTS, MOST_WORKERS};
use anyhow::Result;
use std::io::BufRead;
use std::sync::Arc;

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

    fn run(
        &self,
        (chunk, first_index): (Chunk, u64),
        tester: &Tester,
        emit: &mut dyn FnMut(Answers) -> Option<()>,
    ) -> Option<()> {
        coverage::between_messages(chunk, emit, |chunk, emit| worker::run(self, tester, chunk, first_index, emit))
    }

    fn answers(&self, answers: Answers, _: &Position) -> Answers {
        answers
    }
}

impl LineJob for Job {
    type Input = Feed;

    fn candidates(feed: &mut Feed) -> Option<&mut dyn Candidates> {
        Some(feed)
    }

    fn header(&self, feed: &mut Feed, _: &mut dyn BufRead) -> Result<Answers> {
        let own_columns = if self.keeps_table { feed.columns() } else { Vec::new() };
        Ok(Answers { output: self.printer.header(&own_columns).into(), ..Answers::default() })
    }

    fn source(self: &Arc<Self>, feed: Feed, position: &Position) -> Result<Feed> {
        self.limits.resume(&position.limit_counts);
        Ok(feed)
    }
}
