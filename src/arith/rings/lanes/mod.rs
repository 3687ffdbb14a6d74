//! Montgomery arithmetic with one modulus in each vector lane.
//!
//! AVX2 multiplies limbs of only about 28 bits, so its kernels save work by folding up to about 800 bits, and by
//! Karatsuba's identity from about 930.

mod karatsuba;
mod kernel;
pub mod layout;
mod limbs;
mod rows;
pub mod short;
mod short_kernel;
mod sparse;

use super::ring::{LaneSet, PerLane, Ring, Subtrahend, lanes_where, per_lane};
use crate::arith::cpu::integer_vectors::simd::Simd;
use crate::arith::integer::limbs::{join, low_word, split, word_inverse};
use crate::arith::integer::natural::Natural;
use crate::tuning;
use karatsuba::Karatsuba;
use kernel::{Addend, Kernel};
use layout::Layout;
use limbs::{Limbs, copy_where, lanes_of_zero, one_where, swap_where};
use num_bigint::BigUint;
use sparse::Sparse;
use std::cell::{OnceCell, RefCell};

/// Elements are below 4n, and are x * R modulo n, with R = 2^(width * length) and every limb below
/// 2^width. As R >= 16n, a product of two of them reduces to below 2n, which leaves room to double
/// it. A subtrahend is kept as its negative times 1, about 3n/2 at most, which can be added to a product.
pub struct LaneRing<'a, S: Simd> {
    simd: S,
    layout: Layout,
    moduli: PerLane<&'a BigUint>,
    modulus: Vec<S::Vector>,
    twice_modulus: Vec<S::Vector>,
    four_times_modulus: Vec<S::Vector>,
    negative_inverse: S::Vector,
    folding_table: Vec<[S::Vector; 4]>,
    sparse: Option<Sparse<S>>,
    /// For long moduli.
    karatsuba: Option<Karatsuba<S>>,
    /// All zero between operations.
    columns: RefCell<Vec<S::Vector>>,
    one: OnceCell<Vec<S::Vector>>,
    /// The element R.
    radix: OnceCell<Vec<S::Vector>>,
}

/// Runs `$body` with the instruction set on. Short lengths get a copy each in which the length
/// is a constant, so that the loops unroll and the columns stay in registers.
macro_rules! with_kernel {
    ($ring:ident, |$kernel:ident, $columns:ident, $length:ident| $body:expr) => {
        with_kernel!($ring, |$kernel, $columns, $length| $body, 2 3 4 5 6 7 8 9 10)
    };
    ($ring:ident, |$kernel:ident, $columns:ident, $length:ident| $body:expr, $($short:literal)*) => {
        match $ring.layout.length {
            $($short if const { S::IS_NATIVE } => $ring.simd.with_instructions(#[inline(always)] || {
                let ($kernel, $length) = ($ring.kernel($short), $short);
                let $columns = &mut [$ring.simd.splat(0); 2 * $short];
                $body
            }),)*
            $length => $ring.simd.with_instructions(#[inline(always)] || {
                let $kernel = $ring.kernel($length);
                let $columns = &mut $ring.columns.borrow_mut()[..2 * $length];
                $body
            }),
        }
    };
}

#[inline(never)]
fn transpose<S: Simd>(simd: S, layout: Layout, value: &dyn Fn(usize) -> BigUint) -> Vec<S::Vector> {
    let values: PerLane<BigUint> = (0..S::LANES).map(value).collect();
    let mut digits: PerLane<_> = values.iter().map(|value| split(value, layout.width)).collect();
    let mut limbs = Vec::with_capacity(layout.length);
    simd.with_instructions(
        #[inline(always)]
        || {
            for _ in 0..layout.length {
                limbs.push(simd.gather(|lane| digits[lane].next().unwrap_or(0)));
            }
        },
    );
    limbs
}

fn sparse_form<S: Simd>(simd: S, layout: Layout, moduli: &[&BigUint]) -> Option<Sparse<S>> {
    let width = u64::from(layout.width);
    let low_limbs = (moduli.iter().map(|n| n.twos_in_neighbour()).min()? / width) as usize;
    if layout.length < tuning::LEAST_LIMBS_FOR_SPARSE_LANES || 2 * low_limbs < layout.length {
        return None;
    }
    let top = |lane: usize| (moduli[lane] + 1u32) >> (width * low_limbs as u64);
    let top_limbs = (0..S::LANES).map(|lane| top(lane).bits().div_ceil(width)).max()? as usize;
    Some(Sparse {
        low_limbs,
        top: transpose(simd, Layout { length: top_limbs, ..layout }, &top),
        bias: simd.gather(|lane| if moduli[lane].bit(1) { 0 } else { (1 << width) - 1 }),
    })
}

impl<'a, S: Simd> LaneRing<'a, S> {
    /// `None` if the largest modulus is too large for the lanes.
    pub fn new(simd: S, moduli: PerLane<&'a BigUint>) -> Option<Self> {
        let limb_sum = |n: &BigUint, width: u32| split(n, width).take(n.bits().div_ceil(width.into()) as usize).sum();
        let largest_sum = |width: u32| moduli.iter().map(|n| limb_sum(n, width)).max().unwrap_or(0);
        let layout = Layout::of::<S>(moduli.iter().map(|n| n.bits()).max()?, largest_sum)?;
        let inverse = |lane: usize| word_inverse(low_word(moduli[lane]));
        let double = |a: &[S::Vector]| {
            let mut twice = a.to_vec();
            simd.with_instructions(
                #[inline(always)]
                || Limbs::new(simd, layout.width).add(&mut twice, a),
            );
            twice
        };
        let modulus = transpose(simd, layout, &|lane| moduli[lane].clone());
        let twice_modulus = double(&modulus);
        let negative_inverse = simd.gather(|lane| inverse(lane).wrapping_neg() % (1 << layout.width));
        let sparse = sparse_form(simd, layout, &moduli);
        let mut folding_table = Vec::new();
        if const { !S::SPLITS_PRODUCTS } && sparse.is_none() && tuning::FOLDED_LANE_LIMBS.contains(&layout.length) {
            folding_table = simd.with_instructions(
                #[inline(always)]
                || kernel::folding_table(Limbs::new(simd, layout.width), &modulus, negative_inverse),
            );
        }
        let mut karatsuba = None;
        if const { !S::SPLITS_PRODUCTS } && layout.takes_karatsuba::<S>() {
            karatsuba = Some(Karatsuba::new(simd, layout.width, &modulus, negative_inverse));
        }
        Some(Self {
            simd,
            layout,
            four_times_modulus: double(&twice_modulus),
            modulus,
            twice_modulus,
            negative_inverse,
            folding_table,
            sparse,
            karatsuba,
            columns: RefCell::new(vec![simd.splat(0); 2 * layout.length]),
            one: OnceCell::new(),
            radix: OnceCell::new(),
            moduli,
        })
    }

    #[inline(always)]
    fn kernel(&self, length: usize) -> Kernel<'_, S> {
        // This is a constant in the copies for short lengths, which then have no code for the table.
        let may_fold = !S::SPLITS_PRODUCTS && tuning::FOLDED_LANE_LIMBS.contains(&length);
        Kernel {
            limbs: self.limbs(),
            modulus: &self.modulus[..length],
            negative_inverse: self.negative_inverse,
            folding_table: if may_fold { &self.folding_table } else { &[] },
            sparse: self.sparse.as_ref().filter(|_| length >= tuning::LEAST_LIMBS_FOR_SPARSE_LANES),
        }
    }

    #[inline(always)]
    fn limbs(&self) -> Limbs<S> {
        Limbs::new(self.simd, self.layout.width)
    }

    fn reduce_after(&self, karatsuba: &Karatsuba<S>, result: &mut [S::Vector], addend: Addend<S>) {
        if self.sparse.is_none() {
            return karatsuba.reduce(result, addend);
        }
        self.simd.with_instructions(
            #[inline(always)]
            || {
                let columns = &mut self.columns.borrow_mut()[..];
                karatsuba.write_product(columns);
                self.kernel(self.layout.length).reduce(columns, result, addend);
            },
        );
    }

    fn square_and_double(&self, a: &mut [S::Vector], doubled: LaneSet, addend: Addend<S>) {
        if const { !S::SPLITS_PRODUCTS }
            && let Some(karatsuba) = &self.karatsuba
        {
            karatsuba.square(a);
            self.reduce_after(karatsuba, a, addend);
            if doubled != 0 {
                self.simd.with_instructions(
                    #[inline(always)]
                    || self.limbs().double_where(a, doubled),
                );
            }
            return;
        }
        with_kernel!(self, |kernel, columns, length| {
            kernel.square(columns, &mut a[..length], one_where(self.simd, doubled), addend);
        });
    }

    fn mul_and_add(&self, a: &mut [S::Vector], b: &[S::Vector], addend: Addend<S>) {
        if const { !S::SPLITS_PRODUCTS }
            && let Some(karatsuba) = &self.karatsuba
        {
            karatsuba.mul(a, b);
            return self.reduce_after(karatsuba, a, addend);
        }
        with_kernel!(self, |kernel, columns, length| kernel.mul(columns, &mut a[..length], &b[..length], addend));
    }
}

impl<S: Simd> Ring for LaneRing<'_, S> {
    const LANES: usize = S::LANES;
    type Int = BigUint;
    type Element = Vec<S::Vector>;

    fn bits(&self) -> u64 {
        u64::from(self.layout.width) * self.layout.length as u64
    }

    fn zero(&self) -> Self::Element {
        vec![self.simd.splat(0); self.layout.length]
    }

    fn one(&self) -> Self::Element {
        self.one.get_or_init(|| self.element(|_| BigUint::ONE)).clone()
    }

    fn element_from(&self, value: &dyn Fn(usize) -> BigUint) -> Self::Element {
        transpose(self.simd, self.layout, &|lane| (value(lane) << self.bits()) % self.moduli[lane])
    }

    fn unit_multiple(&self, value: &BigUint) -> Self::Element {
        let limbs = split(value, self.layout.width).take(self.layout.length);
        self.simd.with_instructions(
            #[inline(always)]
            || limbs.map(|limb| self.simd.splat(limb)).collect(),
        )
    }

    fn values(&self, a: &Self::Element) -> PerLane<BigUint> {
        let mut plain = self.zero();
        plain[0] = self.simd.splat(1);
        self.mul(&mut plain, a);
        per_lane::<Self, _>(|lane| {
            join(plain.iter().map(|&limb| self.simd.lane(limb, lane)), self.layout.width) % self.moduli[lane]
        })
    }

    fn mul(&self, a: &mut Self::Element, b: &Self::Element) {
        self.mul_and_add(a, b, None);
    }

    fn square(&self, a: &mut Self::Element) {
        self.square_and_double(a, 0, None);
    }

    fn subtrahend(&self, b: &Self::Element) -> Subtrahend<Self::Element> {
        Subtrahend(self.product(self.negative(b), &self.one()))
    }

    fn square_and_subtract(&self, a: &mut Self::Element, b: &Subtrahend<Self::Element>) {
        self.square_and_double(a, 0, Some(&b.0));
    }

    fn mul_and_subtract(&self, a: &mut Self::Element, b: &Self::Element, c: &Subtrahend<Self::Element>) {
        self.mul_and_add(a, b, Some(&c.0));
    }

    fn sum_of_products(&self, sum: &mut Self::Element, runs: &[[&[Self::Element]; 2]]) {
        let capacity = self.layout.products_per_carry::<S>();
        with_kernel!(self, |kernel, columns, length| kernel.sum_of_products(columns, &mut sum[..length], runs, capacity), 1 2 3 4 5);
        self.mul(
            sum,
            self.radix.get_or_init(|| self.element(|lane| (BigUint::ONE << self.bits()) % self.moduli[lane])),
        );
    }

    fn add(&self, a: &mut Self::Element, b: &Self::Element) {
        self.simd.with_instructions(
            #[inline(always)]
            || self.limbs().add_modulo(a, b, &self.four_times_modulus),
        );
    }

    fn sub(&self, a: &mut Self::Element, b: &Self::Element) {
        self.simd.with_instructions(
            #[inline(always)]
            || self.limbs().subtract(a, b, &self.four_times_modulus),
        );
    }

    #[inline(always)]
    fn square_and_double_where(&self, a: &mut Self::Element, chosen: impl Fn(usize) -> bool) {
        self.square_and_double(a, lanes_where::<Self>(chosen), None);
    }

    fn equal(&self, a: &Self::Element, b: &Self::Element) -> LaneSet {
        let mut difference = self.difference(a.clone(), b);
        self.simd.with_instructions(
            #[inline(always)]
            || {
                for multiple in [&self.twice_modulus, &self.modulus] {
                    self.limbs().subtract(&mut difference, multiple, multiple);
                }
                lanes_of_zero(self.simd, &difference)
            },
        )
    }

    fn copy_lanes(&self, a: &mut Self::Element, b: &Self::Element, chosen: LaneSet) {
        self.simd.with_instructions(
            #[inline(always)]
            || copy_where(self.simd, a, b, chosen),
        );
    }

    #[inline(always)]
    fn swap_where(&self, a: &mut Self::Element, b: &mut Self::Element, chosen: impl Fn(usize) -> bool) {
        let chosen = lanes_where::<Self>(chosen);
        self.simd.with_instructions(
            #[inline(always)]
            || swap_where(self.simd, a, b, chosen),
        );
    }
}
