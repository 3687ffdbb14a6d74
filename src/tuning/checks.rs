//! How often long loops are checked for hardware errors. A saved state that meets other blocks or gaps
//! fails its check, and its test goes back to the last checked term.

/// A test of a smaller number takes milliseconds, and a check would add over 2.5% to it.
pub const LEAST_CHECKED_BITS: u64 = 16_384;
/// In the tree of powers of a proof, a shorter power is not checked by itself.
pub const LEAST_CHECKED_STEPS: u64 = 4096;

/// The bits in a block of the Gerbicz-Li check. Each block costs a product, or about 2.5 squarings,
/// and each check a block of squarings. The longest blocks cost 0.3% in all.
pub fn gerbicz_li_block_bits(exponent_bits: u64) -> u64 {
    (exponent_bits * 5 / 2).isqrt().min(1600)
}

/// An error loses at most so many blocks.
pub const GERBICZ_LI_BLOCKS_PER_CHECK: u64 = 1024;

/// A check of a Lucas ladder costs a few dozen steps.
pub const STEPS_PER_LADDER_CHECK: u64 = 1 << 15;

/// The strong tests look at each of their last so many squares. Modulo a prime, a random base passes
/// before those one time in 2 to this power.
pub const WATCHED_SQUARES: u64 = 32;

/// A Jacobi symbol takes the time of about so many squarings.
pub const JACOBI_SQUARINGS: u64 = 1000;
pub const JACOBI_CHECKS: u64 = 8;

/// The fewest squarings between two Jacobi checks.
pub const LEAST_JACOBI_GAP: u64 = 1 << 18;
