//! Powers, chains of squares and Lucas sequences, written once for every ring.

pub mod gerbicz_li;
pub mod group;
mod long_power;
pub mod lucas_sequence;
pub mod power;
mod power_steps;
pub mod squares;
pub mod two_powers;
pub mod windows;

#[cfg(test)]
mod tests;
