//! The vector operations that the lane kernel is written in.

/// An instruction set with vectors of 64-bit lanes. A value proves that the CPU has it.
pub trait Simd: Copy {
    const LANES: usize;
    /// Whether a product is split at the limb width into a low and a high half, as IFMA does.
    /// Otherwise [`Self::add_low`] adds the whole product of the low 32 bits of each factor.
    const SPLITS_PRODUCTS: bool;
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

    /// `a` in the lanes where `mask` is all ones, `b` where it is zero.
    #[inline(always)]
    fn select(self, mask: Self::Vector, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        self.xor(b, self.and(mask, self.xor(a, b)))
    }
}

/// The width and the number of limbs for a modulus.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Layout {
    pub width: u32,
    pub length: usize,
}

impl Layout {
    /// The fewest limbs whose columns cannot overflow, if there are any. They are as narrow as that
    /// number allows, which leaves the most room for sums of products.
    ///
    /// Carries are taken once per product. A column then holds, for each limb, two terms from a
    /// doubled square and one from the reduction, each below 2^(2 width), or twice as many below
    /// 2^width where products are split. One more term stands for the carry coming in.
    /// Three spare bits make R >= 8n, which keeps elements below 2n with no final subtraction.
    pub fn of<S: Simd>(bits: u64) -> Option<Self> {
        let widths = if S::SPLITS_PRODUCTS { 52..=52 } else { 26..=30 };
        let layouts = widths.map(|width: u32| Self { width, length: (bits + 3).div_ceil(width.into()) as usize });
        layouts.filter(|layout| layout.products_per_carry::<S>() >= 3).min_by_key(|layout| layout.length)
    }

    /// How many whole products the columns can hold, beside one more term.
    pub fn products_per_carry<S: Simd>(self) -> usize {
        let (terms, term_bits) =
            if S::SPLITS_PRODUCTS { (2 * self.length, self.width) } else { (self.length, 2 * self.width) };
        ((1 << (64 - term_bits)) - 1) / terms
    }
}
