//! The Jacobi symbols by which the tests choose their parameters.

use crate::arith::integer::jacobi;
use crate::arith::integer::natural::Natural;
use crate::verdict::Evidence;
use num_integer::Integer;

/// The Jacobi symbol (a|n). If a and n have a common factor below n, that factor is returned as the error.
pub fn jacobi_or_factor<N: Natural>(a: i64, n: &N) -> Result<i32, Evidence> {
    let symbol = jacobi::of_small(a, n);
    if symbol == 0 {
        let common = a.unsigned_abs().gcd(&n.rem_word(a.unsigned_abs()));
        if n.to_word() != Some(common) {
            return Err(Evidence::Factor(common.into()));
        }
    }
    Ok(symbol)
}
