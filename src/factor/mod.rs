//! Finding factors, for whoever needs them.

pub mod algebraic;
pub mod before_test;
pub mod by_form;
mod carmichael;
pub mod close_factors;
mod ecm;
mod engine;
mod factorisation;
pub mod neighbours;
mod p_minus_one;
mod quadratic_sieve;
mod rho;
mod schedule;
mod smoothness;
mod stage_two;
mod trial;
pub mod words;

#[cfg(test)]
mod tests;

pub use engine::{Engine, Judge, Watcher};
pub use factorisation::{Factorisation, PrimePowers, bits_of, product_of};
pub use schedule::{Schedule, Step};
pub use stage_two::Bounds;
