//! Exponents that are read several bits at a time.

use crate::arith::integer::natural::Natural;
use crate::arith::rings::ring::{LaneSet, PerLane, Ring};
use crate::runtime::control::{Control, Stoppable};

pub const MOST_WINDOW_BITS: u64 = 7;

/// The width that needs the fewest products, within a table of 2^27 bits.
pub fn window_bits(exponent_bits: u64, element_bits: u64) -> u64 {
    let affordable = (1..=MOST_WINDOW_BITS).filter(|&window| window == 1 || element_bits << window <= 1 << 27);
    affordable.min_by_key(|&window| (1 << window) + exponent_bits / window).unwrap_or(1)
}

/// Digit `position` of a number in base 2^`width`.
#[inline]
pub fn window_digit<N: Natural>(number: &N, position: u64, width: u64) -> usize {
    if const { N::FITS_REGISTERS } {
        return number.shifted_right(position * width).words().next().unwrap_or(0) as usize % (1 << width);
    }
    (0..width).map(|bit| usize::from(number.bit(position * width + bit)) << bit).sum()
}

/// The bits of the longest.
pub fn longest<N: Natural>(exponents: &[N]) -> u64 {
    exponents.iter().map(N::bits).max().unwrap_or(0)
}

/// Each run of equal exponents, and its lanes. Lanes often hold many bases of one number or two.
pub fn lanes_by_exponent<N: Natural>(exponents: &[N]) -> PerLane<(&N, LaneSet)> {
    let mut sharers: PerLane<(&N, LaneSet)> = PerLane::new();
    for (lane, exponent) in exponents.iter().enumerate() {
        match sharers.last_mut() {
            Some((last, lanes)) if *last == exponent => *lanes |= 1 << lane,
            _ => sharers.push((exponent, 1 << lane)),
        }
    }
    sharers
}

/// The base to the power of each digit.
pub fn window_table<R: Ring>(ring: &R, base: &R::Element, width: u64, control: &Control) -> Stoppable<Vec<R::Element>> {
    let mut pacer = control.pacer(ring.bits(), R::LANES);
    let mut table = vec![base.clone(); 1 << width];
    table[0] = ring.one();
    for digit in 2..table.len() {
        let (below, rest) = table.split_at_mut(digit);
        ring.mul(&mut rest[0], &below[digit - 1]);
        pacer.step()?;
    }
    Ok(table)
}
