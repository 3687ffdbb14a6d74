//! The record by which `--resume` knows that a job has finished, and how it ended.

use crate::pipeline::checkpoint::{Identity, Position, migrate_position};
use crate::pipeline::output_file::OutputFile;
use crate::pipeline::saved_file::Role;
use crate::runtime::stored;
use anyhow::Result;
use serde::{Deserialize, Serialize};
use serde_json::Value;

/// A file that is appended to forgets its oldest jobs past this.
const MOST_JOBS: usize = 1000;

#[derive(Clone, Serialize, Deserialize)]
pub struct FinishedJob {
    pub identity: Identity,
    /// At its end. Only the newest job keeps the position of its search, from which `--remaining` can be written again.
    pub position: Position,
    pub had_errors: bool,
    /// What `prove` said on standard output.
    pub verdict_line: Option<String>,
}

/// The jobs whose results the file holds, oldest first.
#[derive(Default, Serialize, Deserialize)]
struct Record {
    jobs: Vec<FinishedJob>,
}

impl stored::Format for Record {
    const NAME: &str = "primality finished jobs";
    const VERSION: u32 = 2;

    fn migrate(_version: u32, content: &mut Value) {
        let jobs = content.get_mut("jobs").and_then(Value::as_array_mut).into_iter().flatten();
        jobs.filter_map(|job| job.get_mut("position")).for_each(migrate_position);
    }
}

/// A record that cannot be read only means that the results are set aside and the job is done again.
fn record_of(results: &OutputFile) -> Record {
    stored::load(&results.beside().finished()).ok().flatten().unwrap_or_default()
}

impl FinishedJob {
    /// The finished jobs with this identity whose results are still in the file, newest first.
    pub fn all_in(results: &OutputFile, identity: &Identity) -> Result<Vec<Self>> {
        let mut jobs = Vec::new();
        for job in record_of(results).jobs.into_iter().rev().filter(|job| identity.matches(&job.identity)) {
            // A number that `prove` found composite has no certificate.
            let may_lack_file = job.verdict_line.is_some();
            if may_lack_file && results.length().is_none() && job.position.tally.prime == 0
                || job.has_written(Role::Results, results)?
            {
                jobs.push(job);
            }
        }
        Ok(jobs)
    }

    /// Whether the file is there, and holds what the job wrote. Version 1 recorded that only for the results.
    pub fn has_written(&self, role: Role, file: &OutputFile) -> Result<bool> {
        let Some(length) = file.length() else { return Ok(false) };
        let Some(saved) = self.position.files.get(&role) else { return Ok(true) };
        Ok((role != Role::Remaining || length == saved.extent.bytes) && saved.extent.is_start_of(file)?)
    }

    pub fn add_to(mut self, results: &OutputFile) -> Result<()> {
        let Record { mut jobs } = record_of(results);
        jobs.iter_mut().for_each(|job| job.position.search = None);
        self.position.limit_counts.clear();
        self.position.search.take_if(|_| !self.position.files.contains_key(&Role::Remaining));
        jobs.push(self);
        jobs.drain(..jobs.len().saturating_sub(MOST_JOBS));
        stored::save(&results.beside().finished(), &Record { jobs })
    }
}
