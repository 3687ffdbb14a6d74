//! Convergents, and the integer roots of a cubic, for proofs from three tenths of N - 1.

use super::natural::word_residue;
use super::small_primes;
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::sort::SharedSort;
use num_bigint::{BigInt, BigUint, Sign};
use num_integer::Integer;

/// The numerator and the denominator of the last convergent of a fraction below 1 whose denominator is at most
/// `most`, itself at least 1.
pub fn last_convergent(
    numerator: &BigUint,
    denominator: &BigUint,
    most: &BigUint,
    control: &Control,
) -> Stoppable<[BigUint; 2]> {
    let (mut before, mut last) = ([BigUint::ONE, BigUint::ZERO], [BigUint::ZERO, BigUint::ONE]);
    let (mut larger, mut smaller) = (denominator.clone(), numerator.clone());
    while smaller.bits() > 0 {
        control.check_for_stop()?;
        let (quotient, rest) = larger.div_rem(&smaller);
        let next = [0, 1].map(|part| &quotient * &last[part] + &before[part]);
        if next[1] > *most {
            break;
        }
        before = std::mem::replace(&mut last, next);
        larger = std::mem::replace(&mut smaller, rest);
    }
    Ok(last)
}

/// The integer roots from 1 to `most`. The constant term is first, and the leading one must be positive.
pub fn positive_roots(coefficients: &[BigInt; 4], most: &BigUint, control: &Control) -> Stoppable<Vec<BigUint>> {
    // A cubic with no rational root has none modulo a third of all primes, or more.
    let has_root_modulo = |prime: u64| {
        let residues = coefficients.each_ref().map(|coefficient| word_residue(coefficient, prime));
        (0..prime).any(|x| residues.iter().rfold(0, |value, residue| (value * x + residue) % prime) == 0)
    };
    if !small_primes::between(2, 500).all(has_root_modulo) {
        return Ok(Vec::new());
    }
    by_bisection(coefficients, most, control)
}

fn by_bisection(coefficients: &[BigInt; 4], most: &BigUint, control: &Control) -> Stoppable<Vec<BigUint>> {
    let sign_at =
        |x: &BigInt| coefficients.iter().rfold(BigInt::ZERO, |value, coefficient| value * x + coefficient).sign();
    let [_, linear, square, cube] = coefficients;
    let (first, last) = (BigInt::from(1), BigInt::from(most.clone()));
    // Each turning point lies within 2 of its estimate. So the cubic is monotonic between any two of these cuts
    // that have an integer between them.
    let mut cuts = vec![first.clone(), last.clone()];
    let discriminant: BigInt = square * square - 3 * cube * linear;
    if discriminant.sign() == Sign::Plus {
        let root = discriminant.sqrt();
        for estimate in [-square - &root, root - square].map(|numerator| numerator.div_floor(&(3 * cube))) {
            cuts.extend((-2..=2).map(|offset| &estimate + offset).filter(|cut| (&first..=&last).contains(&cut)));
        }
    }
    cuts.shared_sort();
    cuts.dedup();
    let mut roots: Vec<BigInt> = cuts.iter().filter(|cut| sign_at(cut) == Sign::NoSign).cloned().collect();
    for pair in cuts.windows(2).filter(|pair| sign_at(&pair[0]) * sign_at(&pair[1]) == Sign::Minus) {
        let (mut low, mut high, at_low) = (pair[0].clone(), pair[1].clone(), sign_at(&pair[0]));
        while &high - &low > first {
            control.check_for_stop()?;
            let middle = (&low + &high) >> 1;
            if sign_at(&middle) == at_low {
                low = middle;
            } else {
                high = middle;
            }
        }
        roots.extend((sign_at(&high) == Sign::NoSign).then_some(high));
    }
    roots.shared_sort();
    Ok(roots.into_iter().map(|root| root.into_parts().1).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each is (a x - r) (x - s) (x - t) plus a little, which brings double roots and near misses.
    #[test]
    fn every_root_of_a_small_cubic_is_found() {
        for index in 0..3 * 15 * 15 * 15 * 3i64 {
            let (a, shift) = (1 + index % 3, index / 3 % 3 - 1);
            let [r, s, t] = [9, 9 * 15, 9 * 15 * 15].map(|unit| index / unit % 15 - 3);
            let coefficients = [shift - r * s * t, a * s * t + r * (s + t), -r - a * (s + t), a];
            let is_root = |x: &i64| coefficients.iter().rfold(0, |value, coefficient| value * x + coefficient) == 0;
            let expected: Vec<BigUint> = (1..=10).filter(is_root).map(|x| (x as u64).into()).collect();
            for find in [positive_roots, by_bisection] {
                assert_eq!(
                    find(&coefficients.map(BigInt::from), &10u32.into(), &Control::default()),
                    Ok(expected.clone())
                );
            }
        }
    }

    #[test]
    fn the_convergents_of_pi() {
        for (most, expected) in
            [(1u32, [0u32, 1]), (7, [1, 7]), (112, [15, 106]), (113, [16, 113]), (1 << 30, [2_831_853, 20_000_000])]
        {
            let convergent =
                last_convergent(&14_159_265u32.into(), &100_000_000u32.into(), &most.into(), &Control::default());
            assert_eq!(convergent, Ok(expected.map(BigUint::from)));
        }
    }
}
