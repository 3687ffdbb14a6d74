//! Integers to the digits of a layout in base 2, and back.

use super::layout::Layout;
use num_bigint::{BigInt, BigUint};

/// The first `count` digits, of either sign. The last takes all that is left, which must fit it.
pub fn split(layout: &Layout, value: &BigUint, count: usize) -> Vec<i32> {
    let mut halves = value.iter_u32_digits();
    let mut pending = 0u64;
    let mut pending_bits = 0;
    let mut carry = 0;
    let mut digits = Vec::with_capacity(count);
    digits.extend(layout.widths_from(0).take(count - 1).map(|width| {
        if pending_bits < width {
            pending |= u64::from(halves.next().unwrap_or(0)) << pending_bits;
            pending_bits += 32;
        }
        let digit = (pending & ((1 << width) - 1)) as i32 + carry;
        pending >>= width;
        pending_bits -= width;
        carry = (digit + (1 << width >> 1)) >> width;
        digit - (carry << width)
    }));
    let top = i32::try_from(value >> layout.place(count - 1)).expect("the value fits the digits");
    digits.push(top + carry);
    digits
}

pub fn join(layout: &Layout, digits: &[i32]) -> BigInt {
    let mut halves = Vec::with_capacity((layout.place(digits.len()) / 32 + 4) as usize);
    let mut pending = 0i128;
    let mut pending_bits = 0;
    for (&digit, width) in digits.iter().zip(layout.widths_from(0)) {
        pending += i128::from(i64::from(digit) << (pending_bits & 31));
        pending_bits += width;
        if pending_bits >= 32 {
            halves.push(pending as u32);
            pending >>= 32;
            pending_bits -= 32;
        }
    }
    halves.extend([pending as u32, (pending >> 32) as u32]);
    let bits = 32 * halves.len();
    let unsigned = BigInt::from(BigUint::new(halves));
    if pending < 0 { unsigned - (BigInt::from(1) << bits) } else { unsigned }
}
