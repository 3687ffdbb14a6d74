//! The settings of one run of `test`.

use super::limits::Limits;
use crate::methods::Plan;
use crate::output::Printer;
use crate::pipeline::batch_prover::BatchProver;
use crate::pipeline::pace::Pace;
use crate::pipeline::shard::Shard;
use crate::runtime::parallel;
use std::sync::{Arc, OnceLock};

/// What to do with each candidate.
pub struct Job {
    pub plan: Plan,
    pub prover: Option<Arc<BatchProver>>,
    pub printer: Printer,
    /// Whether the columns of the input come before ours.
    pub keeps_table: bool,
    pub shard: Option<Shard>,
    /// Whether a checkpoint needs digests of the candidates.
    pub digests: bool,
    /// Whether the whole job is too short to be worth a thread.
    pub is_brief: bool,
    pub limits: Limits,
    pub pace: OnceLock<Pace>,
}

impl Job {
    /// It is made on first use, because asking for the number of threads would slow down a brief job.
    pub fn pace(&self) -> &Pace {
        self.pace.get_or_init(|| Pace::new(self.plan.method, parallel::threads()))
    }
}
