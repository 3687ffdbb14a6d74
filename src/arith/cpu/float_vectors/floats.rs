//! What the transform's kernels ask of a vector.

use std::ops::{Add, Mul, Sub};

pub const MOST_LANES: usize = 8;

/// A vector can be made only from its token, so holding one proves that the CPU has its instructions.
pub trait Floats: Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + 'static {
    const LANES: usize;
    type Token: Copy + Send + Sync + 'static;

    fn splat(token: Self::Token, value: f64) -> Self;

    /// # Safety
    /// For this and the next three, the address must be valid for `LANES` values.
    unsafe fn load(token: Self::Token, from: *const f64) -> Self;
    unsafe fn store(self, to: *mut f64);
    unsafe fn load_integers(token: Self::Token, from: *const i32) -> Self;
    /// The lanes must hold integers that fit.
    unsafe fn store_integers(self, to: *mut i32);

    /// `self * factor + addend`. This and the next two may round once or twice.
    fn mul_add(self, factor: Self, addend: Self) -> Self;
    /// `self * factor - subtrahend`.
    fn mul_sub(self, factor: Self, subtrahend: Self) -> Self;
    /// `minuend - self * factor`.
    fn neg_mul_add(self, factor: Self, minuend: Self) -> Self;
    /// The larger of `self`, which must not be negative, and the size of `other`.
    fn max_size(self, other: Self) -> Self;
    fn with_first_lane_of(self, other: Self) -> Self;
    /// There must be `LANES` rows.
    fn transpose(rows: &mut [Self]);
}

/// Writes each method as an expression in what its vectors hold: `name(a, b) = expression;`.
macro_rules! methods {
    ($($name:ident($first:ident $(, $other:ident)*) = $value:expr;)*) => {$(
        #[inline(always)]
        fn $name(self $(, $other: Self)*) -> Self {
            let ($first, $($other),*) = (self.0, $($other.0),*);
            Self($value)
        }
    )*};
}

/// As [`methods`], for `+`, `-` and `*`.
macro_rules! operators {
    ($($operator:ident::$name:ident($a:ident, $b:ident) = $value:expr;)*) => {$(
        impl std::ops::$operator for Vector {
            type Output = Self;
            methods! { $name($a, $b) = $value; }
        }
    )*};
}

pub(super) use {methods, operators};
