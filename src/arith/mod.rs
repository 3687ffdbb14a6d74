//! Modular rings and the integer arithmetic around them.

pub mod backend;
pub mod decimal;
pub mod division;
pub mod elementary;
pub mod euclid;
pub mod form;
pub mod jacobi;
pub mod jobs;
pub mod limbs;
pub mod lucas_sequence;
pub mod natural;
pub mod power;
pub mod product;
pub mod random;
pub mod resumable;
pub mod ring;
mod rings;
pub mod roots;
pub mod small_factors;
pub mod small_primes;
mod transform;
