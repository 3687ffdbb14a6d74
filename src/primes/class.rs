//! Residue classes of any size.

use crate::arith::integer::division::{div_rem, remainder};
use crate::arith::integer::euclid;
use crate::arith::integer::product::multiply;
use crate::runtime::control::Control;
use num_bigint::BigUint;

/// The numbers that leave `residue` when they are divided by `modulus`. They are called its terms.
#[derive(Clone)]
pub struct Class {
    pub modulus: BigUint,
    /// Below the modulus.
    pub residue: BigUint,
}

impl Default for Class {
    fn default() -> Self {
        Self::of_words(1, 0)
    }
}

impl Class {
    pub fn of_words(modulus: u64, residue: u64) -> Self {
        Self { modulus: modulus.into(), residue: residue.into() }
    }

    /// The least term from `low` up.
    pub fn first_from(&self, low: &BigUint) -> BigUint {
        low + remainder(&(&self.residue + &self.modulus - remainder(low, &self.modulus)), &self.modulus)
    }

    /// The terms from the term `first` to `high`, which is included.
    pub fn count(&self, first: &BigUint, high: &BigUint) -> BigUint {
        if first > high { BigUint::ZERO } else { div_rem(&(high - first), &self.modulus).0 + 1u32 }
    }

    /// The terms that are in both, by the Chinese remainder theorem. `None` if there are none.
    pub fn within(&self, other: &Self) -> Option<Self> {
        let common = euclid::gcd(&self.modulus, &other.modulus);
        let (shortfall, rest) = div_rem(&(other.first_from(&self.residue) - &self.residue), &common);
        let more = div_rem(&other.modulus, &common).0;
        if rest.bits() > 0 || more.bits() == 1 {
            return (rest.bits() == 0).then(|| self.clone());
        }
        let stride = remainder(&div_rem(&self.modulus, &common).0, &more);
        let inverse = euclid::inverse(&stride, &more, &Control::default()).ok().flatten();
        let steps = remainder(&multiply(&shortfall, &inverse.expect("their common factor is gone")), &more);
        Some(Self { modulus: multiply(&self.modulus, &more), residue: multiply(&self.modulus, &steps) + &self.residue })
    }
}
