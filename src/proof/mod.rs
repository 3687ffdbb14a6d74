//! Primality certificates: reading and checking anyone's, and making our own by ECPP.
//!
//! `check` and `read` use nothing from `ecpp` and `write`, so that a fault in the prover cannot hide.

pub mod certificate;
pub mod chain;
mod check;
pub mod ecpp;
pub mod power;
mod read;
pub mod write;

#[cfg(test)]
mod tests;

pub use check::check;
pub use read::{MAX_BITS, MAX_FILE_BYTES, read};
