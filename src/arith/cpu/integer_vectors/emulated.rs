//! The portable twin of both instruction sets, for tests: it runs the vector kernels on any CPU.
//! Outside tests, the scalar rings are faster than this.

use super::simd::{AcrossLanes, MaskedLanes, Simd, array_of};

#[derive(Clone, Copy)]
pub struct Emulated<const SPLITS_PRODUCTS: bool, const LANES: usize = 3>;

#[inline]
fn product_of_low_bits(a: u64, b: u64, bits: u32) -> u128 {
    u128::from(a % (1 << bits)) * u128::from(b % (1 << bits))
}

impl<const SPLITS: bool, const LANES: usize> Simd for Emulated<SPLITS, LANES> {
    const LANES: usize = LANES;
    const SPLITS_PRODUCTS: bool = SPLITS;
    const IS_NATIVE: bool = false;
    type Vector = [u64; LANES];

    fn with_instructions<T>(self, work: impl FnOnce() -> T) -> T {
        work()
    }

    #[inline]
    fn gather(self, value: impl FnMut(usize) -> u64) -> [u64; LANES] {
        array_of(value)
    }

    fn lane(self, a: [u64; LANES], lane: usize) -> u64 {
        a[lane]
    }

    #[inline]
    fn add(self, a: [u64; LANES], b: [u64; LANES]) -> [u64; LANES] {
        // Karatsuba's sums of whole products may wrap around. A column of split products never does.
        array_of(|lane| if SPLITS { a[lane].strict_add(b[lane]) } else { a[lane].wrapping_add(b[lane]) })
    }

    #[inline]
    fn sub(self, a: [u64; LANES], b: [u64; LANES]) -> [u64; LANES] {
        array_of(|lane| a[lane].wrapping_sub(b[lane]))
    }

    #[inline]
    fn and(self, a: [u64; LANES], b: [u64; LANES]) -> [u64; LANES] {
        array_of(|lane| a[lane] & b[lane])
    }

    #[inline]
    fn xor(self, a: [u64; LANES], b: [u64; LANES]) -> [u64; LANES] {
        array_of(|lane| a[lane] ^ b[lane])
    }

    #[inline]
    fn shift_left(self, a: [u64; LANES], counts: [u64; LANES]) -> [u64; LANES] {
        array_of(|lane| a[lane].strict_mul(1 << counts[lane]))
    }

    #[inline]
    fn shift_right(self, a: [u64; LANES], counts: [u64; LANES]) -> [u64; LANES] {
        array_of(|lane| a[lane] >> counts[lane])
    }

    #[inline]
    fn add_low(self, sum: [u64; LANES], a: [u64; LANES], b: [u64; LANES]) -> [u64; LANES] {
        let low = |a, b| if SPLITS { product_of_low_bits(a, b, 52) % (1 << 52) } else { product_of_low_bits(a, b, 32) };
        self.add(sum, array_of(|lane| low(a[lane], b[lane]) as u64))
    }

    #[inline]
    fn add_high(self, sum: [u64; LANES], a: [u64; LANES], b: [u64; LANES]) -> [u64; LANES] {
        let high = |a, b| if SPLITS { product_of_low_bits(a, b, 52) >> 52 } else { 0 };
        self.add(sum, array_of(|lane| high(a[lane], b[lane]) as u64))
    }
}

impl<const SPLITS: bool, const LANES: usize> AcrossLanes for Emulated<SPLITS, LANES> {
    fn load(self, words: &[u64]) -> Self::Vector {
        self.gather(|lane| words[lane])
    }

    fn straddle<const DROPPED: i32>(self, above: [u64; LANES], below: [u64; LANES]) -> [u64; LANES] {
        array_of(|lane| [below, above].as_flattened()[lane + DROPPED as usize])
    }
}

impl MaskedLanes for Emulated<true, 8> {
    fn lanes_at_least(self, a: [u64; 8], b: [u64; 8]) -> u8 {
        (0..8).map(|lane| u8::from(a[lane] >= b[lane]) << lane).sum()
    }

    fn increment_where(self, a: [u64; 8], lanes: u8) -> [u64; 8] {
        self.add(a, array_of(|lane| u64::from(lanes >> lane & 1)))
    }
}
