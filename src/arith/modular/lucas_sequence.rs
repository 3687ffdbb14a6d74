//! The Lucas sequence with V(0) = 2, V(1) = P and V(j+1) = P V(j) - V(j-1).
//!
//! Source: Crandall and Pomerance (2005), algorithm 3.6.7.

use super::error_check::is_checked_loop;
use super::resumable::ResumableLoop;
use crate::arith::integer::division;
use crate::arith::integer::natural::Natural;
use crate::arith::rings::ring::{Ring, Subtrahend, per_lane};
use crate::runtime::control::{Control, Stoppable};
use num_bigint::BigUint;

/// V(k) and V(k+1) for each lane's k, the one with the even index first.
///
/// The pair is that of the bits of k read so far, and the next bit says which of the two to square:
/// V(2j) = V(j)^2 - 2 and V(2j+1) = V(j) V(j+1) - P. Leading zeros change nothing.
#[inline(always)]
pub fn ladder<R: Ring>(ring: &R, p: &R::Element, k: &[R::Int], control: &Control) -> Stoppable<[R::Element; 2]> {
    let k = &k[..R::LANES];
    let mut two = ring.one();
    ring.add(&mut two, &ring.one());
    let mut pair = [two.clone(), p.clone()];
    let steps = k.iter().map(Natural::bits).max().unwrap_or(0);
    let swaps = per_lane::<R, _>(|lane| k[lane].gray_code());
    let swaps = &swaps[..R::LANES];
    let subtrahends = [ring.subtrahend(&two), ring.subtrahend(p)];
    let ladder = ResumableLoop { name: "lucas ladder", exponent: Some(&k[0]), steps, squarings: 1 };
    if const { R::RUNS_LONG } && is_checked_loop(ring, steps) {
        let step = |pair: &mut [R::Element; 2], index| ladder_step(ring, pair, &subtrahends, swaps, index);
        ladder.run_with_invariant(ring, control, &mut pair, step, |pair| are_consecutive(ring, pair, p, &two))?;
        return Ok(pair);
    }
    ladder.run(
        ring,
        control,
        &mut pair,
        #[inline(always)]
        |pair, index| {
            ladder_step(ring, pair, &subtrahends, swaps, index);
            true
        },
    )?;
    Ok(pair)
}

#[inline(always)]
fn ladder_step<R: Ring>(
    ring: &R,
    [even, odd]: &mut [R::Element; 2],
    [two, p]: &[Subtrahend<R::Element>; 2],
    swaps: &[R::Int],
    index: u64,
) {
    ring.swap_where(even, odd, |lane| swaps[lane].bit(index));
    ring.mul_and_subtract(odd, even, p);
    ring.square_and_subtract(even, two);
}

/// Consecutive terms x and y have x^2 + y^2 + P^2 = P x y + 4. A step multiplies the difference of
/// the two sides by x^2, so an error stays in sight, unless it makes x zero.
fn are_consecutive<R: Ring>(ring: &R, [x, y]: &[R::Element; 2], p: &R::Element, two: &R::Element) -> bool {
    let [x_squared, y_squared, p_squared] = [x, y, p].map(|term| ring.squared(term.clone()));
    let product = ring.product(ring.product(x.clone(), y), p);
    let squares = ring.sum(ring.sum(x_squared, &y_squared), &p_squared);
    ring.equal(&squares, &ring.sum(product, &ring.twice(two.clone()))) != 0
}

/// V(k) for a positive k, in a ring of one lane.
///
/// V(j k) is V(k) in the sequence whose P is V(j). So each factor 2 of k costs one product and each
/// factor 3 two, where the ladder takes two for every bit.
pub fn term<R: Ring<Int = BigUint>>(ring: &R, p: &R::Element, k: &BigUint, control: &Control) -> Stoppable<R::Element> {
    let twos = k.trailing_zeros().expect("k is positive");
    let (threes, rest) = division::remove_factor(&(k >> twos), &3u32.into());
    let mut state = [p.clone()];
    if rest.bits() > 1 {
        let [_, odd] = ladder(ring, p, &[rest], control)?;
        state = [odd];
    }
    if threes > 0 {
        let three = ring.subtrahend(&ring.sum(ring.twice(ring.one()), &ring.one()));
        let mut factor = ring.zero();
        let triplings = ResumableLoop { name: "lucas triplings", exponent: None, steps: threes, squarings: 2 };
        triplings.run(ring, control, &mut state, |[term], _| {
            factor.clone_from(term);
            ring.square_and_subtract(&mut factor, &three);
            ring.mul(term, &factor);
            true
        })?;
    }
    if twos > 0 {
        let two = ring.twice(ring.one());
        let doublings = ResumableLoop { name: "lucas term doublings", exponent: None, steps: twos, squarings: 1 };
        doublings.run_in_blocks(ring, control, &mut state, |[term], steps| {
            ring.square_repeatedly(term, &vec![1; steps.count()], Some(&two));
        })?;
    }
    let [term] = state;
    Ok(term)
}
