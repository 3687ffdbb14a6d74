//! The bounds on what is read.

/// The maximum length of the text of one candidate.
pub const MAX_TEXT_BYTES: usize = 128 << 20;
