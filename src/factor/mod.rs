//! Finding factors, for whoever needs them.

pub mod by_form;
pub mod complete;
mod rho;
