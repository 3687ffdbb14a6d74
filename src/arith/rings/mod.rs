//! The implementations of [`Ring`](super::ring::Ring). `jobs` chooses among them.

pub mod fixed;
#[cfg(any(target_arch = "x86_64", test))]
pub mod lanes;
pub mod rows;
#[cfg(target_arch = "x86_64")]
pub mod spread;
pub mod transformed;
pub mod wide;
pub mod word;

#[cfg(test)]
mod tests;
