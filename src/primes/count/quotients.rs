//! Many quotients of one number, as places in a sieve.

use crate::sieve::ranks::Spot;

/// The number of quotients computed at a time, so that they stay in the L1 cache.
pub const BATCH: usize = 512;

/// Below this, the quotient of two integers in floats never rounds up to an integer.
const EXACT_BELOW: u64 = 1 << 53;
/// Adding this to a float below 2^51 in size rounds it to an integer, in the low bits.
const ROUNDER: f64 = (3u64 << 51) as f64;

/// The place of `dividend`/d for each divisor d, in a sieve that starts at `start`. The divisors
/// are below 2^31, and the quotients below 2^51.
#[inline(always)]
pub fn spots<'a>(dividend: u64, divisors: &[u32], start: u64, room: &'a mut [Spot; BATCH]) -> &'a [Spot] {
    let spots = &mut room[..divisors.len()];
    if dividend >= EXACT_BELOW {
        for (spot, &divisor) in spots.iter_mut().zip(divisors) {
            *spot = Spot::at((dividend / u64::from(divisor) - start) as u32);
        }
        return spots;
    }
    for (spot, &divisor) in spots.iter_mut().zip(divisors) {
        let quotient = dividend as f64 / f64::from(divisor as i32);
        let nearest = quotient + ROUNDER;
        let floor = nearest.to_bits() - u64::from(nearest - ROUNDER > quotient);
        *spot = Spot::at((floor as u32).wrapping_sub(start as u32));
    }
    spots
}

/// Ranges from `first` to `last` that start at multiples of `unit`. Most of the work is at the low
/// end, so they start short, and grow up to `longest`.
pub fn growing_ranges(first: u64, last: u64, unit: u64, longest: u64) -> Vec<std::ops::Range<u64>> {
    let mut ranges = Vec::new();
    let mut start = first / unit * unit;
    while start <= last {
        let end = start + (start / 4).min(longest).max(1).next_multiple_of(unit);
        ranges.push(start..end.min(last + 1));
        start = end;
    }
    ranges
}
