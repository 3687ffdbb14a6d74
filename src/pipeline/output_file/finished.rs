//! The record by which `--resume` knows that a job has finished, and how it ended.

use super::claim::OutputFile;
use crate::pipeline::checkpoint::{Extent, Identity, Position};
use crate::runtime::stored::{self, Digest};
use anyhow::Result;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3Default;

/// A file that is appended to forgets its oldest jobs past this.
const MOST_JOBS: usize = 1000;

#[derive(Clone, Serialize, Deserialize)]
pub struct FinishedJob {
    pub identity: Identity,
    /// At its end.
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
    const VERSION: u32 = 1;
}

impl OutputFile {
    /// A hasher that has read the output up to this position, unless the file no longer starts so.
    pub fn hasher_at(&self, position: &Position) -> Result<Option<Xxh3Default>> {
        self.hasher_after(Extent { bytes: position.output_bytes, digest: position.output_digest })
    }

    pub fn hasher_after(&self, extent: Extent) -> Result<Option<Xxh3Default>> {
        let mut hasher = Xxh3Default::new();
        let length = stored::hash_all(self.read(extent.bytes)?, &mut hasher)?;
        Ok((length == extent.bytes && Digest(hasher.digest()) == extent.digest).then_some(hasher))
    }

    /// A record that cannot be read only means that the results are set aside and the job is done again.
    fn record(&self) -> Record {
        stored::load(&self.beside().finished()).ok().flatten().unwrap_or_default()
    }

    /// The finished jobs with this identity whose results are still there, newest first.
    pub fn finished_jobs(&self, identity: &Identity) -> Result<Vec<FinishedJob>> {
        let mut jobs = Vec::new();
        for job in self.record().jobs.into_iter().rev().filter(|job| job.identity == *identity) {
            let needs_file = job.verdict_line.is_none();
            if (self.length().is_some() || !needs_file) && self.hasher_at(&job.position)?.is_some() {
                jobs.push(job);
            }
        }
        Ok(jobs)
    }

    pub fn add_finished_job(&self, job: FinishedJob) -> Result<()> {
        let Record { mut jobs } = self.record();
        jobs.push(job);
        jobs.drain(..jobs.len().saturating_sub(MOST_JOBS));
        stored::save(&self.beside().finished(), &Record { jobs })
    }
}
