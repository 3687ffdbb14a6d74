//! Lenstra's elliptic curve method, with a curve to each lane.
//!
//! Modulo a factor p, the points of a curve form a group of about p elements. If its order is smooth, a
//! multiple of any point is the identity there, and p divides its z. Suyama's curves have orders that are
//! multiples of 12. They are in Montgomery's form, where x/z alone stands for a point and its negative, and
//! two points can be added if their difference is known. Nothing is inverted.
//!
//! Source: Lenstra (1987); Montgomery (1987), section 10; Montgomery (1992), Evaluating recurrences of form
//! X(m+n) = f(X(m), X(n), X(m-n)) via Lucas chains.

use super::stage_two::{Bounds, Pairs};
use crate::arith::dispatch::{LaneJob, Profile};
use crate::arith::integer::elementary::prime_factors_with_repeats;
use crate::arith::integer::natural::Natural;
use crate::arith::rings::ring::{PerLane, Ring, per_lane};
use crate::runtime::control::{Control, Stoppable};
use std::mem::swap;

/// Suyama's parameter is this plus the index of the curve. Some smaller ones give singular curves.
const FIRST_SIGMA: u64 = 6;
const LEAST_GIANTS_AT_A_TIME: usize = 256;

/// What all curves with the same bounds share.
pub struct Stages {
    primes: Vec<u32>,
    pairs: Option<Pairs>,
}

impl Stages {
    pub fn new(bounds: Bounds, bits: u64, control: &Control) -> Stoppable<Self> {
        let primes = bounds.first_stage_primes().map(|prime| prime as u32).collect();
        // Each of eight lanes stores two copies of its baby steps.
        Ok(Self { primes, pairs: Pairs::new(bounds, true, 16 * bits, control)? })
    }

    /// The steps of progress in one curve.
    pub fn steps(&self) -> u64 {
        self.primes.len() as u64 + self.pairs.as_ref().map_or(0, |pairs| pairs.last_giant)
    }
}

/// Gives the divisor of n modulo which the curve's order is smooth. That may be 1, or all of n.
pub struct Curve<'a, N> {
    pub n: &'a N,
    pub index: u64,
    pub stages: &'a Stages,
}

impl<N: Natural> LaneJob<N> for Curve<'_, N> {
    type Output = N;
    const PROFILE: Profile = Profile::BatchOfSums;

    fn modulus(&self) -> &N {
        self.n
    }

    fn run<R: Ring<Int = N>>(ring: &R, jobs: &[&Self], control: &Control) -> Stoppable<PerLane<N>> {
        let stages = jobs[0].stages;
        assert!(jobs.iter().all(|job| std::ptr::eq(job.stages, stages)), "the lanes share their steps");
        let sigma = ring.element(|lane| N::from(FIRST_SIGMA + jobs[lane].index) % jobs[lane].n.clone());
        let mut walk = Walk::on_suyama_curve(ring, sigma);
        let mut pacer = control.pacer_for_steps_of(64 * (ring.bits() / 64 + 1).pow(2), R::LANES);
        for &prime in &stages.primes {
            walk.multiply(prime.into());
            pacer.step()?;
        }
        let product = match &stages.pairs {
            Some(pairs) => walk.second_stage(pairs, control, &mut || pacer.step())?,
            None => walk.point().z.clone(),
        };
        let values = ring.values(&product);
        let divisors = per_lane::<R, _>(|lane| values[lane].common_factor(jobs[lane].n, control));
        divisors.into_iter().collect()
    }
}

#[derive(Clone)]
struct Point<E> {
    x: E,
    z: E,
    /// x + z and x - z, cached because each point's sum and difference are used about twice.
    sum: E,
    difference: E,
}

impl<E: Clone> Point<E> {
    #[inline(always)]
    fn complete<R: Ring<Element = E>>(&mut self, ring: &R) {
        self.sum.clone_from(&self.x);
        ring.add(&mut self.sum, &self.z);
        self.difference.clone_from(&self.x);
        ring.sub(&mut self.difference, &self.z);
    }

    /// Becomes the sum of two points. `known` is their difference, or else their sum if the difference is wanted.
    #[inline(never)]
    fn set_to_sum<R: Ring<Element = E>>(&mut self, ring: &R, a: &Self, b: &Self, known: &Self) {
        self.x.clone_from(&a.difference);
        ring.mul(&mut self.x, &b.sum);
        self.sum.clone_from(&a.sum);
        ring.mul(&mut self.sum, &b.difference);
        self.z.clone_from(&self.x);
        ring.add(&mut self.x, &self.sum);
        ring.sub(&mut self.z, &self.sum);
        ring.square(&mut self.x);
        ring.square(&mut self.z);
        ring.mul(&mut self.x, &known.z);
        ring.mul(&mut self.z, &known.x);
        self.complete(ring);
    }

    /// The curve's (A + 2)/4 is given as a fraction.
    #[inline(never)]
    fn double<R: Ring<Element = E>>(&mut self, ring: &R, [numerator, denominator]: &[E; 2]) {
        ring.square(&mut self.sum);
        ring.square(&mut self.difference);
        self.x.clone_from(&self.sum);
        ring.sub(&mut self.sum, &self.difference);
        ring.mul(&mut self.difference, denominator);
        ring.mul(&mut self.x, &self.difference);
        self.z.clone_from(&self.sum);
        ring.mul(&mut self.z, numerator);
        ring.add(&mut self.z, &self.difference);
        ring.mul(&mut self.z, &self.sum);
        self.complete(ring);
    }

    fn copy_from(&mut self, other: &Self) {
        self.x.clone_from(&other.x);
        self.z.clone_from(&other.z);
        self.sum.clone_from(&other.sum);
        self.difference.clone_from(&other.difference);
    }
}

/// The current multiple of a point, with spare points for a Lucas chain.
struct Walk<'a, R: Ring> {
    ring: &'a R,
    curve: [R::Element; 2],
    points: [Point<R::Element>; 4],
    current: usize,
}

impl<'a, R: Ring> Walk<'a, R> {
    /// With u = sigma^2 - 5 and v = 4 sigma, x/z is u^3/v^3 and (A + 2)/4 is (v - u)^3 (3 u + v)/(16 u^3 v).
    fn on_suyama_curve(ring: &'a R, sigma: R::Element) -> Self {
        let times_four = |value: R::Element| ring.twice(ring.twice(value));
        let cube = |value: &R::Element| ring.product(ring.squared(value.clone()), value);
        let u = ring.difference(ring.squared(sigma.clone()), &ring.sum(times_four(ring.one()), &ring.one()));
        let v = times_four(sigma);
        let mut point = Point { x: cube(&u), z: cube(&v), sum: ring.zero(), difference: ring.zero() };
        point.complete(ring);
        let gap = ring.difference(v.clone(), &u);
        let numerator = ring.product(ring.sum(times_four(u), &gap), &cube(&gap));
        let denominator = ring.product(times_four(times_four(v)), &point.x);
        Self { ring, curve: [numerator, denominator], points: std::array::from_fn(|_| point.clone()), current: 0 }
    }

    fn point(&self) -> &Point<R::Element> {
        &self.points[self.current]
    }

    fn add(&mut self, indices: [usize; 4]) {
        let [result, a, b, known] = self.points.get_disjoint_mut(indices).expect("the four differ");
        result.set_to_sum(self.ring, a, b, known);
    }

    /// By Montgomery's PRAC, with its four commonest rules. The result is d A + e B throughout, and C is A - B.
    fn multiply(&mut self, prime: u64) {
        const GOLDEN_SECTION: f64 = 0.618_033_988_749_894_9;
        let [mut a, mut b, mut c, mut spare] = [0, 1, 2, 3].map(|offset| (self.current + offset) % 4);
        if prime == 2 {
            return self.points[a].double(self.ring, &self.curve);
        }
        let [of_a, of_b, of_c] = self.points.get_disjoint_mut([a, b, c]).expect("the three differ");
        of_b.copy_from(of_a);
        of_c.copy_from(of_a);
        of_a.double(self.ring, &self.curve);
        let larger = (prime as f64 * GOLDEN_SECTION + 0.5) as u64;
        let (mut d, mut e) = (prime - larger, 2 * larger - prime);
        while d != e {
            if d < e {
                (d, e, a, b) = (e, d, b, a);
            }
            if d <= 4 * e {
                self.add([spare, a, b, c]);
                (d, b, c, spare) = (d - e, spare, b, c);
            } else if d % 2 == e % 2 {
                self.add([spare, a, b, c]);
                self.points[a].double(self.ring, &self.curve);
                (d, b, spare) = ((d - e) / 2, spare, b);
            } else if d % 2 == 0 {
                self.add([spare, a, c, b]);
                self.points[a].double(self.ring, &self.curve);
                (d, c, spare) = (d / 2, spare, c);
            } else {
                self.add([spare, c, b, a]);
                self.points[b].double(self.ring, &self.curve);
                (e, c, spare) = (e / 2, spare, c);
            }
        }
        self.add([spare, a, b, c]);
        self.current = spare;
    }

    /// The product of the differences of all pairs. `step_done` is called for each giant step.
    fn second_stage(
        mut self,
        pairs: &Pairs,
        control: &Control,
        step_done: &mut dyn FnMut() -> Stoppable<()>,
    ) -> Stoppable<R::Element> {
        let ring = self.ring;
        let mut twice = self.point().clone();
        twice.double(ring, &self.curve);
        // The progression of odd multiples starts from -P and P, which have the same x/z.
        let mut odd = Multiples::new(twice, self.point().clone(), self.point().clone());
        let (mut babies, mut reached) = (Vec::with_capacity(pairs.babies.len()), 1);
        for &baby in &pairs.babies {
            (reached..baby).step_by(2).for_each(|_| odd.advance(ring));
            babies.push(odd.fraction());
            reached = baby;
        }
        let (babies, of_babies) = over_common_denominator(ring, babies, ring.one());

        prime_factors_with_repeats(pairs.step).for_each(|prime| self.multiply(prime));
        let (first, mut second) = (self.point().clone(), self.point().clone());
        second.double(ring, &self.curve);
        let mut later = Multiples::new(first.clone(), first.clone(), second);
        // A zero among the z shows a factor too.
        let mut product = of_babies.clone();
        let (mut block, mut in_order) = (Vec::new(), pairs.in_order(control));
        for giant in 1..=pairs.last_giant {
            if giant > 2 {
                later.advance(ring);
            }
            if giant >= pairs.first_giant {
                block.push(if giant == 1 { [first.x.clone(), first.z.clone()] } else { later.fraction() });
            }
            if block.len() == babies.len().max(LEAST_GIANTS_AT_A_TIME.min(8 * babies.len()))
                || giant == pairs.last_giant
            {
                let count = block.len() as u64;
                let (giants, of_block) = over_common_denominator(ring, std::mem::take(&mut block), of_babies.clone());
                let babies: Vec<_> = babies.iter().map(|baby| ring.product(baby.clone(), &of_block)).collect();
                for (giant, value) in (giant + 1 - count..).zip(&giants) {
                    in_order.multiply_in(ring, &mut product, (giant, value), &babies)?;
                    step_done()?;
                }
            }
        }
        Ok(product)
    }
}

/// Points in arithmetic progression.
struct Multiples<E> {
    step: Point<E>,
    before: Point<E>,
    current: Point<E>,
    spare: Point<E>,
}

impl<E: Clone> Multiples<E> {
    fn new(step: Point<E>, before: Point<E>, current: Point<E>) -> Self {
        Self { spare: step.clone(), step, before, current }
    }

    fn advance<R: Ring<Element = E>>(&mut self, ring: &R) {
        self.spare.set_to_sum(ring, &self.current, &self.step, &self.before);
        swap(&mut self.before, &mut self.current);
        swap(&mut self.current, &mut self.spare);
    }

    fn fraction(&self) -> [E; 2] {
        [self.current.x.clone(), self.current.z.clone()]
    }
}

/// The numerators, times `factor`, over the product of all denominators; and that product.
fn over_common_denominator<R: Ring>(
    ring: &R,
    mut fractions: Vec<[R::Element; 2]>,
    factor: R::Element,
) -> (Vec<R::Element>, R::Element) {
    let mut of_earlier = factor;
    for [numerator, denominator] in &mut fractions {
        ring.mul(numerator, &of_earlier);
        ring.mul(&mut of_earlier, denominator);
    }
    let mut of_later = ring.one();
    for [numerator, denominator] in fractions.iter_mut().rev() {
        ring.mul(numerator, &of_later);
        ring.mul(&mut of_later, denominator);
    }
    (fractions.into_iter().map(|[numerator, _]| numerator).collect(), of_later)
}
