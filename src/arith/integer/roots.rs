//! Perfect powers and logarithms.

use super::natural::Natural;
use crate::runtime::control::{Control, Stoppable};
use num_bigint::BigUint;
use num_traits::ToPrimitive;

pub fn exact_square_root<N: Natural>(n: &N) -> Option<N> {
    // Bit r is set if r is a square modulo 63. This turns away three numbers in four.
    const SQUARES_MOD_63: u64 = 0x0402_4830_1245_0293;
    if SQUARES_MOD_63 >> n.rem_word(63) & 1 == 0 {
        return None;
    }
    let root = n.sqrt();
    (root.clone() * root.clone() == *n).then_some(root)
}

/// Some r < n of which n is a power.
pub fn perfect_power_root(n: &BigUint, control: &Control) -> Stoppable<Option<BigUint>> {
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
