//! Checks a proof, and draws the test's conclusion from its result.

use super::file;
use super::low_order::multiple_of_low_orders;
use super::statement::{Challenges, Proof, Scheme, Statement};
use super::test::PowerTest;
use crate::arith::dispatch::{HasRings, LaneJob, Profile, portable_squaring_seconds, squaring_seconds};
use crate::arith::integer::division::{div_rem, remainder};
use crate::arith::integer::limbs::low_bits;
use crate::arith::integer::{euclid, jacobi};
use crate::arith::modular::power::modular_power;
use crate::arith::modular::power_steps::PowerBase;
use crate::arith::modular::power_with_points::power_modulo;
use crate::arith::modular::shifted_power::shifted_power;
use crate::arith::rings::ring::{PerLane, Ring, first_value, per_lane};
use crate::candidate::Candidate;
use crate::proof::certificate::Fault;
use crate::runtime::control::{Control, Stoppable};
use crate::tuning;
use crate::verdict::{Evidence, Finding};
use num_bigint::BigUint;

/// `first`^`challenge` * `second`. It needs no table, so that a tree of these takes little memory.
pub fn merged<R: Ring>(ring: &R, mut first: R::Element, challenge: u64, second: &R::Element) -> R::Element {
    let Some(top) = challenge.checked_ilog2() else { return second.clone() };
    let mut power = first.clone();
    ring.keep_transformed(&mut first);
    for bit in (0..top).rev() {
        ring.square(&mut power);
        if challenge >> bit & 1 == 1 {
            ring.mul(&mut power, &first);
        }
    }
    ring.product(power, second)
}

/// The blocks of an exponent of `length` bits, each times its weight.
fn merged_exponent(exponent: BigUint, length: u64, challenges: &[u64]) -> BigUint {
    let Some((&challenge, later)) = challenges.split_first().filter(|_| exponent.bits() > 0) else { return exponent };
    let half = length / 2;
    merged_exponent(&exponent >> half, half, later) * challenge
        + merged_exponent(low_bits(&exponent, half), half, later)
}

struct Equation<'a>(&'a Proof);

impl LaneJob<BigUint> for Equation<'_> {
    /// The value of both sides, if they agree.
    type Output = Option<BigUint>;
    const PROFILE: Profile = Profile::SingleLong;

    fn modulus(&self) -> &BigUint {
        &self.0.statement.modulus
    }

    fn candidate(&self) -> Option<&Candidate> {
        Some(&self.0.statement.modulus)
    }

    fn run<R: Ring<Int = BigUint>>(ring: &R, jobs: &[&Self], control: &Control) -> Stoppable<PerLane<Self::Output>> {
        let Proof { statement, result, middles } = jobs[0].0;
        let mut hashes = Challenges::new(statement, &file::header(statement), result);
        let challenges: Vec<u64> = middles.iter().map(|middle| hashes.after(middle)).collect();
        let (mut from, mut to) = (ring.element(|_| statement.start()), ring.element(|_| result.clone()));
        for (level, (middle, &challenge)) in (0..).zip(middles.iter().zip(&challenges)) {
            let middle = ring.element(|_| middle.clone());
            if statement.length(level) % 2 == 1 {
                ring.square(&mut to);
            }
            from = merged(ring, from, challenge, &middle);
            to = merged(ring, middle, challenge, &to);
            control.check_for_stop()?;
        }
        let (whole, squarings) = (statement.length(0), statement.length(statement.depth));
        let exponent = [merged_exponent(low_bits(&statement.exponent, whole), whole, &challenges)];
        let expected = PowerBase::with_value(ring, &statement.test.base, control, |base| {
            shifted_power(ring, &from, squarings, base, &exponent, control)
        })?;
        Ok(per_lane::<R, _>(|_| ring.equal_in_all_lanes(&expected, &to).then(|| first_value(ring, &to))))
    }
}

/// `failure` says what is wrong with the proof, and is shown as it stands.
fn require(holds: bool, failure: &str) -> Result<(), Fault> {
    if holds { Ok(()) } else { Err(Fault::Unproved { step: "the power".into(), condition: failure.into() }) }
}

/// Checks the proof's equation, the only part that an honest prover can get wrong. Returns the value of both sides.
pub fn check_equation(proof: &Proof, control: &Control) -> Result<BigUint, Fault> {
    let statement = &proof.statement;
    let is_in_range = |residue: &BigUint| residue.bits() > 0 && residue < &statement.modulus;
    require(
        is_in_range(&proof.result) && proof.middles.iter().all(is_in_range),
        "one of its residues is 0, or is not reduced modulo the number",
    )?;
    control.begin("checking the proof", statement.length(statement.depth));
    let value = BigUint::run_job(&Equation(proof), control)?;
    require(value.is_some(), "its intermediate residues do not match the claimed result")?;
    Ok(value.unwrap_or_default())
}

fn check_units(statement: &Statement, value: &BigUint, control: &Control) -> Result<(), Fault> {
    // Modulo a prime that divides the result or a middle, both sides are 0 even if the proof is false.
    let common = euclid::gcd_within(&statement.modulus, value, control)?;
    // A known factor may divide the base, as 3 does for a Wagstaff number.
    let is_of_base = common.bits() <= 64 && statement.test.base.modpow(&64u32.into(), &common) == BigUint::ZERO;
    require(is_of_base && statement.test.is_base_a_unit(), "one of its residues is not coprime to the number")
}

/// Modulo a known factor, a forger can find roots of unity of low order. So that part of the result is computed.
fn check_known_factor(proof: &Proof, control: &Control) -> Result<(), Fault> {
    let Statement { test, exponent, modulus, .. } = &proof.statement;
    let Some(mut known) = test.known_factor().cloned() else { return Ok(()) };
    // The cofactor may have further powers of the same primes.
    loop {
        let shared = euclid::gcd_within(&known, &remainder(&div_rem(modulus, &known).0, &known), control)?;
        if shared == BigUint::ONE {
            break;
        }
        known *= shared;
    }
    let expected = modular_power(&test.base, exponent, &known, &control.inner())?;
    require(remainder(&proof.result, &known) == expected, "the claimed result is wrong modulo the known factors")
}

/// Repeats the whole test, so that nothing in the proof has to be trusted.
fn check_by_repeating(proof: &Proof, control: &Control) -> Result<(), Fault> {
    let Statement { test, exponent, modulus, .. } = &proof.statement;
    control.begin("repeating the test", exponent.bits());
    require(
        power_modulo(modulus, &test.base, exponent, control)? == proof.result,
        "repeating the test gives a different result",
    )
}

/// For a composite verdict, checks that the result is not a prime's result times a root of unity of low order.
fn check_low_orders(test: &PowerTest, depth: u32, power: &BigUint, control: &Control) -> Result<(), Fault> {
    let multiple = multiple_of_low_orders(&test.number, depth, control)?;
    control.begin("checking for forgery", multiple.bits());
    let raise = |side: &BigUint| match *side == BigUint::ONE {
        true => Ok(BigUint::ONE),
        false => power_modulo(&test.number, side, &multiple, control),
    };
    let [found, wanted] = test.sides(power, control)?;
    require(
        raise(&found)? != raise(&wanted)?,
        "the claimed result differs from a prime's result only by a root of unity, so it could be forged",
    )
}

/// Whether the test is so quick that a check repeats it. This does not depend on the CPU.
fn is_repeated(statement: &Statement) -> bool {
    let seconds = statement.exponent.bits() as f64 * portable_squaring_seconds(&statement.modulus);
    seconds <= tuning::MOST_REPEATED_TEST_SECONDS
}

/// A rough time for [`check`].
pub fn check_seconds(statement: &Statement) -> f64 {
    let of_test = if is_repeated(statement) { statement.length(0) } else { 0 };
    (statement.length(statement.depth) + of_test) as f64 * squaring_seconds(&statement.modulus)
}

/// Checks a PRP proof. A pass is reported only as a probable prime, whichever test it is.
pub fn check(proof: &Proof, control: &Control) -> Result<Finding, Fault> {
    check_with(proof, is_repeated(&proof.statement), control)
}

pub fn check_with(proof: &Proof, repeats_test: bool, control: &Control) -> Result<Finding, Fault> {
    // An error in this work can only make a proof fail.
    let control = &control.checked_if(false);
    let (statement, test) = (&proof.statement, &proof.statement.test);
    check_units(statement, &check_equation(proof, control)?, control)?;
    if repeats_test {
        check_by_repeating(proof, control)?;
    } else {
        check_known_factor(proof, control)?;
        if statement.scheme != Scheme::Li {
            // The first step squares the result, and so would lose its sign.
            let symbol = jacobi::within(&proof.result, statement.modulus.value(), control)?;
            require(symbol != -1, "the claimed result is not a square, so it is off by a root of unity")?;
        }
    }
    let power = statement.power_of_test(proof.result.clone(), control)?;
    let Some(evidence) = test.conclude(&power, control)? else { return Ok(Evidence::PASSED.by(test.method())) };
    if !repeats_test {
        check_low_orders(test, statement.depth, &power, control)?;
    }
    Ok(evidence.by(test.method()))
}
