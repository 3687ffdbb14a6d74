//! Brings the carry out of the top digit round to the bottom.
//!
//! Modulo k b^n + c, the value k b^n is -c. With an overhang of d places, a carry t stands for t b^d b^n.
//! Write t b^d = q k + r. Then -q c comes in at the bottom, and r b^n goes back into the top digits.

use super::grid::Grid;
use super::layout::{Layout, Modulus};

/// Adding this and taking it away again rounds a float below 2^51.
pub const NO_FRACTION: f64 = (3u64 << 51) as f64;

fn rounded(value: f64) -> f64 {
    (value + NO_FRACTION) - NO_FRACTION
}

/// The places from n up within one digit.
struct Part {
    /// From the digit to the end of the array.
    from_end: usize,
    /// The value in that digit of the lowest of these places.
    unit: f64,
    radix: f64,
    /// It is 0 in the top digit, which takes all that is left.
    reciprocal: f64,
}

pub struct Wrap {
    k: i64,
    c: f64,
    /// b^d, and that over k.
    power: i64,
    ratio: f64,
    parts: Vec<Part>,
    /// The factor by which a carry out of a padded product's high half is added to the carry out of the top digit.
    pub factor_of_high_half: f64,
}

impl Wrap {
    /// The layout must be usable.
    pub fn new(layout: &Layout, grid: Grid, number: usize) -> Self {
        let Modulus { k, base, n, c } = layout.modulus;
        let power = |places: u64| base.pow(places as u32) as f64;
        let part = |digit: usize| {
            let (start, end) = (layout.place(digit), layout.place(digit + 1));
            let radix = power(end - start.max(n));
            Part {
                from_end: grid.size() - grid.index(number, digit),
                unit: power(n.saturating_sub(start)),
                radix,
                reciprocal: if digit + 1 == layout.length { 0.0 } else { 1.0 / radix },
            }
        };
        Self {
            k: k as i64,
            c: c as f64,
            power: base.pow(layout.overhang) as i64,
            ratio: 1.0 / layout.modulus_share(),
            parts: (layout.length - layout.overhanging_digits()..layout.length).map(part).collect(),
            factor_of_high_half: layout.factor_of_high_half(),
        }
    }

    /// The carry into the lowest digit. `top_digits` must end with the last columns of the array.
    #[inline]
    pub fn bring_round(&self, carry: f64, top_digits: &mut [i32]) -> f64 {
        if self.parts.is_empty() {
            return -self.c * carry;
        }
        // The quotient is off by less than 1, so the remainder is small and wrapping arithmetic gives it exactly.
        let quotient = rounded(carry * self.ratio);
        let multiple = (quotient as i64).wrapping_mul(self.k);
        let mut rest = (carry as i64).wrapping_mul(self.power).wrapping_sub(multiple) as f64;
        for part in &self.parts {
            let above = rounded(rest * part.reciprocal);
            let digit = &mut top_digits[top_digits.len() - part.from_end];
            // Only a product that fails its rounding check can overflow.
            *digit = digit.wrapping_add(((rest - above * part.radix) * part.unit) as i32);
            rest = above;
        }
        -self.c * quotient
    }
}
