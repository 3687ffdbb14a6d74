//! The parameters of the two papers by Agrawal, Kayal and Saxena.
//!
//! Source: PRIMES is in P: the preprint (2002), and the paper (2004), theorem 4.1.

use super::congruences::{Choice, Congruences};
use crate::arith::integer::elementary::{largest_prime_factor, order, power_mod, totient};
use crate::arith::integer::natural::Natural;
use crate::arith::integer::roots::log2;
use crate::methods::trial::least_odd_factor;
use crate::runtime::control::Control;
use crate::runtime::event::Event;
use crate::verdict::Evidence;
use num_bigint::BigUint;
use num_integer::Integer;
use std::ops::ControlFlow::{Break, Continue};

/// log2(n), rounded up to outweigh floating-point error, since every bound is safe when it is too large.
fn log2_above(n: &BigUint) -> f64 {
    log2(n) * (1.0 + 1e-12)
}

/// 2004: the least r modulo which n has an order above log2(n)^2; no factor up to r; and b up to
/// sqrt(phi(r)) * log2(n).
pub fn choose_published(n: &BigUint, control: &Control) -> Choice {
    let log = log2_above(n);
    let bound = (log * log) as u64;
    // An order modulo r is at most r - 1.
    let mut r = bound + 2;
    while r.gcd(&n.rem_word(r)) != 1 || order(n.rem_word(r), r) <= bound {
        control.check_for_stop()?;
        r += 1;
    }
    control.observe(|| Event::AksModulus {
        r,
        because: format!("it is the least modulo which the order of n is above log2(n)^2 = {:.1}", log * log),
    });
    let below_n = n.to_word().map_or(r, |n| r.min(n - 1));
    if let Some(factor) = least_odd_factor(n, below_n, control)? {
        return Ok(Break(Evidence::Factor(factor.into())));
    }
    if *n <= r.into() {
        return Ok(Break(Evidence::Proof));
    }
    Ok(Continue(Congruences { r, b: 1..=((totient(r) as f64).sqrt() * log) as u64, negated: false }))
}

/// 2002: the least prime r such that the largest prime factor q of r - 1 is at least
/// 4 sqrt(r) log2(n) and divides the order of n; and b up to 2 sqrt(r) log2(n).
pub fn choose_preprint(n: &BigUint, control: &Control) -> Choice {
    let log = log2_above(n);
    for r in (3..).step_by(2).filter(|&r| largest_prime_factor(r) == r) {
        control.check_for_stop()?;
        let rest = n.rem_word(r);
        if rest == 0 {
            return Ok(Break(if n.to_word() == Some(r) { Evidence::Proof } else { Evidence::Factor(r.into()) }));
        }
        let q = largest_prime_factor(r - 1);
        let reach = (r as f64).sqrt() * log;
        // Since q^2 > r, the second condition says that q divides the order of n.
        if q as f64 >= 4.0 * reach && power_mod(rest, (r - 1) / q, r) != 1 {
            control.observe(|| Event::AksModulus {
                r,
                because: format!(
                    "the prime {q} divides r - 1 and the order of n, and is at least 4 sqrt(r) log2(n) = {:.1}",
                    4.0 * reach
                ),
            });
            return Ok(Continue(Congruences { r, b: 1..=(2.0 * reach) as u64, negated: true }));
        }
    }
    unreachable!("the search ends at the least prime factor of n, if not before")
}
