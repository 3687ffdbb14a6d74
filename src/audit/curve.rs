//! Elliptic curves over a prime field, and keys on them.
//!
//! Sources: SEC 1, section 3.1.1.2.1, for the curve; NIST SP 800-56A, sections 5.6.2.3.3 for a public point and
//! 5.6.2.1 for a private value.

use super::fault::Fault;
use super::object::{Curve, CurveKey};
use super::policy::{self, MOST_TRIED_PRIVATE_VALUE, Policy};
use super::standards;
use crate::arith::integer::{euclid, jacobi};
use crate::proof::ecpp::{Failure, square_roots};
use crate::runtime::control::{Control, Stoppable};
use num_bigint::BigUint;
use num_traits::{One, Zero};
use std::iter::successors;

/// The order of the generator must not divide p^k - 1 for any k below this limit.
const LEAST_EMBEDDING_DEGREE: usize = 100;

/// `None` is the point at infinity.
type Point = Option<[BigUint; 2]>;

/// The group law with all its special cases. The certificate checker's version omits them, so it could misjudge a curve
/// with a bad order. p must be a prime above 3, and a and b must be below p.
struct Arithmetic<'a> {
    curve: &'a Curve,
    control: &'a Control,
}

impl Arithmetic<'_> {
    fn sum(&self, first: &Point, second: &Point) -> Stoppable<Point> {
        let (Some([x1, y1]), Some([x2, y2])) = (first, second) else { return Ok(first.clone().or(second.clone())) };
        let p = &self.curve.p;
        let (rise, run) = if first == second {
            (x1 * x1 * 3u32 + &self.curve.a, y1 * 2u32 % p)
        } else {
            (y2 + p - y1, (x2 + p - x1) % p)
        };
        if run.is_zero() {
            return Ok(None);
        }
        let Some(inverse) = euclid::inverse(&run, p, self.control)? else { return Ok(None) };
        let slope = rise * inverse % p;
        let x = (&slope * &slope + p + p - x1 - x2) % p;
        let y = (slope * (x1 + p - &x) + p - y1) % p;
        Ok(Some([x, y]))
    }

    fn multiple(&self, point: &Point, scalar: &BigUint) -> Stoppable<Point> {
        (0..scalar.bits()).rev().try_fold(None, |multiple, index| {
            self.control.check_for_stop()?;
            let twice = self.sum(&multiple, &multiple)?;
            if scalar.bit(index) { self.sum(&twice, point) } else { Ok(twice) }
        })
    }

    /// A point and its negative have the same x.
    fn is_x_of_small_multiple(&self, x: &BigUint, point: &Point) -> Stoppable<bool> {
        let mut multiple = None;
        for _ in 0..MOST_TRIED_PRIVATE_VALUE {
            multiple = self.sum(&multiple, point)?;
            if multiple.as_ref().is_some_and(|[own, _]| own == x) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn y_squared(&self, x: &BigUint) -> BigUint {
        let Curve { p, a, b, .. } = self.curve;
        ((x * x + a) * x + b) % p
    }

    /// `None` unless the bytes are a finite point of the curve.
    fn decode(&self, bytes: &[u8]) -> Stoppable<Point> {
        let (p, length) = (&self.curve.p, self.curve.p.bits().div_ceil(8) as usize);
        let [x, y] = match bytes.split_first() {
            Some((4 | 6 | 7, rest)) if rest.len() == 2 * length => {
                <[&[u8]; 2]>::from(rest.split_at(length)).map(BigUint::from_bytes_be)
            }
            Some((form @ (2 | 3), rest)) if rest.len() == length => {
                let x = BigUint::from_bytes_be(rest);
                let Some(y) = self.square_root(self.y_squared(&x))? else { return Ok(None) };
                [x, if y.bit(0) == (*form == 3) { y } else { p - y }]
            }
            _ => return Ok(None),
        };
        let has_stated_parity = bytes[0] == 4 || y.bit(0) == (bytes[0] % 2 == 1);
        Ok((x < *p && y < *p && has_stated_parity && &y * &y % p == self.y_squared(&x)).then_some([x, y]))
    }

    fn square_root(&self, value: BigUint) -> Stoppable<Option<BigUint>> {
        match jacobi::within(&value, &self.curve.p, self.control)? {
            0 => Ok(Some(value)),
            -1 => Ok(None),
            _ => match square_roots::of(&[(value, &self.curve.p)], self.control) {
                Err(Failure::Stopped(stop)) => Err(stop),
                roots => Ok(roots.ok().and_then(|mut roots| roots.pop())),
            },
        }
    }
}

pub fn faults(key: &CurveKey, policy: &Policy, control: &Control) -> Stoppable<Vec<Fault>> {
    let curve = standards::numbers_of(&key.domain).expect("it has a summary");
    let mut faults: Vec<Fault> = Fault::TooSmall.unless(curve.order.bits() >= policy.least_curve_bits()).collect();
    if let Some(fault) = fault_of_equation(curve, policy, control)? {
        faults.push(fault);
        return Ok(faults);
    }
    let arithmetic = Arithmetic { curve, control };
    let generator = arithmetic.decode(&curve.generator)?;
    if !policy.is_prime(&curve.order, control)? {
        faults.push(Fault::OrderNotPrime);
    } else if generator.is_none() {
        faults.push(Fault::GeneratorOffCurve);
    } else if arithmetic.multiple(&generator, &curve.order)?.is_some() {
        faults.push(Fault::WrongGeneratorOrder);
    } else {
        faults.extend(faults_of_order(curve));
        if let Some(standard) = standards::with_same_group(curve) {
            faults.extend(Fault::NonstandardGenerator.unless(arithmetic.decode(&standard.generator)? == generator));
        }
        faults.extend(fault_of_key(key, &generator, &arithmetic)?);
    }
    Ok(faults)
}

fn fault_of_equation(Curve { p, a, b, .. }: &Curve, policy: &Policy, control: &Control) -> Stoppable<Option<Fault>> {
    Ok(if p.bits() <= 2 || !policy.is_prime(p, control)? {
        Some(Fault::FieldNotPrime)
    } else if a >= p || b >= p {
        Some(Fault::UnreducedCoefficient)
    } else {
        ((a * a * a * 4u32 + b * b * 27u32) % p).is_zero().then_some(Fault::SingularCurve)
    })
}

fn faults_of_order(Curve { p, order, cofactor, .. }: &Curve) -> impl Iterator<Item = Fault> {
    // By Hasse's theorem, the number of points is within 2 sqrt(p) of p + 1.
    let (middle, reach) = (p + 1u32, (p * 4u32).sqrt());
    let points = order * cofactor.clone().unwrap_or_else(|| (&middle + &reach) / order);
    let fits = &middle - &reach <= points && points <= middle + reach;
    let mut powers = successors(Some(p % order), |power| Some(power * p % order)).take(LEAST_EMBEDDING_DEGREE - 1);
    Fault::WrongCofactor
        .unless(fits)
        .chain(Fault::AnomalousCurve.unless(order != p))
        .chain(Fault::SmallEmbeddingDegree.unless(!powers.any(|power| power.is_one())))
}

fn fault_of_key(key: &CurveKey, generator: &Point, arithmetic: &Arithmetic) -> Stoppable<Option<Fault>> {
    let order = &arithmetic.curve.order;
    let public = key.public.as_ref().map(|bytes| arithmetic.decode(bytes)).transpose()?;
    if let Some(public) = &public
        && (public.is_none() || arithmetic.multiple(public, order)?.is_some())
    {
        return Ok(Some(Fault::BadPublicValue));
    }
    let Some(private) = &key.private else {
        let public = public.flatten().filter(|_| policy::can_hide_private_value(order));
        let is_known = public.map_or(Ok(false), |[x, _]| arithmetic.is_x_of_small_multiple(&x, generator))?;
        return Ok(is_known.then_some(Fault::KnownPrivateValue));
    };
    if private.is_zero() || private >= order {
        return Ok(Some(Fault::BadPrivateValue));
    }
    if let Some(public) = public
        && arithmetic.multiple(generator, private)? != public
    {
        return Ok(Some(Fault::BadPrivateValue));
    }
    Ok(policy::is_guessable(private, order).then_some(Fault::KnownPrivateValue))
}

/// The encoded public point of a private value. The curve must have no fault.
pub fn public_point(curve: &Curve, private: &BigUint, control: &Control) -> Stoppable<Option<Vec<u8>>> {
    let arithmetic = Arithmetic { curve, control };
    let point = arithmetic.multiple(&arithmetic.decode(&curve.generator)?, private)?;
    Ok(point.map(|[x, y]| standards::encoded_point(&curve.p, x, y)))
}
