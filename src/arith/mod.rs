//! Modular rings and the integer arithmetic around them.

pub mod cpu;
pub mod dispatch;
pub mod integer;
pub mod modular;
pub mod rings;
mod transform;
