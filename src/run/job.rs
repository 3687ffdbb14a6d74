//! The settings of one run.

use super::limits::Limits;
use super::slow_work::SlowWorkList;
use crate::methods::Plan;
use crate::output::Printer;
use crate::runtime::number_checkpoint::NumberCheckpoints;
use std::sync::Arc;
use std::time::Duration;

/// Every `count`-th candidate, from the one at `offset`, which counts from 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Shard {
    pub offset: u64,
    pub count: u64,
}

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
