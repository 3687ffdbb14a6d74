//! Numbers as rows of balanced digits: a digit in base B lies between about -B/2 and B/2.

use super::rounding::nearest;
use crate::arith::cpu::backend::Backend;
use num_bigint::{BigInt, BigUint, Sign};

/// Columns that are carried at a time, within the first cache.
const BLOCK: usize = 512;

/// One digit for each width. The last is not balanced: it takes all that is left, at most 32 bits.
pub fn split(value: &BigUint, widths: impl ExactSizeIterator<Item = u32>) -> Vec<f64> {
    let (mut halves, last) = (value.iter_u32_digits(), widths.len() - 1);
    let (mut pending, mut pending_bits) = (0i64, 0);
    let digit = |(index, width): (usize, u32)| {
        if pending_bits < width || (index == last && pending_bits < 31) {
            pending += i64::from(halves.next().unwrap_or(0)) << pending_bits;
            pending_bits += 32;
        }
        let digit = if index == last { pending } else { pending << (64 - width) >> (64 - width) };
        (pending, pending_bits) = ((pending - digit) >> width, pending_bits - width);
        digit as f64
    };
    widths.enumerate().map(digit).collect()
}

/// The value of digits or of rounded columns.
pub fn join(digits: &[f64], widths: impl Iterator<Item = u32>) -> BigInt {
    let mut halves = Vec::with_capacity(digits.len() * 3 / 4 + 8);
    let (mut pending, mut pending_bits) = (0i128, 0);
    for (&digit, width) in digits.iter().zip(widths) {
        pending += i128::from(digit as i64) << pending_bits;
        pending_bits += width;
        if pending_bits >= 32 {
            halves.push(pending as u32);
            (pending, pending_bits) = (pending >> 32, pending_bits - 32);
        }
    }
    halves.extend([0, 32, 64].map(|shift| (pending >> shift) as u32));
    let borrowed = (pending < 0).then(|| BigInt::ONE << (32 * halves.len()));
    BigInt::new(Sign::Plus, halves) - borrowed.unwrap_or_default()
}

/// The base of each digit: a power of two, and for the last digit a small multiple of one.
pub struct Layout {
    backend: Backend,
    bases: Vec<f32>,
    top_base: f64,
    least_base: f64,
}

impl Layout {
    pub fn new(backend: Backend, widths: impl Iterator<Item = u32>, top_factor: u64) -> Self {
        let bases: Vec<f32> = widths.map(|width| (1u32 << width) as f32).collect();
        let top_base = f64::from(bases[bases.len() - 1]) * top_factor as f64;
        Self { backend, top_base, least_base: bases.iter().copied().fold(f32::MAX, f32::min).into(), bases }
    }

    pub fn length(&self) -> usize {
        self.bases.len()
    }

    pub fn widths(&self) -> impl ExactSizeIterator<Item = u32> {
        self.bases.iter().map(|&base| (base as u32).trailing_zeros())
    }

    /// Turns integer columns, none above `largest` < 2^53, into digits. Returns the carry out of the top.
    ///
    /// All columns pass their carries on at once, in as many passes as it takes to bring those
    /// below B/16. So a digit may reach 9B/16, and the top one B/2; only zero has all digits zero.
    pub fn carry(&self, columns: &mut [f64], largest: f64) -> f64 {
        let passes = (largest.max(2.0) * 32.0).log(self.least_base).ceil().max(2.0) as usize - 1;
        let (top, rest) = columns[..self.length()].split_last_mut().expect("there are digits");
        *top += self.backend.vectorised(
            #[inline(always)]
            || {
                let (mut carries, mut carry_in) = ([0.0; BLOCK + 1], 0.0);
                for (block, bases) in rest.chunks_mut(BLOCK).zip(self.bases.chunks(BLOCK)) {
                    block[0] += std::mem::take(&mut carry_in);
                    for _ in 0..passes {
                        for ((column, &base), carry) in block.iter_mut().zip(bases).zip(&mut carries[1..]) {
                            // Negating the exponent inverts a power of two.
                            let inverse = f32::from_bits(2 * 1f32.to_bits() - base.to_bits());
                            *carry = nearest(*column * f64::from(inverse));
                            *column -= *carry * f64::from(base);
                        }
                        for (column, carry) in block.iter_mut().zip(&carries) {
                            *column += carry;
                        }
                        carry_in += carries[block.len()];
                    }
                }
                carry_in
            },
        );
        let carry = nearest(*top / self.top_base);
        *top -= carry * self.top_base;
        carry
    }

    /// As [`Self::carry`], where the carry out of the top comes back in at the bottom, times `sign`.
    pub fn carry_around(&self, columns: &mut [f64], largest: f64, sign: f64) {
        let mut carry = sign * self.carry(columns, largest);
        for (digit, &base) in columns.iter_mut().zip(&self.bases) {
            *digit += carry;
            if carry.abs() <= 1.0 {
                break;
            }
            carry = nearest(*digit / f64::from(base));
            *digit -= carry * f64::from(base);
        }
    }

    /// Above any sum of a few digits.
    pub fn digit_bound(&self) -> f64 {
        16.0 * self.least_base
    }
}
