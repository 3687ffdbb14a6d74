//! The step of Goldwasser and Kilian. If R is prime and a point has order R modulo a prime p,
//! then R is at most (sqrt(p) + 1)^2 by Hasse's bound. With R > (N^(1/4) + 1)^2, every prime
//! factor of N is then above sqrt(N).
//!
//! Source: Goldwasser and Kilian (1986); Crandall and Pomerance (2005), theorem 7.6.1.

use super::curve::{Curve, Point};
use crate::arith::dispatch::{HasRings, LaneJob, Profile};
use crate::arith::integer::euclid::gcd;
use crate::arith::integer::natural::Natural;
use crate::arith::rings::ring::{PerLane, Ring, contains, per_lane};
use crate::proof::certificate::{Claim, Elliptic, Fault, Step};
use crate::runtime::control::{Control, Stoppable};
use num_bigint::{BigInt, BigUint};
use num_traits::{One, Signed};

pub fn check_sizes(step: &Step, Elliptic { a, b, x, y, s, r }: &Elliptic) -> Result<(), Fault> {
    let n = &step.n;
    step.require(n.rem_word(3) != 0, "gcd(N, 6) = 1")?;
    step.require(s.bits() >= 1 && r.bits() >= 2, "S >= 1 and R >= 2")?;
    let trace = BigInt::from(n + 1u32) - BigInt::from(s * r);
    step.require(trace.magnitude().pow(2) < n << 2, "W^2 < 4N, where W = N + 1 - S R")?;
    let excess = BigInt::from((r - 1u32).pow(2)) - BigInt::from(n.clone());
    step.require(excess.is_positive() && excess.magnitude().pow(2) > (n * r) << 4, "R > (N^(1/4) + 1)^2")?;
    let discriminant = (a * a % n * a * 4u32 + b * b * 27u32) % n;
    step.require(gcd(&discriminant, n).is_one(), "gcd(4a^3 + 27b^2, N) = 1")?;
    step.require(y * y % n == ((x * x + a) % n * x + b) % n, "the point is on the curve")
}

struct PointCheck<'a>(&'a Step, &'a Elliptic);

impl LaneJob<BigUint> for PointCheck<'_> {
    type Output = Result<(), Fault>;
    const PROFILE: Profile = Profile::Batch;

    fn modulus(&self) -> &BigUint {
        &self.0.n
    }

    /// "R U is infinite" is shown as (R - 1) U = -U, so that no zero is ever taken on trust.
    fn run<R: Ring<Int = BigUint>>(ring: &R, jobs: &[&Self], control: &Control) -> Stoppable<PerLane<Self::Output>> {
        let element = |value: fn(&Elliptic) -> &BigUint| ring.element(|lane| value(jobs[lane].1).clone());
        let curve = Curve { ring, a: element(|claim| &claim.a) };
        let p = Point { x: element(|claim| &claim.x), y: element(|claim| &claim.y), z: ring.one() };
        let u = curve.multiple(&p, &per_lane::<R, _>(|lane| jobs[lane].1.s.clone()), control)?;
        let v = curve.multiple(&u, &per_lane::<R, _>(|lane| &jobs[lane].1.r - 1u32), control)?;
        let opposite = curve.are_opposite(&u, &v);
        let u_z = ring.values(&u.z);
        let v_z = ring.values(&v.z);
        Ok(per_lane::<R, _>(|lane| {
            let step = jobs[lane].0;
            step.require(gcd(&u_z[lane], &step.n).is_one(), "S P is finite modulo every factor of N")?;
            step.require(
                gcd(&v_z[lane], &step.n).is_one() && contains(opposite, lane),
                "R S P is the point at infinity",
            )
        }))
    }
}

/// One outcome for each elliptic step among these, which have passed [`check_sizes`].
pub fn check_points(steps: &[&Step], control: &Control) -> Stoppable<Vec<Result<(), Fault>>> {
    let jobs = steps
        .iter()
        .filter_map(|step| if let Claim::Elliptic(claim) = &step.claim { Some(PointCheck(step, claim)) } else { None });
    BigUint::run_jobs(&jobs.collect::<Vec<_>>(), control)
}
