//! Products by floating-point Fourier transforms.
//!
//! A number is a row of small digits of either sign. Weights make the wrapping of a convolution
//! reduce modulo k b^n + c (Crandall and Fagin, 1994; Percival, 2003). The convolution gives columns
//! that are integers but for rounding, and carrying turns them back into digits. The rounding is not
//! bounded in advance, which would take far longer transforms. It is measured on every product.

pub mod binary;
mod buffer;
mod convolution;
mod double_double;
mod kernels;
mod layout;
mod plan;
mod team;
mod weights;

pub use buffer::Buffer;
pub use convolution::{Carrier, Convolution, Extras, Multiplier};
pub use layout::{Layout, MOST_FACTOR, Modulus, lengths};
pub use team::Team;
