//! Modular exponentiation, repeated squaring and Lucas sequences, written once for every ring. The primality tests
//! use them through `residue`.

mod chains;
mod gerbicz_li;
pub mod group;
mod integers;
mod jacobi_check;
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
