//! The primitive of the scalar rings: a row of products.

#[cfg(target_arch = "x86_64")]
mod adx;
mod portable;

pub use portable::PortableRows;

pub trait Rows: Copy {
    /// `sum += a * factor` for slices of equal length; returns the carry.
    fn add_row(self, sum: &mut [u64], a: &[u64], factor: u64) -> u64;
    /// The same, for a constant length of at most 8. `sum` can stay in registers.
    fn add_short_row(self, sum: &mut [u64], a: &[u64], factor: u64) -> u64;
    /// `a += b` for slices of equal length; returns the carry.
    fn add(self, a: &mut [u64], b: &[u64]) -> bool;
    /// `a -= b` for slices of equal length; returns the borrow.
    fn sub(self, a: &mut [u64], b: &[u64]) -> bool;
}
