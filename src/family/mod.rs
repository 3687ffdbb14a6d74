//! Families of numbers: forms with variables that run through ranges, and the sieves for them.

mod affine;
pub mod algebraic;
pub mod composites;
pub mod forecast;
pub mod members;
mod modular;
pub mod notation;
pub mod obstruction;
pub mod piece;
mod sieves;
pub mod survivors;
pub mod values;

#[cfg(test)]
mod tests;
