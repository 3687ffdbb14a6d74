//! Families of numbers: forms with variables that run through ranges, and the sieves for them.

pub mod members;
pub mod notation;
pub mod piece;
pub mod values;
