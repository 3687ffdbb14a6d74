//! The flags and arguments that commands share. Each group is validated once, and becomes plain options.

pub mod conditions;
pub mod family;
pub mod input;
pub mod long_run;
pub mod method;
pub mod method_names;
pub mod offered_factors;
pub mod proving;
pub mod sieve;
pub mod sources;
pub mod typed;
pub mod values;
