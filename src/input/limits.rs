//! The bounds on what is read.

/// The longest text of one candidate.
pub const MAX_TEXT_BYTES: usize = 128 << 20;
