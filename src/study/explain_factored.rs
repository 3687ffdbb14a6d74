//! The steps of a proof from the factors of n - 1 or n + 1, in words.

use super::abridged::short;
use crate::candidate::Side;
use num_bigint::BigUint;

const MOST_PRIMES_SHOWN: usize = 8;

fn neighbour_name(side: Side) -> &'static str {
    if side == Side::NMinusOne { "n-1" } else { "n+1" }
}

fn prime_power(prime: &BigUint, exponent: u64) -> String {
    if exponent == 1 { short(prime) } else { format!("{}^{exponent}", short(prime)) }
}

pub fn neighbour(side: Side, powers: &[(BigUint, u64)], share: f64) -> String {
    let mut shown: Vec<String> =
        powers.iter().take(MOST_PRIMES_SHOWN).map(|(prime, exponent)| prime_power(prime, *exponent)).collect();
    if powers.len() > shown.len() {
        shown.push(format!("... ({} primes)", powers.len()));
    }
    let percent = (100.0 * share).floor();
    format!("{} has the factors {}, which make up {percent}% of its length", neighbour_name(side), shown.join(" * "))
}

pub fn seed(side: Side, seed: u64, holds: bool) -> String {
    match (side, holds) {
        (Side::NMinusOne, true) => format!("  base a = {seed}: a^(n-1) mod n = 1"),
        (Side::NMinusOne, false) => format!("  base a = {seed}: a^(n-1) mod n is not 1: a witness"),
        (Side::NPlusOne, true) => {
            format!("  P = {seed} and Q = 1 have (P^2-4|n) = -1, and the Lucas term V(n+1) mod n = 2")
        }
        (Side::NPlusOne, false) => {
            format!("  P = {seed} and Q = 1 have (P^2-4|n) = -1, but the Lucas term V(n+1) mod n is not 2: fails")
        }
    }
}

pub fn order_factor(side: Side, prime: &BigUint, exponent: u64, depth: u64) -> String {
    if depth == 0 {
        return format!("    this gives no information about the factor {}", short(prime));
    }
    let divisor = prime_power(prime, depth);
    let shown = prime_power(prime, exponent - depth + 1);
    match side {
        Side::NMinusOne => format!("    gcd(a^((n-1)/{divisor}) - 1, n) = 1, so each factor of n is 1 modulo {shown}"),
        Side::NPlusOne => {
            format!("    gcd(V((n+1)/{divisor}) - 2, n) = 1, so each factor of n is 1 or -1 modulo {shown}")
        }
    }
}

pub fn conclusion(
    minus: &BigUint,
    plus: &BigUint,
    cube_root: Option<Side>,
    has_three_tenths: bool,
    factor: Option<&BigUint>,
) -> String {
    let residues = match (minus.bits() > 1, plus.bits() > 1) {
        (true, true) => format!("1 modulo F1 = {}, and 1 or -1 modulo F2 = {}", short(minus), short(plus)),
        (false, true) => format!("1 or -1 modulo F = {}", short(plus)),
        (_, false) => format!("1 modulo F = {}", short(minus)),
    };
    let reason = match cube_root {
        None if has_three_tenths => {
            "F has 30% of the length of n. If n is a product of two such numbers, they solve one of six quadratics or a cubic, and".into()
        }
        None => "At most one number below sqrt(n) has that form, and".into(),
        Some(side) => {
            format!(
                "If n is a product of two such numbers, they solve a quadratic made from {}, and",
                neighbour_name(side)
            )
        }
    };
    let outcome =
        factor.map_or("that gives no factor".into(), |factor| format!("that gives the factor {}", short(factor)));
    format!("Each prime factor of n is {residues}\n{reason} {outcome}")
}
