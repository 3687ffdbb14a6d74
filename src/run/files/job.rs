//! The settings of one run of `test`.

use super::limits::Limits;
use crate::methods::Plan;
use crate::output::Printer;
use crate::run::shard::Shard;
use crate::run::slow_work::SlowWorkList;
use crate::runtime::number_checkpoint::NumberCheckpoints;
use std::sync::Arc;
use std::time::Duration;

/// What to do with each candidate.
pub struct Job {
    pub plan: Plan,
    pub printer: Printer,
    pub timeout: Option<Duration>,
    pub shard: Option<Shard>,
    /// Whether a checkpoint needs digests of the candidates.
    pub digests: bool,
    /// Whether the whole job is too short to be worth a thread.
    pub is_brief: bool,
    pub limits: Limits,
    pub slow_work: SlowWorkList,
    pub checkpoints: Option<Arc<NumberCheckpoints>>,
    pub warn: fn(&str),
}
