//! Products of large integers.

use num_bigint::BigUint;

pub fn multiply(a: &BigUint, b: &BigUint) -> BigUint {
    a * b
}

pub fn pow(base: &BigUint, exponent: u64) -> BigUint {
    let twos = base.trailing_zeros().unwrap_or(0);
    let (odd, mut result) = (base >> twos, BigUint::ONE);
    for index in (0..64 - exponent.leading_zeros()).rev() {
        result = multiply(&result, &result);
        if exponent >> index & 1 == 1 {
            result = multiply(&result, &odd);
        }
    }
    result << (twos * exponent)
}

/// The product of many words, in a balanced tree that is built as they arrive.
pub fn of_all(factors: impl IntoIterator<Item = u64>) -> BigUint {
    let mut pending: Vec<BigUint> = Vec::new();
    let mut leaf = BigUint::ONE;
    for factor in factors {
        leaf *= factor;
        if leaf.bits() > 1024 {
            while let Some(smaller) = pending.pop_if(|top| top.bits() < leaf.bits() * 3 / 2) {
                leaf = multiply(&leaf, &smaller);
            }
            pending.push(std::mem::replace(&mut leaf, BigUint::ONE));
        }
    }
    pending.iter().rev().fold(leaf, |product, factor| multiply(&product, factor))
}
