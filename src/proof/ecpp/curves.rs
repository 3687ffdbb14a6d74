//! The second phase: for each link, a curve with its order and a point on it.

use super::class_polynomial::genus_factor;
use super::failure::{Failure, not_a_prime};
use super::order_test::OrderTest;
use super::polynomial_roots::{Equation, lower_degrees};
use super::square_roots::{self, least_non_residue};
use crate::arith::dispatch::HasRings;
use crate::arith::integer::jacobi::jacobi;
use crate::arith::integer::random::{Key, Random};
use crate::arith::modular::power::modular_power;
use crate::proof::chain::{Curve, Link, Model};
use crate::runtime::control::Control;
use crate::runtime::parallel;
use num_bigint::BigUint;
use num_traits::One;

pub fn for_links(links: &[Link], key: Key, control: &Control) -> Result<Vec<Curve>, Failure> {
    let mut randoms: Vec<Random> = links.iter().map(|link| key.stream_for(&link.n)).collect();
    let polynomials = parallel::try_map(links, |link| genus_factor(link, control))?;
    let equations = links.iter().zip(polynomials).zip(&mut randoms);
    let mut equations: Vec<_> =
        equations.map(|((link, polynomial), random)| Equation { polynomial, n: &link.n, random }).collect();
    let invariants = solve(&mut equations, control)?;
    let twists =
        links.iter().zip(invariants).zip(&mut randoms).map(|((link, j), random)| twists(link, j, random, control));
    let mut twists: Vec<Vec<Curve>> = twists.collect::<Result<_, _>>()?;

    // Exactly one twist has the order, so the first is chosen untested if all others fail. The checker verifies it.
    let mut jobs = Vec::new();
    for (link, curves) in links.iter().zip(&twists) {
        jobs.extend(curves[1..].iter().map(|curve| {
            let (a, b) = curve.model.coefficients(&link.n);
            OrderTest { n: &link.n, a, b, t: curve.t, order: link.order() }
        }));
    }
    let mut vanishes = BigUint::run_jobs(&jobs, control)?.into_iter();
    let right_one = |curves: &mut Vec<Curve>| {
        let right = (1..curves.len()).zip(vanishes.by_ref()).filter(|&(_, vanishes)| vanishes).last();
        curves.swap_remove(right.map_or(0, |(index, _)| index))
    };
    Ok(twists.iter_mut().map(right_one).collect())
}

/// Every twist of the curve with invariant j, each with a random point.
fn twists(link: &Link, j: BigUint, random: &mut Random, control: &Control) -> Result<Vec<Curve>, Failure> {
    let n = &link.n;
    let models = match link.discriminant() {
        -3 => {
            let non_cube = least_non_cube(n, control)?;
            (0..3).map(|power| Model::Coefficients { a: BigUint::ZERO, b: non_cube.pow(power) }).collect()
        }
        -4 => [BigUint::ONE, least_non_residue(n)?].map(|a| Model::Coefficients { a, b: BigUint::ZERO }).into(),
        _ => vec![Model::Invariant { j }],
    };
    let mut curves = Vec::new();
    for model in models {
        let (a, b) = model.coefficients(n);
        for symbol in [1, -1] {
            let mut draws = (0..200).map(|_| 1 + random.below(&u64::from(u32::MAX)) as u32);
            let t = draws.find(|&t| jacobi(&Curve::cubic(&a, &b, t, n), n) == symbol).ok_or_else(not_a_prime)?;
            curves.push(Curve { model: model.clone(), t });
        }
    }
    Ok(curves)
}

fn least_non_cube(n: &BigUint, control: &Control) -> Result<BigUint, Failure> {
    for base in crate::arith::integer::small_primes::between(2, 10_000).map(BigUint::from) {
        if !modular_power(&base, &(n / 3u32), n, control)?.is_one() {
            return Ok(base);
        }
    }
    Err(not_a_prime())
}

/// Finds a root of each class polynomial, by splitting it down to a quadratic. Equations of one degree are solved
/// together, so that they share the lanes.
fn solve(equations: &mut [Equation], control: &Control) -> Result<Vec<BigUint>, Failure> {
    lower_degrees(equations, 2, control)?;
    let quadratics = equations.iter().filter(|equation| equation.polynomial.len() == 2);
    let discriminant =
        |Equation { polynomial, n, .. }: &Equation| (polynomial[1].pow(2) + (*n - &polynomial[0]) * 4u32) % *n;
    let squares: Vec<_> = quadratics.map(|equation| (discriminant(equation), equation.n)).collect();
    let mut square_roots = square_roots::of(&squares, control)?.into_iter();
    let root = |&Equation { ref polynomial, n, .. }: &Equation| match &polynomial[..] {
        [_, linear] => (square_roots.next().unwrap_or_default() + n - linear) * ((n + 1u32) >> 1) % n,
        _ => (n - &polynomial[0]) % n,
    };
    Ok(equations.iter().map(root).collect())
}
