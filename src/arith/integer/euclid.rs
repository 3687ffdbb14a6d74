//! Euclid's algorithm with Lehmer's short cut: the leading words alone give a run of quotients,
//! which are then applied to the whole numbers in one pass.
//!
//! Source: Lehmer (1938); Knuth, volume 2, section 4.5.2, algorithm L.

use super::{division, limbs, product};
use crate::runtime::control::{Control, Stoppable};
use num_bigint::BigUint;

pub fn gcd(a: &BigUint, b: &BigUint) -> BigUint {
    without_deadline(a.max(b), a.min(b), &BigUint::ZERO).0
}

/// For `a` >= `b`. The sequence starts with `b`.
pub fn first_remainder_at_most(a: &BigUint, b: &BigUint, limit: &BigUint) -> BigUint {
    without_deadline(a, b, limit).1
}

fn without_deadline(a: &BigUint, b: &BigUint, limit: &BigUint) -> (BigUint, BigUint) {
    remainders(a, b, limit, &Control::default(), |_, _| {}).expect("there is no deadline")
}

/// 1/`value` modulo `modulus`, which is the larger, if they are coprime.
pub fn inverse(value: &BigUint, modulus: &BigUint, control: &Control) -> Stoppable<Option<BigUint>> {
    const IDENTITY: [[u64; 2]; 2] = [[1, 0], [0, 1]];
    // The sizes of the last two cofactors, whose signs alternate, and the short steps not yet applied.
    let mut cofactors = [BigUint::ZERO, BigUint::ONE];
    let mut steps = IDENTITY;
    let mut is_negative = true;
    let catch_up = |cofactors: &mut [BigUint; 2], steps: &mut [[u64; 2]; 2]| {
        *cofactors = std::mem::replace(steps, IDENTITY).map(|row| &cofactors[0] * row[0] + &cofactors[1] * row[1]);
    };
    let (common, _) = remainders(modulus, value, &BigUint::ZERO, control, |quotient, long| {
        is_negative = !is_negative;
        let next = |column: usize| steps[1][column].checked_mul(quotient)?.checked_add(steps[0][column]);
        match (long, next(0), next(1)) {
            (None, Some(left), Some(right)) => steps = [steps[1], [left, right]],
            _ => {
                catch_up(&mut cofactors, &mut steps);
                cofactors[0] +=
                    long.map_or_else(|| &cofactors[1] * quotient, |long| product::multiply(&cofactors[1], long));
                cofactors.swap(0, 1);
            }
        }
    })?;
    catch_up(&mut cofactors, &mut steps);
    let [size, _] = cofactors;
    Ok((common == BigUint::ONE).then(|| if is_negative { modulus - size } else { size }))
}

/// The 62 bits from `shift` up.
fn leading(limbs: &[u64], shift: usize) -> i64 {
    let limb = |index: usize| u128::from(limbs.get(index).copied().unwrap_or(0));
    ((limb(shift / 64) | limb(shift / 64 + 1) << 64) >> (shift % 64)) as i64
}

/// For `a` >= `b`: the first remainder that is at most `limit`, after the one before it.
/// `on_quotient` gets the low word of each quotient, and all of one that may be longer.
pub fn remainders(
    a: &BigUint,
    b: &BigUint,
    limit: &BigUint,
    control: &Control,
    mut on_quotient: impl FnMut(u64, Option<&BigUint>),
) -> Stoppable<(BigUint, BigUint)> {
    let mut a = a.clone();
    let mut b = b.clone();
    let floor = limit.to_u64_digits();
    while b > *limit {
        if a.bits() > 64 && a.bits() - b.bits() < 30 {
            let (mut high, mut low) = (a.to_u64_digits(), b.to_u64_digits());
            while skip_ahead(&mut high, &mut low, &floor, &mut on_quotient) {
                control.advance(0)?;
            }
            (a, b) = (limbs::from_words(high), limbs::from_words(low));
        }
        let (quotient, rest) = division::div_rem(&a, &b);
        on_quotient(limbs::low_word(&quotient), Some(&quotient));
        (a, b) = (b, rest);
    }
    Ok((a, b))
}

/// Takes as many steps as the leading bits make certain, keeping `b` above `floor`, which it is
/// on entry. Returns whether it took any.
fn skip_ahead(
    a: &mut Vec<u64>,
    b: &mut Vec<u64>,
    floor: &[u64],
    on_quotient: &mut impl FnMut(u64, Option<&BigUint>),
) -> bool {
    while a.pop_if(|top| *top == 0).is_some() {}
    b.resize(a.len(), 0);
    let shift = (64 * a.len() - a[a.len() - 1].leading_zeros() as usize).saturating_sub(62);
    let mut x = leading(a, shift);
    let mut y = leading(b, shift);
    let floor = leading(floor, shift);
    let (mut x_row, mut y_row) = ([1i64, 0], [0i64, 1]);
    while y > 0 {
        let (quotient, rest) = (x / y, x % y);
        let row = [x_row[0] - quotient * y_row[0], x_row[1] - quotient * y_row[1]];
        // The dropped bits move a remainder by less than its cofactor (Jebelean's condition).
        if rest <= floor + row[1].abs() || y - rest < (row[1] - y_row[1]).abs() {
            break;
        }
        on_quotient(quotient as u64, None);
        (x, y, x_row, y_row) = (y, rest, y_row, row);
    }
    let mut carries = [0i128; 2];
    for (a, b) in a.iter_mut().zip(b) {
        let combine = |row: [i64; 2], carry: i128| {
            i128::from(row[0]) * i128::from(*a) + i128::from(row[1]) * i128::from(*b) + carry
        };
        let sums = [combine(x_row, carries[0]), combine(y_row, carries[1])];
        (*a, *b, carries) = (sums[0] as u64, sums[1] as u64, sums.map(|sum| sum >> 64));
    }
    x_row[1] != 0
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::integer::random::Random;
    use num_integer::Integer;

    #[test]
    fn agrees_with_plain_euclid() {
        let mut random = Random::for_test(17);
        for round in 0..3000 {
            let (bits, common) = (2 + round % 400, random.odd(1 + round % 7 * 20));
            let a = if round % 5 == 0 { (BigUint::ONE << bits) - 1u32 } else { random.odd(bits) } * &common;
            let b = match round % 4 {
                0 => &a - &common,
                1 => (&a >> 31u32) / &common * &common,
                _ => random.below(&a) / &common * &common,
            };
            assert_eq!(gcd(&b, &a), a.gcd(&b));
            let (limit, mut pair) = (random.below(&a) >> (round % 300), (a.clone(), b.clone()));
            while pair.1 > limit {
                pair = (pair.1.clone(), pair.0 % pair.1);
            }
            assert_eq!(first_remainder_at_most(&a, &b, &limit), pair.1);
        }
    }
}
