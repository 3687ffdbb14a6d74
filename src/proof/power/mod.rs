//! PRP proofs, which show that a test's modular exponentiation was computed correctly. They do not prove primality.

mod check;
mod file;
mod low_order;
mod middles;
mod number_text;
mod points;
mod prover;
mod statement;
mod test;

#[cfg(test)]
mod tests;

pub use check::{check, check_seconds};
pub use file::{FIRST_LINE_BYTES, is_proof, read};
pub use number_text::number_text;
pub use prover::power_with_proof;
pub use statement::Proof;
pub use test::{Kind, PowerTest};
