//! Commands for those who study the tests: their steps, their liars, their pseudoprimes, their times.

pub mod abridged;
pub mod compare;
pub mod explain;
mod explain_factored;
mod guarantee;
pub mod liars;
mod low_orders;
pub mod plot;
pub mod pseudoprimes;
