//! What the phases of a proof share.

use crate::arith::integer::random::Key;
use crate::runtime::control::{Control, Stoppable};
use num_bigint::BigUint;

/// Says which of some numbers without small factors are probable primes.
pub type Screen = fn(&[&BigUint], &Control) -> Stoppable<Vec<bool>>;

pub struct Prover<'a> {
    pub screen: Screen,
    pub key: Key,
    pub control: &'a Control,
}
