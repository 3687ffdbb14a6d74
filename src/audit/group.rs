//! Diffie-Hellman and DSA groups, and keys in them.
//!
//! Sources: NIST SP 800-56A, sections 5.5 for the group, 5.6.2.3.1 for a public value and 5.6.2.1 for a private one.
//! SP 800-89, sections 4.1 and 5.3.1, asks the same of DSA.

use super::fault::Fault;
use super::object::Group;
use super::policy::{self, MOST_TRIED_PRIVATE_VALUE, Policy, passes};
use super::{standards, weak_forms};
use crate::arith::integer::division::div_rem;
use crate::arith::modular::power::modular_power;
use crate::methods::Plan;
use crate::runtime::control::{Control, Stoppable};
use crate::verdict::Method;
use num_bigint::BigUint;
use num_traits::{One, Zero};
use std::iter::successors;

pub fn faults(group: &Group, policy: &Policy, control: &Control) -> Stoppable<Vec<Fault>> {
    let mut faults: Vec<Fault> = Fault::TooSmall.unless(group.p.bits() >= policy.least_bits).collect();
    // A file may leave out the q of a standard group that has no safe prime.
    let q = group.q.clone().or_else(|| standards::group_of(group)?.1.q);
    match fault_of_primes(&group.p, q.as_ref(), policy, control)? {
        Some(fault) => faults.push(fault),
        None => faults.extend(faults_within(group, q.as_ref(), policy, control)?),
    }
    Ok(faults)
}

fn fault_of_primes(p: &BigUint, q: Option<&BigUint>, policy: &Policy, control: &Control) -> Stoppable<Option<Fault>> {
    if !passes(&Plan::of(Method::Auto), p, control)? {
        return Ok(Some(Fault::PNotPrime));
    }
    let half = p >> 1;
    let order = q.unwrap_or(&half);
    if !policy.is_prime(order, control)? {
        return Ok(Some(if q.is_some() { Fault::QNotPrime } else { Fault::PNotSafe }));
    } else if !div_rem(&(p - 1u32), order).1.is_zero() {
        return Ok(Some(Fault::QNotDivisor));
    }
    // p has passed the test to base 2, and has no factor 3. If its half is prime, then so is p, by Pocklington's
    // theorem.
    Ok((*order != half && !policy.is_prime(p, control)?).then_some(Fault::PNotPrime))
}

/// Checks the rest of a group. p must be an odd prime, and either q is a prime that divides p - 1, or p is safe.
fn faults_within(group: &Group, q: Option<&BigUint>, policy: &Policy, control: &Control) -> Stoppable<Vec<Fault>> {
    let Group { p, g, cofactor, public, private, .. } = group;
    let (half, minus_one) = (p >> 1, p - 1u32);
    let order = q.unwrap_or(&half);
    let mut faults: Vec<Fault> =
        Fault::QTooSmall.unless(*order == half || order.bits() >= policy.least_subgroup_bits()).collect();
    faults.extend(Fault::SpecialPrime.unless(!weak_forms::is_special(p, control)?));
    faults.extend(Fault::WrongCofactor.unless(cofactor.as_ref().is_none_or(|it| it * order == minus_one)));

    let is_in_range = |value: &BigUint| value.bits() > 1 && *value < minus_one;
    let is_in_subgroup = |value: &BigUint| modular_power(value, order, p, control).map(|power| power.is_one());
    // Modulo a safe prime, every g from 2 to p - 2 has order q or 2q. OpenSSH chooses generators of order 2q.
    if !is_in_range(g) || q.is_some() && !is_in_subgroup(g)? {
        faults.push(Fault::WrongGeneratorOrder);
        return Ok(faults);
    }
    if let Some(public) = public {
        let generates_all = q.is_none() && !is_in_subgroup(g)?;
        if !is_in_range(public) || !generates_all && !is_in_subgroup(public)? {
            faults.push(Fault::BadPublicValue);
            return Ok(faults);
        }
    }
    if let Some(private) = private {
        let gives_public = |power: BigUint| is_in_range(&power) && public.as_ref().is_none_or(|it| *it == power);
        let is_valid = private < q.unwrap_or(&minus_one) && gives_public(modular_power(g, private, p, control)?);
        faults.extend(Fault::BadPrivateValue.unless(is_valid));
        faults.extend(Fault::KnownPrivateValue.unless(!is_valid || !policy::is_guessable(private, order)));
    } else if let Some(public) = public.as_ref().filter(|_| policy::can_hide_private_value(order)) {
        let mut powers = successors(Some(g.clone()), |power| Some(power * g % p)).take(MOST_TRIED_PRIVATE_VALUE);
        let is_known = powers.any(|power| power == *public || (power * public % p).is_one());
        faults.extend(Fault::KnownPrivateValue.unless(!is_known));
    }
    Ok(faults)
}
