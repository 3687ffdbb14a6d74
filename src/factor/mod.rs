//! Finding factors, for whoever needs them.

pub mod by_form;
pub mod complete;
pub mod neighbours;
pub mod partial;
mod rho;
