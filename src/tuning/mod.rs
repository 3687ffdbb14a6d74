//! Every threshold, by what depends on it. Those marked as measured come from AMD Zen 3 to Zen 5 CPUs
//! unless they name another; the others are estimates.

mod checks;
mod quadratic_sieve;
mod results;
mod rounding;
mod speed;

pub use checks::*;
pub use quadratic_sieve::*;
pub use results::*;
pub use rounding::*;
pub use speed::*;
