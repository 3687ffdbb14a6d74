//! The powers that the steps on N - 1 and N + 1 need, for many divisors at the cost of a few.

use crate::arith::dispatch::{HasRings, LaneJob, Profile};
use crate::arith::integer::natural::Natural;
use crate::arith::integer::{division, product};
use crate::arith::modular::group::Group;
use crate::arith::rings::ring::{PerLane, Ring, first_value};
use crate::candidate::Side;
use crate::proof::certificate::{Fault, Step};
use crate::runtime::control::{Control, Stoppable};
use num_bigint::BigUint;
use num_traits::{One, Zero};

/// With M for the neighbour, x(k) is A^k - 1 if that is N - 1, and V(k) - 2 if it is N + 1.
struct Powers<'a> {
    n: &'a BigUint,
    side: Side,
    seed: &'a BigUint,
    divisors: &'a [BigUint],
    /// M over the product of the divisors.
    cofactor: BigUint,
}

struct Values {
    /// Whether x(M) = 0.
    vanishes: bool,
    /// For each divisor D, whether x(M/D) is not 0.
    is_nonzero: Vec<bool>,
    /// The product of the values x(M/D) that are not 0.
    product: BigUint,
}

impl LaneJob<BigUint> for Powers<'_> {
    type Output = Values;
    const PROFILE: Profile = Profile::Single;

    fn modulus(&self) -> &BigUint {
        self.n
    }

    fn run<R: Ring<Int = BigUint>>(ring: &R, jobs: &[&Self], control: &Control) -> Stoppable<PerLane<Values>> {
        let [job] = *jobs else { panic!("these powers run alone") };
        let group = Group { ring, side: job.side };
        let root = group.raise_seed(&(job.seed % job.n), &job.cofactor, control)?.into_term(control)?;
        let vanishes = group.is_identity(&group.raise_in_tree(&root, &product::of_numbers(job.divisors), control)?);

        // Each entry is the seed to the power M over the product of its divisors.
        let mut pending = if vanishes { vec![(root, job.divisors)] } else { Vec::new() };
        let mut is_nonzero = Vec::new();
        let mut product = ring.one();
        while let Some((element, divisors)) = pending.pop() {
            if divisors.len() > 1 {
                let (first, second) = divisors.split_at(divisors.len() / 2);
                pending.push((group.raise_in_tree(&element, &product::of_numbers(first), control)?, second));
                pending.push((group.raise_in_tree(&element, &product::of_numbers(second), control)?, first));
            } else if !group.is_identity(&element) {
                ring.mul(&mut product, &ring.difference(element, &group.identity()));
                is_nonzero.push(true);
            } else {
                is_nonzero.push(false);
            }
        }
        Ok([Values { vanishes, is_nonzero, product: first_value(ring, &product) }].into_iter().collect())
    }
}

pub fn coprimality(side: Side) -> &'static str {
    match side {
        Side::NMinusOne => "gcd(A^((N-1)/Q) - 1, N) = 1",
        Side::NPlusOne => "gcd(V((N+1)/Q) - 2, N) = 1",
    }
}

/// Requires x(M) = 0, and each x(M/D) to be 0 or a unit. Returns which are units.
pub fn units(
    step: &Step,
    side: Side,
    seed: &BigUint,
    divisors: &[BigUint],
    control: &Control,
) -> Result<Vec<bool>, Fault> {
    let n = &step.n;
    let (cofactor, rest) = division::div_rem(&side.of(n), &product::of_numbers(divisors));
    step.require(rest.is_zero(), "the factors Q are coprime")?;
    let values = BigUint::run_job(&Powers { n, side, seed, divisors, cofactor }, control)?;
    step.require(values.vanishes, if side == Side::NMinusOne { "A^(N-1) = 1" } else { "V(N+1) = 2" })?;
    step.require(values.product.common_factor(n, control)?.is_one(), coprimality(side))?;
    Ok(values.is_nonzero)
}

/// Requires x(M) = 0, and each x(M/D) to be a unit.
pub fn check(step: &Step, side: Side, seed: &BigUint, divisors: &[BigUint], control: &Control) -> Result<(), Fault> {
    step.require(!units(step, side, seed, divisors, control)?.contains(&false), coprimality(side))
}
