//! Powers, chains of squares and Lucas sequences, written once for every ring.

pub mod gerbicz_li;
pub mod group;
mod integers;
mod long_power;
pub mod lucas_sequence;
pub mod power;
pub mod power_steps;
pub mod power_with_points;
pub mod residue;
pub mod shifted_power;
pub mod squares;
pub mod two_powers;
pub mod windows;

#[cfg(test)]
mod tests;
