//! The Jacobi symbols by which the proofs choose their bases.

use crate::arith::integer::jacobi;
use crate::arith::integer::natural::Natural;
use crate::verdict::Evidence;
use num_bigint::BigUint;
use num_integer::Integer;

/// (a|N), or the proper factor that they share.
pub fn symbol(a: u64, number: &BigUint) -> Result<i32, Evidence> {
    match (jacobi::of_small(a as i64, number), a.gcd(&number.rem_word(a))) {
        (0, common) if number.to_word() != Some(common) => Err(Evidence::Factor(common.into())),
        (symbol, _) => Ok(symbol),
    }
}
