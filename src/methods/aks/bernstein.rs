//! The parameters of theorem 4.1 in Bernstein's "Proving primality after Agrawal-Kayal-Saxena",
//! chosen by Dana Jacobsen's rules. With r prime and S = {2, ..., s + 1}, the theorem needs:
//!
//! 1. n is a primitive root modulo r;
//! 2. n is coprime to b - b' and to b b' - 1, for b and b' in S;
//! 3. b^(n-1) = 1 modulo n, for b in S;
//! 4. C(2s, i) C(d, i) C(2s - i, j) C(r - 2 - d, j) >= n^ceil(sqrt((r - 1)/3)).
//!
//! Source: Bernstein (2003), theorem 4.1.

use super::congruences::{Choice, Congruences};
use crate::arith::integer::elementary::{largest_prime_factor, order};
use crate::arith::integer::natural::Natural;
use crate::arith::integer::product;
use crate::arith::integer::roots::log2;
use crate::candidate::Candidate;
use crate::methods::trial::least_odd_factor;
use crate::methods::witness_search::first_witnesses;
use crate::runtime::control::Control;
use crate::runtime::event::Event;
use crate::verdict::{Evidence, Method};
use num_bigint::BigUint;
use std::ops::ControlFlow::{Break, Continue};

/// The top and bottom of each binomial coefficient in condition 4.
fn binomials(r: u64, s: u64) -> [(u64, u64); 4] {
    let (d, share) = ((r - 1) / 2, (r - 1) * 475 / 1000);
    let (i, j) = (share.min(d), share.min(r - 2 - d));
    [(2 * s, i), (d, i), ((2 * s).saturating_sub(i), j), (r - 2 - d, j)]
}

/// ceil(sqrt((r - 1)/3)).
fn exponent(r: u64) -> u64 {
    (1..).find(|root| 3 * root * root >= r - 1).expect("squares grow without bound")
}

/// Condition 4 in floating point, for the search.
fn seems_enough(n: &BigUint, r: u64, s: u64) -> bool {
    let log_binomial = |(top, bottom): (u64, u64)| -> f64 {
        (0..bottom).map(|step| (top.saturating_sub(step) as f64 / (step + 1) as f64).log2()).sum()
    };
    binomials(r, s).into_iter().map(log_binomial).sum::<f64>() >= exponent(r) as f64 * log2(n)
}

/// Condition 4 in exact integers.
fn is_enough(n: &BigUint, r: u64, s: u64) -> bool {
    let steps = || binomials(r, s).into_iter().flat_map(|(top, bottom)| (0..bottom).map(move |step| (top, step)));
    let numerator = product::of_all(steps().map(|(top, step)| top.saturating_sub(step)));
    let denominator = product::of_all(steps().map(|(_, step)| step + 1));
    numerator >= product::multiply(&product::pow(n, exponent(r)), &denominator)
}

pub fn choose(n: &BigUint, control: &Control) -> Choice {
    let is_primitive_root = |r: u64| n.rem_word(r) != 0 && order(n.rem_word(r), r) == r - 1;
    let mut r = ((0.008 * log2(n).powi(2)) as u64 + 1).max(3);
    while !(largest_prime_factor(r) == r && is_primitive_root(r) && seems_enough(n, r, 8 * (r - 1))) {
        control.check_for_stop()?;
        r += 1;
    }
    let (mut too_few, mut s) = (0, 8 * (r - 1));
    while s - too_few > 1 {
        let middle = too_few.midpoint(s);
        if seems_enough(n, r, middle) {
            s = middle;
        } else {
            too_few = middle;
        }
    }
    while !is_enough(n, r, s) {
        s += 1;
    }

    control.observe(|| Event::AksModulus {
        r,
        because: format!(
            "n is a primitive root of this prime, and {s} values of b make Bernstein's bound reach n^{}",
            exponent(r)
        ),
    });

    // No prime factor of b - b' or of b b' - 1 exceeds s (s + 2).
    let reach = s * (s + 2);
    let root = n.sqrt().to_word().unwrap_or(u64::MAX);
    if let Some(factor) = least_odd_factor(n, reach.min(root), control)? {
        return Ok(Break(Evidence::Factor(factor.into())));
    }
    if root <= reach {
        return Ok(Break(Evidence::Proof));
    }
    let number = Candidate::new(n.clone());
    let mut fermat =
        first_witnesses(&[&number], [(2..=s + 1).map(BigUint::from)].into_iter(), Method::Fermat, control)?;
    Ok(match fermat.swap_remove(0) {
        Err(witness) => Break(witness),
        Ok(_) => Continue(Congruences { r, b: 2..=s + 1, negated: true }),
    })
}
