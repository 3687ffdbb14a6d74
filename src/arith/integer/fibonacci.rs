//! Fibonacci numbers.

use super::product::{self, multiply};
use crate::runtime::control::{Control, Stoppable};
use num_bigint::BigUint;

/// F(n) and F(n+1), by F(2k) = F(k) (2 F(k+1) - F(k)) and F(2k+1) = F(k)^2 + F(k+1)^2.
pub fn fibonacci_pair(n: u64, control: &Control) -> Stoppable<(BigUint, BigUint)> {
    if n == 0 {
        return Ok((BigUint::ZERO, BigUint::ONE));
    }
    let (this, next) = fibonacci_pair(n / 2, control)?;
    product::look_at_clock(&this, control)?;
    let even = multiply(&this, &((&next << 1) - &this));
    let odd = multiply(&this, &this) + multiply(&next, &next);
    Ok(if n.is_multiple_of(2) { (even, odd) } else { (odd.clone(), even + odd) })
}
