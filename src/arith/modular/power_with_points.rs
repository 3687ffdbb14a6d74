//! A power modulo a number with a form, whose caller may see its values on the way.

use super::long_power::long_power;
use super::power_steps::PowerBase;
use crate::arith::dispatch::{HasRings, LaneJob, Profile};
use crate::arith::rings::ring::{PerLane, Ring, first_value};
use crate::candidate::Candidate;
use crate::runtime::control::{Control, Stoppable};
use num_bigint::BigUint;
use std::slice;

/// The modulus must be odd, and above the base.
pub struct PowerWithPoints<'a> {
    pub base: &'a BigUint,
    pub exponent: &'a BigUint,
    pub modulus: &'a Candidate,
    /// Falling counts of the exponent's low bits. The value at a point is the power without those.
    pub points: &'a [u64],
    /// Gets the index of a point and its value, which is not checked. After an error it gets them again.
    pub save: &'a (dyn Fn(usize, &BigUint) + Sync),
}

impl LaneJob<BigUint> for PowerWithPoints<'_> {
    type Output = BigUint;
    const PROFILE: Profile = Profile::SingleLong;

    fn modulus(&self) -> &BigUint {
        self.modulus
    }

    fn candidate(&self) -> Option<&Candidate> {
        Some(self.modulus)
    }

    fn run<R: Ring<Int = BigUint>>(ring: &R, jobs: &[&Self], control: &Control) -> Stoppable<PerLane<BigUint>> {
        let &Self { base, exponent, points, save, .. } = jobs[0];
        let visit = |index: usize, value: &R::Element| save(index, &first_value(ring, value));
        PowerBase::with_value(ring, base, control, |base| {
            let power = long_power(ring, base, slice::from_ref(exponent), points, &visit, control)?;
            power.read(control, |power| ring.values(power))
        })
    }
}

pub fn power_modulo(modulus: &Candidate, base: &BigUint, exponent: &BigUint, control: &Control) -> Stoppable<BigUint> {
    if *exponent == BigUint::ZERO {
        return Ok(BigUint::ONE);
    }
    BigUint::run_job(&PowerWithPoints { base, exponent, modulus, points: &[], save: &|_, _| () }, control)
}
