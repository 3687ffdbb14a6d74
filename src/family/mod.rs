//! Families of numbers: forms with variables that run through ranges, and the sieves for them.

mod affine;
pub mod members;
mod modular;
pub mod notation;
pub mod piece;
mod sieves;
pub mod values;
