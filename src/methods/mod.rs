//! The primality tests, one to a file. `plan` runs the method that the user chose.
//!
//! A test takes many numbers at once, in a `Worklist`, so that they can share the lanes of a ring.

pub mod adleman_huang;
pub mod aks;
pub mod auto;
mod baillie_psw;
mod bases;
mod cost;
pub mod curve_prover;
mod ecpp;
mod exact_bases;
mod factor_search;
pub mod factored;
pub mod factoring;
pub mod fermat;
mod gcd;
mod lucas;
mod miller;
mod miller_rabin;
mod plan;
pub mod proof_choice;
mod round;
pub mod sieve;
mod single_power;
mod solovay_strassen;
mod special;
mod symbol;
mod trial;
mod witness_search;
mod worklist;

#[cfg(test)]
mod fault_tests;
#[cfg(test)]
mod tests;

pub use baillie_psw::{are_prime, is_prime_word};
pub use bases::{Bases, DEFAULT_ROUNDS};
pub use exact_bases::EXACT_BASES_BITS;
pub use plan::{Plan, passes, verdict_of};
pub use single_power::ProofFolder;
pub use special::has_quick_proof;
