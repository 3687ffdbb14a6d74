//! Products by floating-point Fourier transforms.
//!
//! A number is a row of small digits of either sign. Weights make the wrapping of a convolution
//! reduce modulo k b^n + c (Crandall and Fagin, 1994; Percival, 2003). The convolution gives
//! coefficients that are integers but for rounding, and carrying turns them back into digits. That rounding
//! is either proved by `error_bound`, or measured by `safeguard`, which allows a transform about 3/4 as long.
//!
//! The kernels' raw pointers rely on the sizes in a packing, a grid, a layout and a carrier. So the fields of
//! these types are private to this module, and nothing changes them after they are made.

mod angle;
pub mod binary;
mod carrier;
mod convolution;
mod double_double;
mod error_bound;
mod grid;
mod kernels;
mod layout;
mod plan;
mod roots_of_unity;
mod safeguard;
mod team;
mod weights;
mod wrap;

pub use carrier::{Carrier, Extras};
pub use convolution::{Convolution, Product, Spectrum, Workspace};
pub use error_bound::largest_exact_norm_product;
pub use grid::{Grid, Packing};
pub use layout::{Layout, MOST_FACTOR, Modulus, Precision, Rounding, Style};
pub use team::Team;
