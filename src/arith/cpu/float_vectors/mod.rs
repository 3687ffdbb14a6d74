//! Vectors of floats, for the transforms.

#[cfg(target_arch = "x86_64")]
pub mod avx2;
#[cfg(target_arch = "x86_64")]
pub mod avx512;
#[cfg(test)]
pub mod emulated;
mod floats;
#[cfg(target_arch = "aarch64")]
pub mod neon;
pub mod portable;

pub use floats::{Floats, MOST_LANES};
