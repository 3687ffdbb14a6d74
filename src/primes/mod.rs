//! Finding primes: in ranges, beside a number, and at random.

pub mod class;
mod class_range;
pub mod conditions;
pub mod count;
mod found;
pub mod generate;
pub mod nearest;
pub mod primitive_root;
pub mod range;
pub mod walk;
pub mod word_range;

#[cfg(test)]
mod tests;

pub use found::Found;
