//! Products of large integers.

use super::elementary::{CHECK_PRIME, multiply_mod};
use super::limbs::{low_bits, remainder_by_word};
use crate::arith::cpu::backend::Backend;
use crate::arith::transform::{self, Convolution, Wrap};
use crate::tuning::TRANSFORM_PRODUCT_BITS;
use num_bigint::BigUint;
use std::cell::Cell;
use std::iter::repeat_n;

/// Larger products are made in parts, since a transform takes about 25 times their memory.
const MOST_TRANSFORM_BITS: u64 = 1 << 26;
const LONGEST_KEPT_PLAN: usize = 1 << 19;

pub fn multiply(a: &BigUint, b: &BigUint) -> BigUint {
    let (short, long) = if a.bits() < b.bits() { (a, b) } else { (b, a) };
    if short.bits() < TRANSFORM_PRODUCT_BITS {
        return a * b;
    }
    if long.bits() > 6 * short.bits() || a.bits() + b.bits() > MOST_TRANSFORM_BITS {
        let half = long.bits() / 2;
        return (multiply(&(long >> half), short) << half) + multiply(&low_bits(long, half), short);
    }
    // Regular bit patterns make larger errors than random ones, and need narrower digits.
    let mut attempts = [0, 3, 6].into_iter();
    attempts.find_map(|caution| by_transform(Backend::active(), a, b, caution)).unwrap_or_else(|| a * b)
}

/// `None` if the rounding is in doubt, or the product is wrong modulo a prime.
fn by_transform(backend: Backend, a: &BigUint, b: &BigUint, caution: u32) -> Option<BigUint> {
    thread_local! {
        // Products of one size come in runs, and a plan costs more than a product.
        static LAST_PLAN: Cell<Option<Convolution>> = const { Cell::new(None) };
    }
    let (width, length) = transform::padded_shape(a.bits() + b.bits() + 64, caution);
    let kept = LAST_PLAN.take().filter(|plan| plan.length() == length);
    let plan = kept.unwrap_or_else(|| Convolution::new(backend, Wrap::Negacyclic, length));
    let spectrum_of = |factor: &BigUint| {
        plan.spectrum_of(&transform::split(factor, repeat_n(width, factor.bits() as usize / width as usize + 1)))
    };
    let mut spectrum = spectrum_of(a);
    let other = (a != b).then(|| spectrum_of(b));
    let mut columns = vec![0.0; length];
    plan.product(&mut spectrum, other.as_ref(), &mut columns);
    LAST_PLAN.set(Some(plan).filter(|_| length <= LONGEST_KEPT_PLAN));

    transform::round_columns(backend, &mut columns, None)?;
    let product = transform::join(&columns, repeat_n(width, length)).into_parts().1;
    let [of_a, of_b, of_product] = [a, b, &product].map(|value| remainder_by_word(value, CHECK_PRIME));
    (multiply_mod(of_a, of_b, CHECK_PRIME) == of_product).then_some(product)
}

pub fn pow(base: &BigUint, exponent: u64) -> BigUint {
    let twos = base.trailing_zeros().unwrap_or(0);
    let odd = base >> twos;
    let mut result = BigUint::ONE;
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::integer::random::Random;

    #[test]
    fn transforms_agree_with_num_bigint_at_both_edges_of_every_length() {
        let mut random = Random::for_test(20);
        for backend in Backend::all() {
            let mut least = 1000;
            while least < 400_000 {
                let (width, length) = transform::padded_shape(least + 64, 0);
                let most = u64::from(width) * length as u64 - 64;
                for bits in [least, most] {
                    let (a, b, ones) =
                        (random.odd(bits / 2), random.odd(bits - bits / 2), (BigUint::ONE << (bits / 2)) - 1u32);
                    let (short, long) = (random.odd(bits / 5), random.odd(bits - bits / 5));
                    for (a, b) in [(&a, &b), (&a, &a), (&ones, &b), (&ones, &ones), (&short, &long)] {
                        assert!(by_transform(backend, a, b, 0) == Some(a * b), "{bits} bits");
                    }
                }
                least = most + 1;
            }
        }
    }

    #[test]
    fn a_product_that_rounds_badly_is_redone() {
        let (width, length) = transform::padded_shape(400_000, 0);
        let largest_digits =
            crate::arith::integer::limbs::join(repeat_n((1 << (width - 1)) - 1, length / 2 - 4), width);
        assert!(by_transform(Backend::detect(), &largest_digits, &largest_digits, 0).is_none());
        assert!(multiply(&largest_digits, &largest_digits) == &largest_digits * &largest_digits);
    }

    #[test]
    fn lopsided_products_are_made_in_parts() {
        let mut random = Random::for_test(22);
        let (a, b) = (random.odd(TRANSFORM_PRODUCT_BITS), random.odd(20 * TRANSFORM_PRODUCT_BITS + 1));
        assert!(multiply(&a, &b) == &a * &b);
    }
}
