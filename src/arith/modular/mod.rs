//! Powers and Lucas sequences, written once for every ring.

pub mod error_check;
pub mod lucas_sequence;
pub mod power;
pub mod resumable;
