//! The settings of one run of `test`.

use super::limits::Limits;
use crate::methods::Plan;
use crate::output::Printer;
use crate::pipeline::shard::Shard;

/// What to do with each candidate.
pub struct Job {
    pub plan: Plan,
    pub printer: Printer,
    /// Whether the columns of the input come before ours.
    pub keeps_table: bool,
    pub shard: Option<Shard>,
    /// Whether a checkpoint needs digests of the candidates.
    pub digests: bool,
    /// Whether the whole job is too short to be worth a thread.
    pub is_brief: bool,
    pub limits: Limits,
}
