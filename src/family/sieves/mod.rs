//! The sieves, one for each thing that may vary. Each finds the members that some primes divide.

mod exponent;
mod fermat_base;
mod form_sieve;
mod line_form;
mod plain;
mod running_product;
mod subsequences;

pub use form_sieve::FormSieve;
pub use line_form::Strikes;
