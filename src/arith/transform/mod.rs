//! Products by floating-point Fourier transforms.
//!
//! A number is a row of small digits of either sign. Weights make the wrapping of a convolution
//! reduce modulo k b^n + c (Crandall and Fagin, 1994; Percival, 2003). The convolution gives
//! coefficients that are integers but for rounding, and carrying turns them back into digits. The
//! rounding is not bounded in advance, which would take far longer transforms. It is measured.
//!
//! The kernels' raw pointers rely on the sizes in a packing, a grid, a layout and a carrier. So the fields of
//! these types are private to this module, and nothing changes them after they are made.

mod angle;
pub mod binary;
mod buffer;
mod carrier;
mod convolution;
mod double_double;
mod grid;
mod kernels;
mod layout;
mod plan;
mod roots_of_unity;
mod team;
mod weights;
mod wrap;

pub use carrier::{Carrier, Extras};
pub use convolution::{Convolution, Product, Spectrum, Workspace};
pub use grid::{Grid, Packing};
pub use layout::{Layout, MOST_FACTOR, Modulus};
pub use team::Team;
