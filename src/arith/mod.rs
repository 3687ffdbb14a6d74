//! Modular rings and the integer arithmetic around them.

pub mod cpu;
pub mod dispatch;
pub mod integer;
pub mod long_loop;
pub mod modular;
pub mod rings;
mod transform;
