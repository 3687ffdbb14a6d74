//! Perfect powers and logarithms.

use super::natural::Natural;
use crate::control::{Control, Timed};
use num_bigint::BigUint;
use num_traits::ToPrimitive;

pub fn exact_square_root<N: Natural>(n: &N) -> Option<N> {
    let root = n.sqrt();
    (root.clone() * root.clone() == *n).then_some(root)
}

/// Some r < n of which n is a power.
pub fn perfect_power_root(n: &BigUint, control: &Control) -> Timed<Option<BigUint>> {
    for exponent in 2..n.bits() as u32 {
        control.advance(0)?;
        let root = n.nth_root(exponent);
        if root.pow(exponent) == *n {
            return Ok(Some(root));
        }
    }
    Ok(None)
}

/// Right to about 15 significant digits.
pub fn log2<N: Natural>(n: &N) -> f64 {
    let dropped = n.bits().saturating_sub(64);
    n.shifted_right(dropped).to_word().and_then(|top| top.to_f64()).map_or(f64::NAN, f64::log2) + dropped as f64
}
