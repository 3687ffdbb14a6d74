//! Integers to the digits of a layout in any base, and back, by halving the row of digits.

use crate::arith::integer::{division, product};
use crate::arith::transform::{Layout, binary};
use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use std::collections::HashMap;
use std::ops::Range;

/// Up to this many digits are converted one at a time, without halving.
const SHORT: usize = 32;

struct Converter<'a> {
    layout: &'a Layout,
    /// Cached powers of the base, by exponent. Halves with equally many digits differ by at most one place.
    powers: HashMap<u64, BigUint>,
}

impl Converter<'_> {
    fn range_of(&mut self, digits: Range<usize>) -> &BigUint {
        let places = self.layout.place(digits.end) - self.layout.place(digits.start);
        self.powers.entry(places).or_insert_with(|| product::pow(&self.layout.modulus().base.into(), places))
    }

    /// The last digit takes all that is left.
    fn split(&mut self, mut value: BigUint, first: usize, digits: &mut [i32]) {
        if digits.len() > SHORT && value.bits() > 0 {
            let (lower, upper) = digits.split_at_mut(digits.len() / 2);
            let middle = first + lower.len();
            let (high, low) = division::div_rem(&value, self.range_of(first..middle));
            self.split(low, first, lower);
            return self.split(high, middle, upper);
        }
        let last = digits.len() - 1;
        for (index, (digit, radix)) in digits.iter_mut().zip(self.layout.radices_from(first)).enumerate() {
            if value.bits() == 0 {
                break;
            }
            let rest;
            (value, rest) = if index == last { (BigUint::ZERO, value) } else { value.div_rem(&radix.into()) };
            *digit = rest.try_into().expect("the value fits the digits");
        }
    }

    fn join(&mut self, first: usize, digits: &[i32]) -> BigInt {
        if digits.len() <= SHORT {
            let radices: Vec<u64> = self.layout.radices_from(first).take(digits.len()).collect();
            return digits.iter().zip(radices).rfold(BigInt::ZERO, |value, (&digit, radix)| value * radix + digit);
        }
        let (lower, upper) = digits.split_at(digits.len() / 2);
        if upper.iter().all(|&digit| digit == 0) {
            return self.join(first, lower);
        }
        let middle = first + lower.len();
        let (sign, high) = self.join(middle, upper).into_parts();
        BigInt::from_biguint(sign, product::multiply(&high, self.range_of(first..middle))) + self.join(first, lower)
    }
}

/// Splits a value into signed digits, and may leave out zeros at the top. The top digit must be able to hold whatever
/// the others leave.
pub fn split(layout: &Layout, value: BigUint) -> Vec<i32> {
    if layout.modulus().base == 2 {
        let enough = value.bits() / u64::from(layout.short_width()) + 2;
        return binary::split(layout, &value, layout.length().min(enough as usize));
    }
    let mut digits = vec![0; layout.length()];
    Converter { layout, powers: HashMap::new() }.split(value, 0, &mut digits);
    for (index, radix) in (0..layout.length() - 1).zip(layout.radices_from(0)) {
        if 2 * i64::from(digits[index]) >= radix as i64 {
            digits[index] -= radix as i32;
            digits[index + 1] += 1;
        }
    }
    digits
}

pub fn join(layout: &Layout, digits: &[i32]) -> BigInt {
    match layout.modulus().base {
        2 => binary::join(layout, digits),
        _ => Converter { layout, powers: HashMap::new() }.join(0, digits),
    }
}
