//! A factor of the Hilbert class polynomial modulo n: the one whose roots are the j-invariants of
//! a single genus.
//!
//! Its coefficients lie in the real field made by the square roots of the positive products d of
//! the g prime discriminants. A coefficient c has a conjugate in each genus, and summing those with
//! the signs of d's genus character leaves k(d) sqrt(d)/2 for an integer k(d). Then c is the sum of
//! all k(d) sqrt(d) over 2^g, and the square roots modulo n are known from the descent.
//!
//! Source: Atkin and Morain (1993), section 7, on the genus field.

use super::failure::Failure;
use super::modular_j::Precision;
use crate::arith::integer::jacobi;
use crate::arith::integer::natural::residue;
use crate::proof::chain::Link;
use crate::runtime::control::Control;
use num_bigint::{BigInt, BigUint};
use std::collections::BTreeMap;
use std::f64::consts::{LOG2_E, PI};

/// A reduced form a x^2 + b x y + c y^2 with b >= 0.
struct Form {
    a: i64,
    b: i64,
    /// Whether (a, -b, c) is another reduced form. Its j is the conjugate; otherwise j is real.
    paired: bool,
}

/// The forms by genus. Bit i of a key is set where the character of factor i is -1.
fn genera(link: &Link) -> BTreeMap<u32, Vec<Form>> {
    let (size, mut genera) = (-link.discriminant(), BTreeMap::<u32, Vec<Form>>::new());
    for a in 1..=(size / 3).isqrt() {
        for b in (size % 2..=a).step_by(2).filter(|b| (b * b + size) % (4 * a) == 0 && b * b + size >= 4 * a * a) {
            let c = (b * b + size) / (4 * a);
            // The form takes the values a and c, and each factor is coprime to one of them.
            let character = |factor: i32| {
                let symbol = |value: i64| match factor % 2 {
                    0 if value % 2 == 0 => 0,
                    0 => jacobi::of_small(factor.into(), &(value as u64)),
                    _ => jacobi::of_words(value as u64, factor.unsigned_abs().into()),
                };
                if symbol(a) == 0 { symbol(c) } else { symbol(a) }
            };
            let genus =
                link.roots.iter().enumerate().map(|(index, root)| u32::from(character(root.of) < 0) << index).sum();
            genera.entry(genus).or_default().push(Form { a, b, paired: 0 < b && b < a && a < c });
        }
    }
    genera
}

/// The product of x - j over the forms, lowest coefficient first.
fn real_polynomial(forms: &[Form], root_of_size: &BigInt, precision: &Precision) -> Vec<BigInt> {
    let mut polynomial = vec![precision.one()];
    for form in forms {
        let j = precision.j(form.a, form.b, root_of_size);
        let factor = match form.paired {
            true => vec![(&j.re * &j.re + &j.im * &j.im) >> precision.bits, j.re * -2, precision.one()],
            false => vec![-j.re, precision.one()],
        };
        let mut product = vec![BigInt::ZERO; polynomial.len() + factor.len() - 1];
        for (low, left) in polynomial.iter().enumerate() {
            product[low..].iter_mut().zip(&factor).for_each(|(sum, right)| *sum += left * right);
        }
        polynomial = product.into_iter().map(|sum| sum >> precision.bits).collect();
    }
    polynomial
}

/// The coefficients below the leading 1, lowest first.
pub fn genus_factor(link: &Link, control: &Control) -> Result<Vec<BigUint>, Failure> {
    let n = &link.n;
    let size = link.discriminant().unsigned_abs();
    let genera = genera(link);
    // |j| is within 2079 of exp(pi sqrt(|D|)/a).
    let bits_of =
        |form: &Form| (PI * LOG2_E * (size as f64).sqrt() / form.a as f64 + 5.0) * if form.paired { 2.0 } else { 1.0 };
    let precision = Precision::new(
        genera.values().map(|forms| forms.iter().map(bits_of).sum::<f64>() as u64).max().unwrap_or(0) + 32,
    );
    let root_of_size = precision.square_root(size);
    let mut conjugates = Vec::new();
    for (&genus, forms) in &genera {
        control.check_for_stop()?;
        conjugates.push((genus, real_polynomial(forms, &root_of_size, &precision)));
    }

    let mut sums = vec![BigInt::ZERO; conjugates[0].1.len() - 1];
    for subset in 0..1u32 << link.roots.len() {
        let roots =
            || link.roots.iter().enumerate().filter(|(index, _)| subset >> index & 1 == 1).map(|(_, root)| root);
        let Ok(product) = u64::try_from(roots().map(|root| i64::from(root.of)).product::<i64>()) else { continue };
        // Two imaginary roots multiply to minus the positive one.
        let sign = if roots().filter(|root| root.of < 0).count() % 4 == 0 { 1 } else { -1 };
        let modular_root = BigInt::from(roots().fold(BigUint::ONE, |product, root| product * &root.value % n)) * sign;
        let real_root = precision.square_root(product);
        for (degree, sum) in sums.iter_mut().enumerate() {
            let signed = |(genus, polynomial): &(u32, Vec<BigInt>)| {
                &polynomial[degree] * if (genus & subset).count_ones() % 2 == 0 { 1 } else { -1 }
            };
            let scaled: BigInt = (conjugates.iter().map(signed).sum::<BigInt>() << 17) / &real_root;
            let nearest: BigInt = (&scaled + (1 << 15)) >> 16;
            if (scaled - (&nearest << 16u32)).bits() > 8 {
                return Err(Failure::Stuck(format!(
                    "the class polynomial of -{size} did not round to integer coefficients"
                )));
            }
            *sum += nearest * &modular_root;
        }
    }
    let halve = |value: BigUint, _| if value.bit(0) { (value + n) >> 1 } else { value >> 1 };
    Ok(sums.iter().map(|sum| link.roots.iter().fold(residue(sum, n), halve)).collect())
}
