//! Vectors of 64-bit integers: the traits, an implementation for each instruction set, and an emulator.

/// Defines lane-by-lane operations of `Simd` by their intrinsics.
#[cfg(target_arch = "x86_64")]
macro_rules! lanewise {
    ($($name:ident = $intrinsic:ident,)*) => {$(
        #[inline(always)]
        fn $name(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
            // SAFETY: `self` proves the instruction set, and the intrinsic works on registers.
            unsafe { $intrinsic(a, b) }
        }
    )*};
}

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(test)]
pub mod emulated;
#[cfg(target_arch = "x86_64")]
mod ifma;
pub mod simd;
