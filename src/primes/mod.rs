//! Finding primes: in ranges, beside a number, and at random.

pub mod count;
mod found;
pub mod generate;
pub mod nearest;
pub mod walk;
pub mod word_range;

pub use found::{Found, past_words};
