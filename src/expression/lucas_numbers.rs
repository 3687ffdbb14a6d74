//! The Lucas sequences U and V of P and Q, cyclotomic values, and primitive parts.

use super::limits::Cause;
use crate::arith::integer::elementary::prime_factors;
use crate::arith::integer::{division, product, roots};
use crate::runtime::control::{Control, Stoppable};
use num_bigint::{BigInt, Sign};
use num_traits::Zero;

pub fn multiply(a: &BigInt, b: &BigInt) -> BigInt {
    BigInt::from_biguint(a.sign() * b.sign(), product::multiply(a.magnitude(), b.magnitude()))
}

pub fn power(base: &BigInt, exponent: u64, control: &Control) -> Stoppable<BigInt> {
    let sign = if base.sign() == Sign::Minus && exponent % 2 == 1 { Sign::Minus } else { Sign::Plus };
    Ok(BigInt::from_biguint(sign, product::pow_within(base.magnitude(), exponent, control)?))
}

/// The bits that each term adds: the size of the larger root of x^2 - P x + Q.
pub fn log2_of_growth(p: &BigInt, q: &BigInt) -> f64 {
    let [p_size, q_size] = [p, q].map(|value| roots::log2(value.magnitude()));
    // Scaling keeps a P or Q of any size within the range of a float.
    let scale = p_size.max(q_size / 2.0).max(0.0);
    let scaled_p = (p_size - scale).exp2();
    let scaled_q = (q_size - 2.0 * scale).exp2() * if q.sign() == Sign::Minus { -1.0 } else { 1.0 };
    let discriminant = scaled_p * scaled_p - 4.0 * scaled_q;
    let root = if discriminant < 0.0 { scaled_q.sqrt() } else { (scaled_p + discriminant.sqrt()) / 2.0 };
    (scale + root.log2()).max(0.0)
}

/// U(n) and V(n), by U(2k) = U(k) V(k) and V(2k) = V(k)^2 - 2 Q^k.
pub fn terms(p: &BigInt, q: &BigInt, n: u64, control: &Control) -> Stoppable<(BigInt, BigInt)> {
    let discriminant = multiply(p, p) - 4 * q;
    let (mut u, mut v) = (BigInt::ZERO, BigInt::from(2));
    let mut q_power = BigInt::from(1);
    for bit in (0..64 - n.leading_zeros()).rev() {
        product::look_at_clock(v.magnitude(), control)?;
        u = multiply(&u, &v);
        v = multiply(&v, &v) - 2 * &q_power;
        let is_odd = n >> bit & 1 == 1;
        if is_odd {
            (u, v) = ((multiply(p, &u) + &v) / 2, (multiply(&discriminant, &u) + multiply(p, &v)) / 2);
        }
        if bit > 0 {
            q_power = multiply(&q_power, &q_power);
            if is_odd {
                q_power = multiply(&q_power, q);
            }
        }
    }
    Ok((u, v))
}

/// The product of term(n/d)^mu(d) over the divisors d of n, which must be positive.
pub fn primitive_part(n: u64, term: impl Fn(u64) -> Stoppable<BigInt>) -> Result<BigInt, Cause> {
    let primes: Vec<u64> = prime_factors(n).collect();
    let mut numerator = BigInt::from(1);
    let mut denominator = BigInt::from(1);
    for subset in 0..1u32 << primes.len() {
        let divisor: u64 =
            (0..primes.len()).filter(|index| subset >> index & 1 == 1).map(|index| primes[index]).product();
        let side = if subset.count_ones() % 2 == 0 { &mut numerator } else { &mut denominator };
        *side = multiply(side, &term(n / divisor)?);
    }
    if denominator.is_zero() {
        return Err("the primitive part is undefined, because this Lucas sequence contains zeros".into());
    }
    let (quotient, _) = division::div_rem(numerator.magnitude(), denominator.magnitude());
    Ok(BigInt::from_biguint(numerator.sign() * denominator.sign(), quotient))
}
