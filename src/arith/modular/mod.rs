//! Powers and Lucas sequences, written once for every ring.

pub mod error_check;
mod gerbicz_li;
pub mod long_power;
pub mod lucas_sequence;
pub mod power;
pub mod power_steps;
pub mod resumable;
pub mod two_powers;
pub mod windows;

#[cfg(test)]
mod tests;
