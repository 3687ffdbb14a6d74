//! What the CPU offers, and its vectors behind traits that have portable twins.

pub mod backend;
pub mod digits;
pub mod float_vectors;
pub mod fused;
#[cfg(any(target_arch = "x86_64", test))]
pub mod integer_vectors;
pub mod set_bits;
pub mod sieve_roots;
