//! The primitive of the scalar rings: a row of products.

#[cfg(target_arch = "x86_64")]
mod adx;
mod operations;
mod portable;

pub use operations::Rows;
pub use portable::PortableRows;
