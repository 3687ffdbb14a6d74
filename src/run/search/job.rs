//! The settings of one search.

use crate::family::members::Family;
use crate::family::notation::Notation;
use crate::methods::Plan;
use crate::output::Printer;
use crate::run::shard::Shard;
use crate::run::slow_work::SlowWorkList;
use crate::runtime::number_checkpoint::NumberCheckpoints;
use std::sync::Arc;
use std::time::Duration;

/// What becomes of a member that survives the sieve.
pub enum Survival {
    Test(Plan),
    /// It is a row of an ABC file, with the values of the variables in this order.
    Row(Vec<usize>),
}

pub struct SearchJob {
    pub family: Family,
    /// Of each form, and of each variable.
    pub notations: Vec<Notation>,
    pub names: Vec<char>,
    pub survival: Survival,
    pub printer: Printer,
    pub timeout: Option<Duration>,
    pub shard: Option<Shard>,
    /// The search ends after so many finds.
    pub most_finds: Option<u64>,
    /// The variable each of whose values needs only one find.
    pub first: Option<usize>,
    pub slow_work: SlowWorkList,
    pub checkpoints: Option<Arc<NumberCheckpoints>>,
    pub warn: fn(&str),
}
