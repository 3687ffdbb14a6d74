//! Modular powers, with an exponent for each lane.

use super::long_power::long_power;
use super::power_steps::PowerBase;
use super::windows::{lanes_by_exponent, longest, window_bits, window_digit, window_table};
use crate::arith::dispatch::{HasRings, LaneJob, Profile};
use crate::arith::integer::natural::Natural;
use crate::arith::long_loop::Guarded;
use crate::arith::rings::ring::{PerLane, Ring, per_lane};
use crate::runtime::control::{Control, Stoppable};
use num_bigint::BigUint;
use std::borrow::Borrow;

/// Raises each lane's base, which must be below its modulus, to that lane's exponent.
pub fn power_of_values<'a, R: Ring>(
    ring: &'a R,
    bases: &[R::Int],
    exponents: &[R::Int],
    control: &Control,
) -> Stoppable<Guarded<'a, R>> {
    let bases = &bases[..R::LANES];
    let base = |lane: usize| bases[lane].clone();
    if const { R::BATCHES_SQUARINGS } {
        if let Some(small) = PowerBase::if_small(base) {
            return long_power(ring, small, exponents, &[], &|_, _| (), control);
        }
    } else if let Some(power) = ring.quick_power(bases, exponents) {
        return Ok(Guarded::new(ring, control, power));
    } else if bases.iter().all(|base| base.to_word() == Some(2)) {
        return Ok(Guarded::new(ring, control, power_of_two(ring, exponents, control)?));
    }
    power(ring, &Guarded::computed(ring, control, || Ok(ring.element(base)))?, exponents, control)
}

#[inline(always)]
pub fn power<'a, R: Ring>(
    ring: &'a R,
    base: &Guarded<R>,
    exponents: &[R::Int],
    control: &Control,
) -> Stoppable<Guarded<'a, R>> {
    if const { R::BATCHES_SQUARINGS } {
        return long_power(ring, PowerBase::Element(base), exponents, &[], &|_, _| (), control);
    }
    Ok(Guarded::new(ring, control, power_by_windows(ring, base.get(control)?, exponents, control)?))
}

/// Base 2 needs no products but the squarings.
#[inline(always)]
fn power_of_two<R: Ring>(ring: &R, exponents: &[R::Int], control: &Control) -> Stoppable<R::Element> {
    let exponents = &exponents[..R::LANES];
    let mut result = ring.one();
    let mut pacer = control.pacer(ring.bits(), R::LANES);
    for index in (0..longest(exponents)).rev() {
        ring.square_and_double_where(&mut result, |lane| exponents[lane].bit(index));
        pacer.step()?;
    }
    Ok(result)
}

/// Fixed windows, so that all lanes multiply at the same steps.
fn power_by_windows<R: Ring>(
    ring: &R,
    base: &R::Element,
    exponents: &[R::Int],
    control: &Control,
) -> Stoppable<R::Element> {
    let bits = longest(exponents);
    let window = window_bits(bits, ring.bits() * R::LANES as u64);
    let table = window_table(ring, base, window, control)?;
    let mut pacer = control.pacer(ring.bits(), R::LANES);
    let mut result = table[0].clone();
    let mut factor = table[0].clone();
    let sharers = lanes_by_exponent(&exponents[..R::LANES]);
    let steps = bits.div_ceil(window);
    for position in (0..steps).rev() {
        if position + 1 < steps {
            (0..window).for_each(|_| ring.square(&mut result));
        }
        if let [(exponent, _)] = sharers[..] {
            let digit = window_digit(exponent, position, window);
            if digit != 0 {
                ring.mul(&mut result, &table[digit]);
            }
        } else {
            for &(exponent, lanes) in &sharers {
                ring.copy_lanes(&mut factor, &table[window_digit(exponent, position, window)], lanes);
            }
            ring.mul(&mut result, &factor);
        }
        pacer.steps(window)?;
    }
    Ok(result)
}

/// One modular exponentiation, as a job for the lanes. The modulus, owned or borrowed, must be odd and above 1.
pub struct Power<N, Modulus = N> {
    pub base: N,
    pub exponent: N,
    pub modulus: Modulus,
}

pub type BigPower<'a> = Power<BigUint, &'a BigUint>;

impl<N: Natural, Modulus: Borrow<N> + Sync> LaneJob<N> for Power<N, Modulus> {
    type Output = N;
    const PROFILE: Profile = Profile::Power;

    fn modulus(&self) -> &N {
        self.modulus.borrow()
    }

    fn run<R: Ring<Int = N>>(ring: &R, jobs: &[&Self], control: &Control) -> Stoppable<PerLane<N>> {
        let reduced = |base: &N, n: &N| if base < n { base.clone() } else { base.mod_floor(n) };
        let bases = per_lane::<R, _>(|lane| reduced(&jobs[lane].base, jobs[lane].modulus()));
        let exponents = per_lane::<R, _>(|lane| jobs[lane].exponent.clone());
        power_of_values(ring, &bases, &exponents, control)?.read(control, |power| ring.values(power))
    }
}

pub fn modular_powers(powers: &[BigPower], control: &Control) -> Stoppable<Vec<BigUint>> {
    BigUint::run_jobs(powers, control)
}

pub fn modular_power(base: &BigUint, exponent: &BigUint, modulus: &BigUint, control: &Control) -> Stoppable<BigUint> {
    BigUint::run_job(&Power { base: base.clone(), exponent: exponent.clone(), modulus }, control)
}
