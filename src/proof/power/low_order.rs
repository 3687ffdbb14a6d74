//! The orders of the roots of unity that a forger can find modulo a prime N.
//!
//! Each divides N - 1. A challenge cancels an error of order q about one time in q, and a forger can try many. So
//! he could pass a prime off as composite, with a result that is off by such a root.
//!
//! Source: Hoffmann, Hubáček, Kamath and Pietrzak (2023), Certifying Giant Nonprimes.

use crate::arith::integer::division::remainder;
use crate::arith::integer::natural::Natural;
use crate::arith::integer::product::{self, multiply};
use crate::arith::integer::{euclid, small_primes};
use crate::candidate::{Candidate, Factor, Side};
use crate::runtime::control::{Control, Stoppable};
use crate::tuning;
use num_bigint::BigUint;

/// The product of the odd primes up to the limit that divide the number.
fn small_odd_radical(number: &BigUint, limit: u64, control: &Control) -> Stoppable<BigUint> {
    // The primes of one run have a product of about the number's size.
    let run = number.bits().max(1 << 18);
    let mut product = BigUint::ONE;
    for from in (3..=limit).step_by(run as usize) {
        let of_run = product::of_all_within(small_primes::between(from, limit.min(from + run - 1)), control)?;
        product = remainder(&multiply(&product, &of_run), number);
    }
    euclid::gcd_within(number, &product, control)
}

/// The factors of N - 1 that its form shows, where they fit a word.
fn written_factors(number: &Candidate) -> Vec<u64> {
    let written = number.form().and_then(|form| form.factored_neighbour()).filter(|(side, _)| *side == Side::NMinusOne);
    let base_of = |factor: &Factor| if let Factor::Power { base, .. } = factor { base.to_word() } else { None };
    let k = number.base_two_form().filter(|form| form.plus).and_then(|form| form.k.to_word());
    written.iter().flat_map(|(_, factors)| factors.iter().filter_map(base_of)).chain(k).collect()
}

/// An even multiple of all those orders. Each challenge can cancel at most 64 bits of one.
pub fn multiple_of_low_orders(number: &Candidate, depth: u32, control: &Control) -> Stoppable<BigUint> {
    let (even, limit) = (number.value() - 1u32, tuning::low_order_prime_limit(number.bits()));
    let mut radical = small_odd_radical(&even, limit, control)?;
    let mut factors = vec![2];
    for prime in small_primes::between(3, limit) {
        if radical == BigUint::ONE {
            break;
        } else if radical.rem_word(prime) == 0 {
            radical /= prime;
            factors.push(prime);
            control.advance(0)?;
        }
    }
    let has_new_prime = |factor: &u64| *factor > limit;
    factors.extend(written_factors(number).into_iter().filter(has_new_prime));
    factors.sort_unstable();
    factors.dedup();
    let part_of_even = |&factor: &u64| {
        control.advance(0)?;
        let power = BigUint::from(factor).pow((64 * depth).div_ceil(factor.ilog2()));
        Ok(euclid::gcd(&power, &remainder(&even, &power)))
    };
    let multiple = product::of_numbers(&factors.iter().map(part_of_even).collect::<Stoppable<Vec<_>>>()?);
    // Written factors may share primes.
    Ok(multiple.min(even))
}
