//! Families of numbers: forms with variables that run through ranges, and the sieves for them.

pub mod abc_layout;
mod affine;
pub mod algebraic;
pub mod composites;
pub mod constants;
pub mod depth;
pub mod forecast;
pub mod known_factors;

mod line;
pub mod members;
pub mod modular;
pub mod notation;
pub mod obstruction;
pub mod piece;
pub mod piece_sieve;
mod sieves;
mod small_values;
pub mod table;
pub mod values;

#[cfg(test)]
mod tests;
