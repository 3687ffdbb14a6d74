//! Two powers of one base, which share their squarings.
//!
//! Each exponent is a sum of odd digits times powers of 2. The squares of the base go by once, and
//! each is multiplied into the bucket of the digit that starts there. A power is then the product
//! of its buckets, each to its digit.
//!
//! Source: Yao (1976), On the evaluation of powers.

use super::windows::{MOST_WINDOW_BITS, window_bits};
use crate::arith::rings::ring::{NO_FACTORS, Ring};
use crate::runtime::control::{Control, Stoppable};
use num_bigint::BigUint;

/// For positive exponents, in a ring of one lane. There are no checks and no checkpoints.
pub fn two_powers<R: Ring>(
    ring: &R,
    base: &R::Element,
    exponents: [&BigUint; 2],
    control: &Control,
) -> Stoppable<[R::Element; 2]> {
    let bits = exponents[0].bits().max(exponents[1].bits());
    let width = window_bits(bits, ring.bits());
    let mut buckets = [(); 2].map(|()| vec![None; 1 << (width - 1)]);
    let mut unread = [0; 2];
    let mut square = base.clone();
    let mut squarings = 0;
    let mut pacer = control.pacer(ring.bits(), 1);
    for position in 0..bits {
        for (index, exponent) in exponents.into_iter().enumerate() {
            if position >= unread[index] && exponent.bit(position) {
                while squarings < position {
                    let count = (position - squarings).min(MOST_WINDOW_BITS);
                    ring.square_repeatedly(
                        &mut square,
                        &[NO_FACTORS; MOST_WINDOW_BITS as usize][..count as usize],
                        None,
                    );
                    squarings += count;
                    pacer.steps(2 * count)?;
                }
                let half_digit: usize =
                    (1..width).map(|bit| usize::from(exponent.bit(position + bit)) << (bit - 1)).sum();
                include(ring, &mut buckets[index][half_digit], &square);
                unread[index] = position + width;
            }
        }
    }
    Ok(buckets.map(|buckets| of_buckets(ring, &buckets)))
}

/// `None` stands for 1, by which nothing need be multiplied.
fn include<R: Ring>(ring: &R, product: &mut Option<R::Element>, factor: &R::Element) {
    match product {
        Some(product) => ring.mul(product, factor),
        None => *product = Some(factor.clone()),
    }
}

/// The product of bucket j to the power 2 j + 1.
fn of_buckets<R: Ring>(ring: &R, buckets: &[Option<R::Element>]) -> R::Element {
    // Of the buckets from j up, and of those products for every j from 1.
    let (mut tail, mut of_tails) = (None, None);
    for (half_digit, bucket) in buckets.iter().enumerate().rev() {
        bucket.iter().for_each(|bucket| include(ring, &mut tail, bucket));
        tail.iter().filter(|_| half_digit > 0).for_each(|tail| include(ring, &mut of_tails, tail));
    }
    let all = tail.expect("the exponent is positive");
    of_tails.map_or_else(|| all.clone(), |of_tails| ring.product(ring.squared(of_tails), &all))
}
