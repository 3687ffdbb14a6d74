//! The steps of a left-to-right power.

use super::windows::{MOST_WINDOW_BITS, lanes_by_exponent, window_digit, window_table};
use crate::arith::integer::natural::Natural;
use crate::arith::long_loop::{Guarded, Steps};
use crate::arith::rings::ring::{Factors, LaneSet, NO_FACTORS, PerLane, Ring};
use crate::arith::transform::MOST_FACTOR;
use crate::runtime::control::{Control, Stoppable};
use crate::tuning::MOST_TRANSFORMED_TABLE_BITS;
use num_bigint::BigUint;
use std::ops::Range;

pub enum PowerBase<'a, R: Ring> {
    /// A ring that batches its squarings takes it in while they are carried, so it costs nothing.
    Small(Factors),
    Element(&'a Guarded<'a, R>),
}

impl<R: Ring> Clone for PowerBase<'_, R> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<R: Ring> Copy for PowerBase<'_, R> {}

impl<R: Ring> PowerBase<'_, R> {
    pub fn if_small(value: impl Fn(usize) -> R::Int) -> Option<Self> {
        let mut factors = NO_FACTORS;
        for (lane, factor) in factors[..R::LANES].iter_mut().enumerate() {
            *factor = value(lane).to_word().filter(|word| (2..=MOST_FACTOR.into()).contains(word))? as u8;
        }
        Some(Self::Small(factors))
    }

    /// Runs `work` with this number as the base of every lane, in the form that is quickest in the ring.
    pub fn with_value<T>(
        ring: &R,
        value: &R::Int,
        control: &Control,
        work: impl FnOnce(PowerBase<R>) -> Stoppable<T>,
    ) -> Stoppable<T> {
        match PowerBase::if_small(|_| value.clone()).filter(|_| R::BATCHES_SQUARINGS) {
            Some(small) => work(small),
            None => {
                work(PowerBase::Element(&Guarded::computed(ring, control, || Ok(ring.element(|_| value.clone())))?))
            }
        }
    }

    pub fn to_element(self, ring: &R, control: &Control) -> Stoppable<R::Element> {
        match self {
            Self::Small(small) => Ok(ring.element(|lane| u64::from(small[lane]).into())),
            Self::Element(element) => element.get(control).cloned(),
        }
    }
}

/// Each step reads one digit of `width` bits from the exponent of each lane.
pub struct PowerSteps<'a, R: Ring> {
    ring: &'a R,
    base: PowerBase<'a, R>,
    /// Each run of equal exponents, and its lanes.
    exponents: PerLane<(&'a BigUint, LaneSet)>,
    width: u64,
    /// Empty for a small base.
    table: Vec<R::Element>,
}

impl<'a, R: Ring> PowerSteps<'a, R> {
    pub fn new(
        ring: &'a R,
        base: PowerBase<'a, R>,
        exponents: &'a [BigUint],
        width: u64,
        control: &Control,
    ) -> Stoppable<Self> {
        let exponents = lanes_by_exponent(exponents);
        let mut table = match base {
            PowerBase::Small(_) => Vec::new(),
            PowerBase::Element(element) => window_table(ring, element.get(control)?, width, control)?,
        };
        if let [(exponent, _)] = exponents[..]
            && exponent.bits() > 2 * (width << width)
            && (ring.bits() * R::LANES as u64) << width <= MOST_TRANSFORMED_TABLE_BITS
        {
            table.iter_mut().skip(1).for_each(|power| ring.keep_transformed(power));
        }
        Ok(Self { ring, base, exponents, width, table })
    }

    fn factors_for(&self, bases: Factors, bit: u64) -> Factors {
        let with_bit =
            self.exponents.iter().fold(0, |set, (exponent, lanes)| set | (lanes * LaneSet::from(exponent.bit(bit))));
        std::array::from_fn(|lane| if with_bit >> lane & 1 == 1 { bases[lane] } else { 1 })
    }

    /// Gives `work` the base to the digit at this position.
    fn with_power(&self, position: u64, work: impl FnOnce(&R::Element)) {
        let entry = |exponent: &BigUint| &self.table[window_digit(exponent, position, self.width)];
        let first = entry(self.exponents[0].0);
        if R::LANES == 1 || self.exponents.len() == 1 {
            return work(first);
        }
        let mut power = first.clone();
        for &(exponent, lanes) in &self.exponents[1..] {
            self.ring.copy_lanes(&mut power, entry(exponent), lanes);
        }
        work(&power);
    }

    /// For the digits at these positions, from the highest down, `value` becomes its power
    /// 2^`width` times the base to that digit.
    pub fn multiply_in(&self, value: &mut R::Element, positions: Range<u64>) {
        let &Self { ring, width, .. } = self;
        if let PowerBase::Small(bases) = self.base {
            let bits = (positions.start * width..positions.end * width).rev();
            return ring.square_repeatedly(
                value,
                &bits.map(|bit| self.factors_for(bases, bit)).collect::<Vec<_>>(),
                None,
            );
        }
        // The squarings up to the next digit that is not zero make one batch.
        let mut squarings = 0;
        for position in positions.clone().rev() {
            squarings += width as usize;
            let has_digit = self.exponents.iter().any(|&(exponent, _)| window_digit(exponent, position, width) != 0);
            if has_digit || position == positions.start || squarings + width as usize > PLAIN.len() {
                ring.square_repeatedly(value, &PLAIN[..std::mem::take(&mut squarings)], None);
            }
            if has_digit {
                self.with_power(position, |power| ring.mul(value, power));
            }
        }
    }
}

static PLAIN: [Factors; 32 * MOST_WINDOW_BITS as usize] = [NO_FACTORS; _];

/// The steps of the whole power, from 1.
impl<R: Ring> Steps<R, 1> for PowerSteps<'_, R> {
    fn step(&self, terms: &mut [R::Element; 1], index: u64) {
        self.take(terms, index..index + 1);
    }

    /// Leading zeros leave 1 as it is, and the first digit is in the table.
    fn take(&self, [value]: &mut [R::Element; 1], indices: Range<u64>) {
        let digits = self.exponents.iter().map(|(exponent, _)| exponent.bits()).max().unwrap_or(0).div_ceil(self.width);
        let mut positions = indices.start..indices.end.min(digits);
        if positions.is_empty() {
            return;
        }
        if positions.end == digits && !self.table.is_empty() {
            positions.end -= 1;
            self.with_power(positions.end, |power| value.clone_from(power));
        }
        self.multiply_in(value, positions);
    }
}
