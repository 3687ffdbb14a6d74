//! Proofs from the factors of N - 1 or N + 1.
//!
//! Let q^e divide N - 1. If a^(N-1) = 1 and a^((N-1)/q^j) - 1 is coprime to N, then q^(e-j+1) divides
//! the order of a modulo each prime factor p of N, and so divides p - 1.
//!
//! Let q^e divide N + 1, and take the Lucas sequence of P and Q = 1, with D = P^2 - 4 coprime to N. If
//! V(N+1) = 2 and V((N+1)/q^j) - 2 is coprime to N, then likewise q^(e-j+1) divides p - (D|p). With one
//! sequence for all q, the sign (D|p) is the same for all of them.
//!
//! `criteria` draws the conclusion once such powers make up a third of N, or 3/10 of it in the case of N - 1.
//!
//! Source: Pocklington (1914); Morrison (1975); Brillhart, Lehmer and Selfridge (1975), theorems 4 and 16.

mod criteria;
mod decide;
mod offered;
mod orders;
mod proof;
mod search;

#[cfg(test)]
mod tests;
pub use decide::{by_factors, by_side, evidence_of};
pub use offered::OfferedFactor;
pub use proof::{Exponents, Factorisations, prove};
pub use search::Search;
