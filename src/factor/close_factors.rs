//! Fermat's method, which writes n as a^2 - b^2 and so finds two factors that are close to each other.

use crate::arith::integer::natural::Natural;
use crate::arith::integer::{product, roots};
use num_bigint::BigUint;

/// So many steps find factors that differ by up to 90 times the fourth root of n.
const STEPS: u64 = 1024;
/// About one number in a thousand is a square modulo all of these.
const MODULI: [u64; 7] = [64, 63, 55, 13, 17, 19, 23];

/// a - b, if a^2 - n is a square b^2 for one of the first few a above the root of n. It may be 1 for a small n.
pub fn by_fermat(n: &BigUint) -> Option<BigUint> {
    let first = roots::square_root(n) + 1u32;
    let mut steps: Vec<u64> = (0..STEPS).collect();
    for modulus in MODULI {
        let squares = (0..modulus).fold(0u64, |squares, root| squares | 1 << (root * root % modulus));
        let (first, n) = (first.rem_word(modulus), n.rem_word(modulus));
        steps.retain(|step| squares >> (((first + step).pow(2) + modulus - n) % modulus) & 1 == 1);
    }
    steps
        .into_iter()
        .map(|step| &first + step)
        .find_map(|a| Some(&a - roots::exact_square_root(&(product::pow(&a, 2) - n))?))
}
