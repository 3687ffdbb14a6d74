//! The portable twin of both instruction sets, for tests: it runs the lane kernel on any CPU, and
//! panics where a column would overflow. Outside tests, the scalar rings are faster than this.

use super::simd::Simd;
use std::array::from_fn;

#[derive(Clone, Copy)]
pub struct Emulated<const SPLITS_PRODUCTS: bool>;

type Vector = [u64; 3];

fn product_of_low_bits(a: u64, b: u64, bits: u32) -> u128 {
    u128::from(a % (1 << bits)) * u128::from(b % (1 << bits))
}

impl<const SPLITS: bool> Simd for Emulated<SPLITS> {
    const LANES: usize = 3;
    const SPLITS_PRODUCTS: bool = SPLITS;
    type Vector = Vector;

    fn with_instructions<T>(self, work: impl FnOnce() -> T) -> T {
        work()
    }

    fn gather(self, value: impl FnMut(usize) -> u64) -> Vector {
        from_fn(value)
    }

    fn lane(self, a: Vector, lane: usize) -> u64 {
        a[lane]
    }

    fn add(self, a: Vector, b: Vector) -> Vector {
        from_fn(|lane| a[lane].strict_add(b[lane]))
    }

    fn sub(self, a: Vector, b: Vector) -> Vector {
        from_fn(|lane| a[lane].wrapping_sub(b[lane]))
    }

    fn and(self, a: Vector, b: Vector) -> Vector {
        from_fn(|lane| a[lane] & b[lane])
    }

    fn xor(self, a: Vector, b: Vector) -> Vector {
        from_fn(|lane| a[lane] ^ b[lane])
    }

    fn shift_left(self, a: Vector, counts: Vector) -> Vector {
        from_fn(|lane| a[lane].strict_mul(1 << counts[lane]))
    }

    fn shift_right(self, a: Vector, counts: Vector) -> Vector {
        from_fn(|lane| a[lane] >> counts[lane])
    }

    fn add_low(self, sum: Vector, a: Vector, b: Vector) -> Vector {
        let low = |a, b| if SPLITS { product_of_low_bits(a, b, 52) % (1 << 52) } else { product_of_low_bits(a, b, 32) };
        self.add(sum, from_fn(|lane| low(a[lane], b[lane]) as u64))
    }

    fn add_high(self, sum: Vector, a: Vector, b: Vector) -> Vector {
        let high = |a, b| if SPLITS { product_of_low_bits(a, b, 52) >> 52 } else { 0 };
        self.add(sum, from_fn(|lane| high(a[lane], b[lane]) as u64))
    }
}
