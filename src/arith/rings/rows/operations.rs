//! What the scalar rings need of a row of limbs.

pub trait Rows: Copy {
    /// `sum += a * factor` for slices of one constant length, at most 8; returns the carry.
    fn add_row(self, sum: &mut [u64], a: &[u64], factor: u64) -> u64;
    /// Adds `a * factor + addend` to the window, shifts it down a limb and returns the limb that
    /// left. N is from 1 to 8. The sum cannot pass N + 1 limbs.
    fn slide<const N: usize>(self, window: &mut [u64; N], a: &[u64; N], factor: u64, addend: u64) -> u64;
    /// Doubles `sum` and adds the square of limb i of `a` at limb 2i. The result must fit.
    fn double_and_add_squares(self, sum: &mut [u64], a: &[u64]);
    /// `a += b` for slices of equal length; returns the carry.
    fn add(self, a: &mut [u64], b: &[u64]) -> bool;
    /// `a -= b` for slices of equal length; returns the borrow.
    fn sub(self, a: &mut [u64], b: &[u64]) -> bool;
}
