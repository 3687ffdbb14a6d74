//! Commands for those who study the tests: their steps, their liars, their pseudoprimes, their times.

pub mod compare;
pub mod explain;
mod guarantee;
pub mod liars;
mod low_orders;
pub mod plot;
pub mod pseudoprimes;
