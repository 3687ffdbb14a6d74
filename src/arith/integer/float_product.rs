//! Exact modular products of integers that are held in `f64`, of which every CPU has vectors.
//!
//! Let a, b, c and n be integers with 1 < n < 2^50, |c| < 2^50 and |a b + c| <= (2^51 - 4) n. Then [`multiply_add`]
//! gives an integer r with r = a b + c modulo n, and |r| < n. The proof uses that one rounding has a relative error of
//! at most 2^-53:
//!
//! 1. `high` is a b + c, rounded. It is below 2^101, so the rounding error is an integer of at most 2^47. The first
//!    fused operation gives that error minus c, which is below 2^53 and so is exact. `low` is therefore exactly the
//!    error.
//! 2. `high` times the rounded 1/n differs from t = (a b + c)/n by at most (2^51 - 4)(2^-52 + 2^-106), which is less
//!    than 1/2. It is below 2^51, so adding [`ROUNDER`] rounds it to an integer q, and |t - q| < 1.
//! 3. r = a b + c - q n therefore has |r| < n. `high` - q n is r - `low`, an integer below 2^51, so the last two
//!    operations are exact too.
//!
//! The bound holds for the product of two such results, and even for twice that product.

/// Every modulus must be below this.
pub const MODULUS_LIMIT: u64 = 1 << 50;

/// Adding this to a float below 2^51 in size rounds it to an integer.
pub const ROUNDER: f64 = (3u64 << 51) as f64;

/// For a value below 2^51. Unlike `as f64`, this has a vector instruction before AVX-512.
#[inline(always)]
pub fn to_float(value: u64) -> f64 {
    f64::from_bits(ROUNDER.to_bits().wrapping_add(value)) - ROUNDER
}

/// The least value that is not negative, for a residue below its modulus in size.
#[inline(always)]
pub fn to_least(residue: f64, n: f64) -> u64 {
    let least = residue + if residue < 0.0 { n } else { 0.0 };
    (least + ROUNDER).to_bits().wrapping_sub(ROUNDER.to_bits())
}

/// `high` + `low` modulo n. This and its two callers need the CPU's fused multiply-add to be switched on.
#[inline(always)]
fn reduce_product(high: f64, low: f64, n: f64, reciprocal: f64) -> f64 {
    let quotient = high.mul_add(reciprocal, ROUNDER) - ROUNDER;
    (-quotient).mul_add(n, high) + low
}

/// a b + c modulo n.
#[inline(always)]
pub fn multiply_add(a: f64, b: f64, c: f64, n: f64, reciprocal: f64) -> f64 {
    let high = a.mul_add(b, c);
    reduce_product(high, a.mul_add(b, -high) + c, n, reciprocal)
}

/// a b modulo n.
#[inline(always)]
pub fn multiply(a: f64, b: f64, n: f64, reciprocal: f64) -> f64 {
    let high = a * b;
    reduce_product(high, a.mul_add(b, -high), n, reciprocal)
}

/// An integer below 2^51 modulo n, with a result below n in size. The quotient is within 1/2 + 1/4 of the true one, and
/// its product with n is below 2^53, so no fused operation is needed.
#[inline(always)]
pub fn reduce(value: f64, n: f64, reciprocal: f64) -> f64 {
    let quotient = (value * reciprocal + ROUNDER) - ROUNDER;
    value - quotient * n
}
