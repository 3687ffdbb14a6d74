//! The rough size of an element, from its top digits alone.

use crate::arith::transform::Carrier;

const COUNT: usize = 16;

pub struct TopDigits {
    /// For each top digit, highest first: its index in the grid, and its place value in units of the modulus.
    places: [(usize, f64); COUNT],
}

impl TopDigits {
    /// The modulus is given as a share of the range of the digits.
    pub fn new(carrier: &Carrier, number: usize, modulus_share: f64) -> Self {
        let layout = &carrier.layouts()[number];
        let radices: Vec<u64> = layout.radices_from(layout.length() - COUNT).collect();
        let mut place_value = 1.0 / modulus_share;
        let places = std::array::from_fn(|below_top| {
            place_value /= radices[COUNT - 1 - below_top] as f64;
            (carrier.grid().index(number, layout.length() - 1 - below_top), place_value)
        });
        Self { places }
    }

    fn terms(&self, digits: &[i32]) -> impl Iterator<Item = f64> {
        self.places.iter().map(|&(index, place_value)| f64::from(digits[index]) * place_value)
    }

    /// The value of the digits over the modulus.
    pub fn quotient(&self, digits: &[i32]) -> f64 {
        self.terms(digits).sum()
    }

    /// A bound on the error of [`Self::quotient`].
    pub fn doubt(&self, digits: &[i32]) -> f64 {
        // Each term takes at most 34 roundings. The modulus's share may come from the logarithm of a cofactor,
        // which is at most 1024 before the share vanishes, and so is off by up to that many roundings more.
        const RELATIVE_ROUNDING: f64 = (34.0 + 1024.0) * f64::EPSILON;
        // Each lower digit is below 2^31 in size, and at most four share a place value. So together they are below 2^34
        // units of the last digit that is read.
        let unread = (1u64 << 34) as f64 * self.places[COUNT - 1].1;
        RELATIVE_ROUNDING * self.terms(digits).map(f64::abs).sum::<f64>() + unread
    }
}
