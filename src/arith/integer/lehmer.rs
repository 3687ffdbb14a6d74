//! Euclid's algorithm with Lehmer's short cut: the leading words alone give a run of quotients,
//! which are then applied to the whole numbers in one pass. Its time is quadratic.
//!
//! Source: Lehmer (1938); Knuth, volume 2, section 4.5.2, algorithm L.

use super::{division, limbs, product};
use crate::runtime::control::{Control, Stoppable};
use num_bigint::BigUint;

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
            while skip_ahead(&mut high, &mut low, &floor, &mut |quotient| on_quotient(quotient, None)).is_some() {
                control.check_for_stop()?;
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
/// on entry. If it took any, it returns the multipliers of the old pair in each new number.
pub fn skip_ahead(
    a: &mut Vec<u64>,
    b: &mut Vec<u64>,
    floor: &[u64],
    on_quotient: &mut impl FnMut(u64),
) -> Option<[[i64; 2]; 2]> {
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
        on_quotient(quotient as u64);
        (x, y, x_row, y_row) = (y, rest, y_row, row);
    }
    if x_row[1] == 0 {
        return None;
    }
    let mut carries = [0i128; 2];
    for (a, b) in a.iter_mut().zip(b) {
        let combine = |row: [i64; 2], carry: i128| {
            i128::from(row[0]) * i128::from(*a) + i128::from(row[1]) * i128::from(*b) + carry
        };
        let sums = [combine(x_row, carries[0]), combine(y_row, carries[1])];
        (*a, *b, carries) = (sums[0] as u64, sums[1] as u64, sums.map(|sum| sum >> 64));
    }
    Some([x_row, y_row])
}
