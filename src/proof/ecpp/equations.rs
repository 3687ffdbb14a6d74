//! A root of each class polynomial: splitting down to a quadratic, and then its formula.

use super::failure::Failure;
use super::polynomial_roots::{Equation, lower_degrees};
use super::square_roots;
use crate::runtime::control::Control;
use num_bigint::BigUint;

/// Equations of one degree are solved together, so that they share the lanes.
pub fn solve(equations: &mut [Equation], control: &Control) -> Result<Vec<BigUint>, Failure> {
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
