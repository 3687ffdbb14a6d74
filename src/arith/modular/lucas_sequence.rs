//! The Lucas sequence with V(0) = 2, V(1) = P and V(j+1) = P V(j) - V(j-1).
//!
//! Source: Crandall and Pomerance (2005), algorithm 3.6.7.

use super::squares::Squares;
use crate::arith::integer::division;
use crate::arith::integer::natural::Natural;
use crate::arith::long_loop::{
    Check, Guarded, Judgement, LongLoop, NoCallback, NoCheck, RingCheckpoint, Steps, Stretch,
};
use crate::arith::rings::ring::{Ring, Subtrahend, per_lane};
use crate::runtime::control::{Control, Stoppable};
use crate::tuning::STEPS_PER_LADDER_CHECK;
use num_bigint::BigUint;
use std::cell::OnceCell;

/// V(k) and V(k+1) for each lane's k, the one with the even index first.
///
/// The pair is that of the bits of k read so far, and the next bit says which of the two to square:
/// V(2j) = V(j)^2 - 2 and V(2j+1) = V(j) V(j+1) - P. Leading zeros change nothing.
#[inline(always)]
pub fn ladder<'a, R: Ring>(
    ring: &'a R,
    p: &Guarded<'a, R>,
    k: &[R::Int],
    control: &Control,
) -> Stoppable<[Guarded<'a, R>; 2]> {
    let k = &k[..R::LANES];
    let swaps = per_lane::<R, _>(|lane| k[lane].gray_code());
    if const { !R::HAS_SAFEGUARDS }
        && let Some(terms) = ring.quick_lucas_ladder(p.get(control)?, &swaps)
    {
        return Ok(terms.map(|term| Guarded::new(ring, control, term)));
    }
    let steps = k.iter().map(Natural::bits).max().unwrap_or(0);
    let two = Guarded::computed(ring, control, || Ok(ring.two()))?;
    let numbers = |lane: usize| vec![steps.into(), 1u32.into(), k[lane].to_big()];
    let checkpoint = RingCheckpoint::new(ring, control, "lucas ladder", numbers, &[&two, p])?;
    let make_steps = {
        #[inline(always)]
        || {
            let [two, p] = [ring.subtrahend(&ring.two()), ring.subtrahend(p.get(control)?)];
            Ok(Ladder { ring, two, p, swaps: &swaps[..R::LANES] })
        }
    };
    let leading_zeros = steps - k.iter().map(Natural::bits).min().unwrap_or(0);
    let check = LadderCheck { ring, p, steps, leading_zeros, minus_two: OnceCell::new() };
    LongLoop::new(ring, control, checkpoint, 0..steps).run([two, p.clone()], make_steps, &check, NoCallback)
}

struct Ladder<'a, R: Ring> {
    ring: &'a R,
    two: Subtrahend<R::Element>,
    p: Subtrahend<R::Element>,
    /// Each bit says whether the two terms change places before that step.
    swaps: &'a [R::Int],
}

impl<R: Ring> Steps<R, 2> for Ladder<'_, R> {
    #[inline(always)]
    fn step(&self, [even, odd]: &mut [R::Element; 2], index: u64) {
        self.ring.swap_where(even, odd, |lane| self.swaps[lane].bit(index));
        self.ring.keep_transformed(even);
        self.ring.mul_and_subtract(odd, even, &self.p);
        self.ring.square_and_subtract(even, &self.two);
    }
}

/// Consecutive terms x and y have x^2 + y^2 + P^2 = P x y + 4. A step multiplies the difference of
/// the two sides by x^2, so an error stays in sight, unless it makes x zero. The next term is then -2.
struct LadderCheck<'a, R: Ring> {
    ring: &'a R,
    p: &'a Guarded<'a, R>,
    steps: u64,
    /// Those of the shortest k.
    leading_zeros: u64,
    minus_two: OnceCell<R::Element>,
}

/// After so many steps the terms are as long as any modulus. Among the short ones before, one flipped
/// bit can turn a pair into another, so those steps are taken twice.
const STEPS_WITH_SHORT_TERMS: u64 = 32;

impl<R: Ring> LadderCheck<'_, R> {
    fn follows_zero(&self, even: &R::Element) -> bool {
        let step_from_zero = || {
            let mut term = [self.ring.zero()];
            Squares::new(self.ring, true).step(&mut term, 0);
            let [term] = term;
            term
        };
        self.ring.identical(even, self.minus_two.get_or_init(step_from_zero)) != 0
    }
}

impl<R: Ring> Check<R, 2> for LadderCheck<'_, R> {
    const SEES_EVERY_STEP: bool = true;

    fn stretch_length(&self, left: u64) -> u64 {
        left.min(if left == self.steps { self.leading_zeros + STEPS_WITH_SHORT_TERMS } else { STEPS_PER_LADDER_CHECK })
    }

    fn cannot_wait(&self, [even, _]: &[R::Element; 2]) -> bool {
        self.follows_zero(even)
    }

    fn judge(&self, stretch: Stretch<R::Element, 2>, control: &Control) -> Stoppable<Judgement> {
        let [x, y] = stretch.to;
        if stretch.indices.end == self.steps || self.follows_zero(x) {
            return Ok(Judgement::Unknown);
        }
        let (ring, p) = (self.ring, self.p.get(control)?);
        let [x_squared, y_squared, p_squared] = [x, y, p].map(|term| ring.squared(term.clone()));
        let product = ring.product(ring.product(x.clone(), y), p);
        let squares = ring.sum(ring.sum(x_squared, &y_squared), &p_squared);
        Ok(Judgement::holds_if(ring.equal_in_all_lanes(&squares, &ring.sum(product, &ring.twice(ring.two())))))
    }
}

/// V(3j) = V(j) (V(j)^2 - 3).
struct Triplings<'a, R: Ring> {
    ring: &'a R,
    three: Subtrahend<R::Element>,
}

impl<R: Ring> Steps<R, 1> for Triplings<'_, R> {
    fn step(&self, terms: &mut [R::Element; 1], index: u64) {
        self.take(terms, index..index + 1);
    }

    fn take(&self, [term]: &mut [R::Element; 1], indices: std::ops::Range<u64>) {
        let mut factor = self.ring.zero();
        for _ in indices {
            self.ring.keep_transformed(term);
            factor.clone_from(term);
            self.ring.square_and_subtract(&mut factor, &self.three);
            self.ring.mul(term, &factor);
        }
    }
}

/// V(k) for a positive k, in a ring of one lane.
///
/// V(j k) is V(k) in the sequence whose P is V(j). So each factor 2 of k costs one product and each
/// factor 3 two, where the ladder takes two for every bit. Those products have no check.
pub fn term<'a, R: Ring<Int = BigUint>>(
    ring: &'a R,
    p: &Guarded<'a, R>,
    k: &BigUint,
    control: &Control,
) -> Stoppable<Guarded<'a, R>> {
    let twos = k.trailing_zeros().expect("k is positive");
    let (threes, rest) = division::remove_factor(&(k >> twos), &3u32.into());
    let long_loop = |name, steps: u64, squarings: u64, start: &Guarded<R>| {
        let checkpoint = RingCheckpoint::new(ring, control, name, |_| vec![steps.into(), squarings.into()], &[start])?;
        Stoppable::Ok(LongLoop::new(ring, control, checkpoint, 0..steps).with_squarings_per_step(squarings))
    };
    let mut term = p.clone();
    if rest.bits() > 1 {
        [_, term] = ladder(ring, p, &[rest], control)?;
    }
    if threes > 0 {
        let make_steps = || Ok(Triplings { ring, three: ring.subtrahend(&ring.sum(ring.two(), &ring.one())) });
        [term] = long_loop("lucas triplings", threes, 2, &term)?.run([term], make_steps, &NoCheck, NoCallback)?;
    }
    if twos > 0 {
        let make_steps = || Ok(Squares::new(ring, true));
        [term] = long_loop("lucas term doublings", twos, 1, &term)?.run([term], make_steps, &NoCheck, NoCallback)?;
    }
    Ok(term)
}
