//! Powers in (Z/n)[x]/(x^r - 1). A polynomial is packed into one integer, with room between its
//! coefficients, so that one integer product multiplies it (Kronecker substitution).

use crate::arith::integer::natural::Natural;
use crate::arith::integer::{limbs, product};
use crate::runtime::control::{Control, Stoppable};
use num_bigint::BigUint;

/// Whether (x + b)^n = x^n + b, for b < n and r not dividing n.
pub fn congruence_holds(n: &BigUint, r: u64, b: &BigUint, control: &Control) -> Stoppable<bool> {
    let mut power = vec![BigUint::ZERO; r as usize];
    (power[0], power[1]) = (b.clone(), BigUint::ONE);
    for index in (0..n.bits() - 1).rev() {
        power = square(&power, n);
        if n.bit(index) {
            let shifted = power.iter().cycle().skip(power.len() - 1);
            power = power.iter().zip(shifted).map(|(own, lower)| (own * b + lower) % n).collect();
        }
        control.advance(1)?;
    }
    let mut expected = vec![BigUint::ZERO; r as usize];
    (expected[0], expected[n.rem_word(r) as usize]) = (b.clone(), BigUint::ONE);
    Ok(power == expected)
}

fn square(coefficients: &[BigUint], n: &BigUint) -> Vec<BigUint> {
    // A coefficient of the square, even after wrapping round, is a sum of r products below n^2.
    let r = coefficients.len();
    let slot = (2 * n.bits() + (r as u64).bits()).div_ceil(32) as usize;
    let packed = limbs::join(coefficients.iter().flat_map(|value| limbs::split(value, 32).take(slot)), 32);
    let square = product::multiply(&packed, &packed);
    let high = &square >> (32 * slot * r);
    let mut halves = (square + high).to_u32_digits();
    halves.resize(slot * r, 0);
    halves.chunks(slot).map(|coefficient| BigUint::from_slice(coefficient) % n).collect()
}
