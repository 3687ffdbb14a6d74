//! Products by floating-point Fourier transforms.
//!
//! A number becomes a row of small digits of either sign. Their convolution gives columns that
//! are integers but for rounding, and carrying turns the columns back into digits. The rounding
//! is not bounded in advance, which would take far longer transforms. It is measured on every product.

mod convolution;
mod digits;
mod rounding;

pub use convolution::{Convolution, Spectrum, Wrap};
pub use digits::{Layout, join, split};
pub use rounding::round_columns;

use crate::tuning;

/// The lengths that transform quickly, in ascending order. Each is a multiple of 8.
pub fn lengths() -> impl Iterator<Item = usize> {
    (3..).flat_map(|twos| [8, 9, 10, 12, 14, 15].map(|odd| odd << twos))
}

/// For a product without wrapping: the width of the digits, and a length that holds so many bits.
/// Each bit of `caution` makes the rounding errors four times smaller.
pub fn padded_shape(bits: u64, caution: u32) -> (u32, usize) {
    let shapes = lengths().map(|length| (tuning::bits_per_digit(length) as u32 - caution, length));
    shapes.into_iter().find(|&(width, length)| u64::from(width) * length as u64 >= bits).expect("lengths have no end")
}
