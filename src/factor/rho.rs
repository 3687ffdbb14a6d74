//! Pollard's rho (1975), with Brent's cycle search (1980).

use crate::arith::dispatch::{LaneJob, Profile};
use crate::arith::integer::euclid;
use crate::arith::rings::ring::{PerLane, Ring, first_value, per_lane};
use crate::runtime::control::{Control, Stoppable};
use num_bigint::BigUint;

/// The search gives up after so many steps.
pub struct Rho<'a> {
    pub n: &'a BigUint,
    pub steps: u64,
}

impl LaneJob<BigUint> for Rho<'_> {
    type Output = Option<BigUint>;
    const PROFILE: Profile = Profile::Single;

    fn modulus(&self) -> &BigUint {
        self.n
    }

    fn run<R: Ring<Int = BigUint>>(ring: &R, jobs: &[&Self], control: &Control) -> Stoppable<PerLane<Self::Output>> {
        let [&Rho { n, steps }] = *jobs else { panic!("a search for a factor runs alone") };
        let (mut increment, mut steps_per_gcd) = (ring.one(), 64);
        let mut walker = ring.one();
        let mut anchor = ring.one();
        let mut product = ring.one();
        let mut taken = 0u64;
        for _ in 0..steps {
            walker = ring.sum(ring.squared(walker), &increment);
            product = ring.product(product, &ring.difference(walker.clone(), &anchor));
            taken += 1;
            if taken.is_power_of_two() {
                anchor.clone_from(&walker);
            }
            if taken.is_multiple_of(steps_per_gcd) {
                control.check_for_stop()?;
                let common = euclid::gcd(&first_value(ring, &product), n);
                if common == *n {
                    // The walk cycled modulo all factors at once. Separate them by a new walk with more frequent gcds.
                    (increment, product, taken) = (ring.sum(increment, &ring.one()), ring.one(), 0);
                    steps_per_gcd = steps_per_gcd.div_ceil(4);
                } else if common != BigUint::ONE {
                    return Ok(per_lane::<R, _>(|_| Some(common.clone())));
                }
            }
        }
        Ok(per_lane::<R, _>(|_| None))
    }
}
