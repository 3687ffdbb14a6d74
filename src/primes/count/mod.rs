//! Counting primes: by the sieve where a range is narrow, and otherwise without visiting them.

mod choice;
mod combinatorial;
mod easy_leaves;
mod hard_leaves;
mod nth;
mod quotients;
mod tables;
mod two_primes;

pub use choice::{between, by_sieve, seconds_between};
pub use nth::{WORD_PRIMES, nth_prime, seconds_for_nth};

#[cfg(test)]
mod tests;
