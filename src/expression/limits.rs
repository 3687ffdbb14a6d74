//! The bounds on an expression, and how one is refused.

pub use crate::candidate::MAX_BITS;

pub const MAX_DEPTH: usize = 256;
/// This bounds the memory of the tree.
pub const MAX_OPERANDS: usize = 1 << 20;

/// Why a text is no number, in words for the user.
pub type Cause = String;

pub fn too_large() -> Cause {
    "too large: a number, or any step of an expression, may have 2^28 bits".into()
}

pub fn too_deep() -> Cause {
    format!("brackets and operators nest more than {MAX_DEPTH} deep")
}

pub fn is_too_large(cause: &str) -> bool {
    cause.starts_with("too large")
}
