//! Products of large integers.

use super::elementary::{CHECK_PRIME, multiply_mod};
use super::limbs::{low_bits, remainder_by_word};
use crate::arith::cpu::backend::Backend;
use crate::arith::transform::{self, Carrier, Convolution, Extras, Layout, Multiplier, Team, binary};
use crate::runtime::exact;
use crate::tuning::{self, TRANSFORM_PRODUCT_BITS};
use num_bigint::BigUint;
use std::cell::RefCell;

/// Larger products are made in parts, since a transform takes about 15 times their memory.
const MOST_TRANSFORM_BITS: u64 = 1 << 26;
const LONGEST_KEPT_PLAN: usize = 1 << 18;
const KEPT_PLANS: usize = 4;

pub fn multiply(a: &BigUint, b: &BigUint) -> BigUint {
    let (short, long) = if a.bits() < b.bits() { (a, b) } else { (b, a) };
    if short.bits() < TRANSFORM_PRODUCT_BITS || exact::is_required() {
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

/// Digits of one width that hold so many bits. Each bit of `caution` makes the errors four times smaller.
fn layout_for(backend: Backend, bits: u64, caution: u32) -> Layout {
    let layout = |length| Layout::uniform(2, tuning::bits_per_digit(length) as u64 - u64::from(caution), length);
    let mut layouts = transform::lengths(Carrier::lanes(backend)).map(layout);
    layouts.find(|layout| layout.modulus.n >= bits).expect("lengths have no end")
}

/// `None` if the rounding is in doubt, or the product is wrong modulo a prime.
fn by_transform(backend: Backend, a: &BigUint, b: &BigUint, caution: u32) -> Option<BigUint> {
    thread_local! {
        // Products of a few sizes come in runs, and a plan costs more than a product.
        static PLANS: RefCell<Vec<(usize, Convolution)>> = const { RefCell::new(Vec::new()) };
    }
    let lanes = Carrier::lanes(backend);
    let layout = Some(layout_for(backend, a.bits() + b.bits() + 64, caution)).filter(Layout::is_usable)?;
    let kept = PLANS.with_borrow_mut(|plans| {
        plans.extract_if(.., |(of_lanes, plan)| *of_lanes == lanes && plan.carrier.layout == layout).next()
    });
    let plan = kept.map_or_else(|| Convolution::new(backend, layout), |(_, plan)| plan);
    let digits_of = |factor: &BigUint| {
        let count = (factor.bits() / u64::from(layout.short_width()) + 1) as usize;
        binary::split(&layout, factor, count.next_multiple_of(lanes))
    };
    let team = &Team::default();
    let other = (a != b).then(|| plan.spectrum_of(team, &digits_of(b)));
    let mut buffer = plan.buffer();
    plan.load(team, &digits_of(a), &mut buffer);
    plan.multiply(team, &mut buffer, other.as_ref().map_or(Multiplier::Itself, Multiplier::Spectrum));
    let mut digits = vec![0; layout.length];
    let error = plan.carry_out(team, &mut buffer, &Extras::NONE, &mut digits);
    if layout.length <= LONGEST_KEPT_PLAN {
        PLANS.with_borrow_mut(|plans| {
            plans.insert(0, (lanes, plan));
            plans.truncate(KEPT_PLANS);
        });
    }
    let product = error.map(|_| binary::join(&layout, &digits).into_parts().1)?;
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

/// The product of numbers of any size, in a balanced tree.
pub fn of_numbers(factors: &[BigUint]) -> BigUint {
    match factors {
        [] => BigUint::ONE,
        [only] => only.clone(),
        _ => {
            let (low, high) = factors.split_at(factors.len() / 2);
            multiply(&of_numbers(low), &of_numbers(high))
        }
    }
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
                let most = layout_for(backend, least + 64, 0).modulus.n - 64;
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
        let layout = layout_for(Backend::detect(), 400_000, 0);
        let (width, length) = (layout.short_width(), layout.length);
        let largest_digits =
            crate::arith::integer::limbs::join(std::iter::repeat_n((1 << (width - 1)) - 1, length / 2 - 4), width);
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
