//! The orders of the curves modulo n that have complex multiplication by one discriminant.
//!
//! Source: Cornacchia (1908); Crandall and Pomerance (2005), algorithm 2.3.13.

use super::discriminants::Discriminant;
use crate::arith::integer::euclid::first_remainder_at_most;
use crate::arith::integer::natural::Natural;
use crate::arith::integer::roots::exact_square_root;
use num_bigint::BigUint;

/// Solves 4n = t^2 + |D| v^2 by Cornacchia's method, given a square root of D and of 4n, the latter
/// rounded down. The orders are n + 1 - t and n + 1 + t; for D = -3 and -4 there are further t.
pub fn of(n: &BigUint, hasse_bound: &BigUint, discriminant: &Discriminant, root: BigUint) -> Vec<BigUint> {
    let size = discriminant.size;
    let root = if root.bit(0) == (size % 2 == 1) { root } else { n - root };
    let t = first_remainder_at_most(&(n << 1), &root, hasse_bound);
    let rest = (n << 2u32) - &t * &t;
    let Some(v) = (rest.rem_word(size.into()) == 0).then(|| exact_square_root(&(rest / size))).flatten() else {
        return Vec::new();
    };
    let traces = match size {
        3 => {
            let thrice = v * 3u32;
            let gap = if thrice > t { &thrice - &t } else { &t - &thrice };
            vec![(&t + thrice) >> 1, gap >> 1, t]
        }
        4 => vec![v << 1, t],
        _ => vec![t],
    };
    traces.iter().flat_map(|trace| [n + 1u32 - trace, n + 1u32 + trace]).collect()
}
