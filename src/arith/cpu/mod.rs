//! What the CPU offers, and its vectors behind traits that have portable twins.

pub mod backend;
