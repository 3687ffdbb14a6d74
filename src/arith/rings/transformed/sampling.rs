//! When the rounding of only some squarings is measured.

use std::cell::Cell;

/// When sampling, one squaring in this many is measured.
const GAP: usize = 32;
/// Sampling requires digits that are at least this many bits narrower than the length allows.
const LEAST_SPARE_BITS: f64 = 0.1;
/// Digits with a regular pattern make larger errors than random ones. Sampling starts once so many
/// products have been measured, and stops for good at an error that random digits would not make.
const FIRST_MEASURED: usize = 128;
const MOST_USUAL_ERROR: f64 = 0.33;

pub struct Sampling {
    /// Whether another check would find a product that has rounded wrongly.
    pub is_guarded: Cell<bool>,
    has_room: Cell<bool>,
    products: Cell<usize>,
}

impl Sampling {
    pub fn new(spare_bits: f64) -> Self {
        Self { is_guarded: false.into(), has_room: (spare_bits >= LEAST_SPARE_BITS).into(), products: 0.into() }
    }

    /// The number of squarings from one measurement to the next.
    pub fn gap(&self) -> usize {
        if self.is_guarded.get() && self.has_room.get() && self.products.get() >= FIRST_MEASURED { GAP } else { 1 }
    }

    /// Takes note of some products, and says whether their rounding was accepted.
    pub fn accepts(&self, products: usize, largest_error: Option<f64>) -> bool {
        self.products.update(|count| count.saturating_add(products));
        self.has_room.update(|has_room| has_room && largest_error.is_some_and(|error| error <= MOST_USUAL_ERROR));
        largest_error.is_some()
    }
}
