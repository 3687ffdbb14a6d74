//! One modulus of many limbs.

#[cfg(any(target_arch = "x86_64", test))]
pub mod ifma;
pub mod scalar;
