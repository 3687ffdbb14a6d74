//! The prover's test of a twist: whether the point with x = t, times an order, is at infinity.
//! The ladder works on x alone (Brier and Joye, 2002), which serves a curve and its twist alike.

use crate::arith::dispatch::{LaneJob, Profile};
use crate::arith::rings::ring::{PerLane, Ring, contains, per_lane};
use crate::runtime::control::{Control, Stoppable};
use num_bigint::BigUint;

/// On y^2 = x^3 + a x + b, with t not 0.
pub struct OrderTest<'a> {
    pub n: &'a BigUint,
    pub a: BigUint,
    pub b: BigUint,
    pub t: u32,
    pub order: BigUint,
}

impl LaneJob<BigUint> for OrderTest<'_> {
    type Output = bool;
    const PROFILE: Profile = Profile::Batch;

    fn modulus(&self) -> &BigUint {
        self.n
    }

    fn run<R: Ring<Int = BigUint>>(ring: &R, jobs: &[&Self], control: &Control) -> Stoppable<PerLane<bool>> {
        let a = ring.element(|lane| jobs[lane].a.clone());
        let t = ring.element(|lane| jobs[lane].t.into());
        let four_b = ring.element(|lane| (&jobs[lane].b << 2u32) % jobs[lane].n);
        // X/Z of two multiples that differ by the point. The first starts at infinity, and is
        // the one that is doubled.
        let mut x0 = ring.one();
        let mut z0 = ring.zero();
        let mut x1 = t.clone();
        let mut z1 = ring.one();
        let mut pacer = control.pacer(4 * ring.bits(), 0);
        for index in (0..jobs.iter().map(|job| job.order.bits()).max().unwrap_or(0)).rev() {
            let flips = |lane: usize| jobs[lane].order.bit(index) != jobs[lane].order.bit(index + 1);
            ring.swap_where(&mut x0, &mut x1, flips);
            ring.swap_where(&mut z0, &mut z1, flips);

            let cross = ring.product(x0.clone(), &z1);
            let other_cross = ring.product(x1.clone(), &z0);
            let zz = ring.product(z1, &z0);
            let head = ring.squared(ring.difference(ring.product(x1, &x0), &ring.product(zz.clone(), &a)));
            x1 =
                ring.difference(head, &ring.product(ring.product(zz, &four_b), &ring.sum(cross.clone(), &other_cross)));
            z1 = ring.product(ring.squared(ring.difference(cross, &other_cross)), &t);

            let twice_xz = ring.twice(ring.product(x0.clone(), &z0));
            let (xx, zz) = (ring.squared(x0), ring.squared(z0));
            let azz = ring.product(zz.clone(), &a);
            let four_bzz = ring.product(zz.clone(), &four_b);
            x0 = ring.difference(
                ring.squared(ring.difference(xx.clone(), &azz)),
                &ring.product(twice_xz.clone(), &four_bzz),
            );
            z0 = ring.sum(ring.twice(ring.product(ring.sum(xx, &azz), &twice_xz)), &ring.product(zz, &four_bzz));
            pacer.step()?;
        }
        ring.swap_where(&mut z0, &mut z1, |lane| jobs[lane].order.bit(0));
        let infinite = ring.equal(&z0, &ring.zero());
        Ok(per_lane::<R, _>(|lane| contains(infinite, lane)))
    }
}
