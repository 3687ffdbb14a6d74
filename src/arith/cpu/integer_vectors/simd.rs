//! The vector operations that the lane kernel is written in.

/// As `array::from_fn`. The compiler does not always inline that, and its closure then runs without the
/// instruction set.
#[inline(always)]
pub fn array_of<T: Copy, const N: usize>(mut value: impl FnMut(usize) -> T) -> [T; N] {
    let mut values = [value(0); N];
    let mut index = 1;
    while index < N {
        values[index] = value(index);
        index += 1;
    }
    values
}

/// An instruction set with vectors of 64-bit lanes. A value proves that the CPU has it.
pub trait Simd: Copy {
    const LANES: usize;
    /// Whether a product is split at the limb width into a low and a high half, as IFMA does.
    /// Otherwise [`Self::add_low`] adds the whole product of the low 32 bits of each factor.
    const SPLITS_PRODUCTS: bool;
    /// Whether vectors are registers, so that unrolled copies of a kernel repay their compiling.
    const IS_NATIVE: bool = true;
    type Vector: Copy;

    /// Runs an `#[inline(always)]` closure with the instruction set switched on.
    fn with_instructions<T>(self, work: impl FnOnce() -> T) -> T;
    fn gather(self, value: impl FnMut(usize) -> u64) -> Self::Vector;
    fn lane(self, a: Self::Vector, lane: usize) -> u64;
    fn add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn sub(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn and(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn xor(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn shift_left(self, a: Self::Vector, counts: Self::Vector) -> Self::Vector;
    fn shift_right(self, a: Self::Vector, counts: Self::Vector) -> Self::Vector;
    fn add_low(self, sum: Self::Vector, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn add_high(self, sum: Self::Vector, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    #[inline(always)]
    fn splat(self, value: u64) -> Self::Vector {
        self.gather(|_| value)
    }

    /// `sum` plus each `a[i] * b[i]`, where products are not split.
    #[inline(always)]
    fn add_four_products(self, mut sum: Self::Vector, a: [Self::Vector; 4], b: &[Self::Vector; 4]) -> Self::Vector {
        for (a, &b) in a.into_iter().zip(b) {
            sum = self.add_low(sum, a, b);
        }
        sum
    }

    /// `a` in the lanes where `mask` is all ones, `b` where it is zero.
    #[inline(always)]
    fn select(self, mask: Self::Vector, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        self.xor(b, self.and(mask, self.xor(a, b)))
    }
}

/// What it takes to treat the lanes as the limbs of one number.
pub trait AcrossLanes: Simd {
    /// The first `LANES` words, in one load. The compiler may cut a [`Simd::gather`] of them into several.
    fn load(self, words: &[u64]) -> Self::Vector;

    /// All but the lowest `DROPPED` lanes of `below`, followed by the low lanes of `above`.
    fn straddle<const DROPPED: i32>(self, above: Self::Vector, below: Self::Vector) -> Self::Vector;
}

/// Eight lanes with split products, and a bit of a mask for each.
pub trait MaskedLanes: AcrossLanes {
    /// A bit for each lane in which `a` >= `b`.
    fn lanes_at_least(self, a: Self::Vector, b: Self::Vector) -> u8;
    fn increment_where(self, a: Self::Vector, lanes: u8) -> Self::Vector;
}
