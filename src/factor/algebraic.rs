//! The pieces into which a number splits by its form.
//!
//! b^n - 1 is the product of the cyclotomic values Phi(d, b) over the divisors d of n, and F(n) is likewise the
//! product of primitive parts. x^n - y^n splits as b^n - 1 does. b^n + 1 and L(n) are the terms of 2 n over those of n.
//! A piece is only ever used by way of a gcd, so one that does not divide does no harm.

use crate::arith::integer::division::div_rem;
use crate::arith::integer::elementary::least_root;
use crate::arith::integer::fibonacci::fibonacci_pair;
use crate::arith::integer::natural::Natural;
use crate::arith::integer::product;
use crate::candidate::{Candidate, Form, PowerForm, Side};
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::sort::SharedSort;
use num_bigint::BigUint;
use std::collections::{BTreeMap, BTreeSet};

#[derive(PartialEq)]
enum Sequence {
    /// b^n - 1, where b is not a perfect power.
    Power(u64),
    /// x^n - y^n, where x and y are each a product of powers.
    Difference([Vec<(u64, u64)>; 2]),
    Fibonacci,
}

/// The terms with these indices hold all the factors in question.
struct Terms {
    sequence: Sequence,
    indices: Vec<u64>,
}

impl Terms {
    /// For k b^n + c, where c is k or -k times a power of b.
    fn of_power(&PowerForm { k, base, n, .. }: &PowerForm, c: i128) -> Option<Self> {
        let (root, degree) = least_root(base)?;
        let without_root = |value: u128| {
            let divides = |&power: &u32| u128::from(root).checked_pow(power).is_some_and(|it| value.is_multiple_of(it));
            let exponent = (1..128).take_while(divides).count() as u32;
            (value / u128::from(root).pow(exponent), u64::from(exponent))
        };
        let [(k, in_k), (c_size, in_c)] =
            [k.into(), Some(c.unsigned_abs()).filter(|&size| size > 0)?].map(without_root);
        let n = (n * u64::from(degree) + in_k).checked_sub(in_c).filter(|&n| n > 0 && k == c_size)?;
        Some(Self { sequence: Sequence::Power(root), indices: vec![if c > 0 { 2 * n } else { n }] })
    }

    /// For the sum or difference of two products of powers, if both are g-th powers for some g > 1.
    fn of_two_products(products: [&[(u64, u64)]; 2], plus: bool) -> Option<Self> {
        let least = |&(base, exponent): &(u64, u64)| {
            least_root(base).map(|(root, degree)| (root, exponent * u64::from(degree)))
        };
        let mut products: [Vec<(u64, u64)>; 2] = products.map(|powers| powers.iter().filter_map(least).collect());
        let g = products.iter().flatten().fold(0, |g, &(_, exponent)| num_integer::gcd(g, exponent));
        (g > 1).then(|| {
            products.iter_mut().flatten().for_each(|(_, exponent)| *exponent /= g);
            Self { sequence: Sequence::Difference(products), indices: vec![if plus { 2 * g } else { g }] }
        })
    }

    fn of_number(n: &Candidate) -> Option<Self> {
        match *n.form()? {
            Form::Power(ref form @ PowerForm { k, base, n, c, .. }) => Self::of_power(form, c.into()).or_else(|| {
                Self::of_two_products([&[(k, 1), (base, n)], &[(c.unsigned_abs(), 1)]], c > 0).filter(|_| c != 0)
            }),
            Form::TwoPowers { powers: [first, second], plus } => Self::of_two_products([&[first], &[second]], plus),
            Form::Fibonacci { index, is_lucas } => {
                Some(Self { sequence: Sequence::Fibonacci, indices: vec![if is_lucas { 2 * index } else { index }] })
            }
            Form::Product { .. } => None,
        }
    }

    /// F(n) +- 1, and L(n) +- 1 for an odd n, are products of Fibonacci and Lucas numbers of about half the
    /// index. For an even n, L(n) +- 1 divides F(3 n/2) or L(3 n/2).
    fn of_neighbour(n: &Candidate, side: Side) -> Option<Self> {
        match *n.form()? {
            Form::Power(ref form) => {
                let divisor = i128::from(form.divisor.to_word()?);
                Self::of_power(form, i128::from(form.c) + if side == Side::NPlusOne { divisor } else { -divisor })
            }
            Form::Fibonacci { index, is_lucas } => {
                let indices = match (index % 2, is_lucas) {
                    (1, _) => vec![index - 1, index + 1],
                    (_, false) => vec![index - 2, index + 2],
                    (_, true) => vec![3 * index],
                };
                Some(Self { sequence: Sequence::Fibonacci, indices })
            }
            Form::Product { .. } | Form::TwoPowers { .. } => None,
        }
    }

    fn term(&self, index: u64, control: &Control) -> Stoppable<BigUint> {
        Ok(match self.sequence {
            Sequence::Power(base) => product::pow_within(&base.into(), index, control)? - 1u32,
            Sequence::Difference(ref products) => {
                let mut powers = [BigUint::ONE, BigUint::ONE];
                for (power, product) in powers.iter_mut().zip(products) {
                    for &(base, exponent) in product {
                        *power =
                            product::multiply(power, &product::pow_within(&base.into(), exponent * index, control)?);
                    }
                }
                powers.shared_sort();
                // A piece must not be 0, which it would be if x equalled y.
                (&powers[1] - &powers[0]).max(BigUint::ONE)
            }
            Sequence::Fibonacci => fibonacci_pair(index, control)?.0,
        })
    }

    /// The algebraic factors, in order of index. The last is omitted, since dividing out the others gives it.
    fn pieces(&self, control: &Control) -> Stoppable<Vec<BigUint>> {
        let divisors_of =
            |&n: &u64| (1..=n.isqrt()).filter(move |&d| n.is_multiple_of(d)).flat_map(move |d| [d, n / d]);
        let indices: BTreeSet<u64> = self.indices.iter().flat_map(divisors_of).collect();
        let mut primitive_parts: BTreeMap<u64, BigUint> = BTreeMap::new();
        let mut pieces = Vec::new();
        for &index in &indices {
            // 2^(4k+2) + 1 has the factor 2^(2k+1) - 2^(k+1) + 1 (Aurifeuille, 1871).
            let half = (self.sequence == Sequence::Power(2) && index % 8 == 4)
                .then(|| (BigUint::ONE << (index / 4)) + 1u32 - (BigUint::ONE << (index / 8 + 1)));
            if Some(&index) == indices.last() {
                pieces.extend(half);
                break;
            }
            let earlier: Vec<BigUint> = primitive_parts
                .iter()
                .filter(|&(&d, _)| index.is_multiple_of(d))
                .map(|(_, part)| part.clone())
                .collect();
            let (part, _) = div_rem(&self.term(index, control)?, &product::of_numbers(&earlier));
            if let Some(half) = half {
                let common = part.common_factor(&half, control)?;
                pieces.extend([div_rem(&part, &common).0, common]);
            } else {
                pieces.push(part.clone());
            }
            primitive_parts.insert(index, part);
        }
        Ok(pieces)
    }
}

/// Numbers whose product, with one omitted piece, has all large factors of n. Empty if n has no suitable form.
pub fn pieces(n: &Candidate, control: &Control) -> Stoppable<Vec<BigUint>> {
    Terms::of_number(n).map_or(Ok(Vec::new()), |terms| terms.pieces(control))
}

pub fn neighbour_has_pieces(n: &Candidate, side: Side) -> bool {
    Terms::of_neighbour(n, side).is_some()
}

/// As [`pieces`], for N - 1 or N + 1.
pub fn pieces_of_neighbour(n: &Candidate, side: Side, control: &Control) -> Stoppable<Vec<BigUint>> {
    Terms::of_neighbour(n, side).map_or(Ok(Vec::new()), |terms| terms.pieces(control))
}

/// A primitive factor of b^n - 1 is 1 modulo n. Returns that n, doubled if it is odd, or 1 for any other form.
pub fn known_order(n: &Candidate) -> u64 {
    let terms = Terms::of_number(n).filter(|terms| terms.sequence != Sequence::Fibonacci);
    terms.map_or(1, |terms| terms.indices[0] << (terms.indices[0] % 2))
}

/// A divisor of `whole`, with its form if most of the number is left.
pub fn with_form_of(whole: &Candidate, divisor: &BigUint) -> Candidate {
    let candidate = Candidate::new(divisor.clone());
    match whole.form() {
        Some(form) if divisor == whole.value() => candidate.with_form(form.clone()),
        Some(Form::Power(form)) if 3 * divisor.bits() > whole.bits() && divisor.bits() > 64 => {
            let divisor = product::multiply(&form.divisor, &div_rem(whole, divisor).0);
            candidate.with_form(Form::Power(PowerForm { divisor, ..form.clone() }))
        }
        _ => candidate,
    }
}
