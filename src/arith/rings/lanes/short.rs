//! Montgomery arithmetic with a modulus of at most 128 bits in each lane, and no allocation. Products this
//! short wait on latency, so a few vectors are interleaved.

use super::layout::SPARE_BITS;
use super::limbs::{Limbs, copy_where, lanes_of_zero, one_where, swap_where};
use crate::arith::cpu::integer_vectors::simd::Simd;
use crate::arith::integer::limbs::word_inverse;
use crate::arith::integer::natural::Natural;
use crate::arith::rings::ring::{LaneSet, PerLane, Ring, Subtrahend, lanes_where, per_lane};
use std::cell::OnceCell;

const MOST_LIMBS: usize = 5;
/// As in `kernel::folding_table`, all but two of the low columns are folded.
const MOST_FOLDED: usize = MOST_LIMBS - 2;

type Number<S> = [<S as Simd>::Vector; MOST_LIMBS];
type Element<S, const VECTORS: usize> = [Number<S>; VECTORS];
type Columns<S> = [<S as Simd>::Vector; 2 * MOST_LIMBS];

#[derive(Clone, Copy)]
struct Modulus<S: Simd> {
    /// n, 2n and 4n.
    multiples: [Number<S>; 3],
    negative_inverse: S::Vector,
    folding_table: [Number<S>; MOST_FOLDED],
}

/// Elements and subtrahends are as in [`LaneRing`](super::LaneRing).
pub struct ShortLaneRing<S: Simd, const VECTORS: usize> {
    simd: S,
    length: usize,
    moduli: [Modulus<S>; VECTORS],
    one: Element<S, VECTORS>,
    /// The element R.
    radix: OnceCell<Element<S, VECTORS>>,
}

/// Runs `$body` with the instruction set on, in a copy for each length in which that is a constant.
macro_rules! with_limbs {
    ($ring:ident, |$limbs:ident, $length:ident| $body:expr) => {
        if $ring.length == Self::LENGTHS[0] {
            with_limbs!($ring, |$limbs, $length| $body, 0)
        } else {
            with_limbs!($ring, |$limbs, $length| $body, 1)
        }
    };
    ($ring:ident, |$limbs:ident, $length:ident| $body:expr, $index:literal) => {
        $ring.simd.with_instructions(
            #[inline(always)]
            || {
                let ($limbs, $length) = (Limbs::new($ring.simd, Self::WIDTH), Self::LENGTHS[$index]);
                $body
            },
        )
    };
}

#[inline(always)]
fn product<S: Simd>(limbs: Limbs<S>, a: &[S::Vector], b: &[S::Vector]) -> Columns<S> {
    let mut columns = [limbs.simd.splat(0); 2 * MOST_LIMBS];
    let length = a.len();
    each_row!(row < length, {
        for (index, &limb) in b.iter().enumerate() {
            limbs.add_product(&mut columns, row + index, a[row], limb);
        }
    });
    columns
}

#[inline(always)]
fn square<S: Simd>(limbs: Limbs<S>, a: &[S::Vector], doublings: S::Vector) -> Columns<S> {
    let mut columns = [limbs.simd.splat(0); 2 * MOST_LIMBS];
    let (columns_by_one, a_by_one) = (columns.as_chunks_mut().0, a.as_chunks().0);
    super::rows::square::<S, 1>(limbs, columns_by_one, a_by_one, doublings);
    columns
}

impl<S: Simd, const VECTORS: usize> ShortLaneRing<S, VECTORS> {
    const WIDTH: u32 = if S::SPLITS_PRODUCTS { 52 } else { 29 };
    /// The shorter holds all numbers that the exact bases decide.
    const LENGTHS: [usize; 2] = if S::SPLITS_PRODUCTS { [2, 3] } else { [3, 5] };

    /// Takes a modulus for each lane.
    pub fn new(simd: S, moduli: &[u128]) -> Self {
        let bits = moduli.iter().fold(0, |all, n| all | n).bits();
        let is_short = bits + SPARE_BITS <= u64::from(Self::WIDTH) * Self::LENGTHS[0] as u64;
        let zero = [simd.splat(0); MOST_LIMBS];
        let mut ring = Self {
            simd,
            length: Self::LENGTHS[usize::from(!is_short)],
            moduli: [Modulus { multiples: [zero; 3], negative_inverse: zero[0], folding_table: [zero; MOST_FOLDED] };
                VECTORS],
            one: [zero; VECTORS],
            radix: OnceCell::new(),
        };
        for (vector, n) in ring.split(moduli).into_iter().enumerate() {
            let inverse = |lane: usize| word_inverse(moduli[vector * S::LANES + lane] as u64);
            ring.moduli[vector] =
                ring.prepare(n, simd.gather(|lane| inverse(lane).wrapping_neg() % (1 << Self::WIDTH)));
        }

        // No instruction divides more than 128 bits, so the rest of R comes by doubling.
        let exponent = ring.bits().min(127);
        let mut one = ring.split(&per_lane::<Self, _>(|lane| (1 << exponent) % moduli[lane]));
        ring.double(&mut one, ring.bits() - exponent);
        ring.one = one;
        ring
    }

    fn prepare(&self, n: Number<S>, negative_inverse: S::Vector) -> Modulus<S> {
        with_limbs!(self, |limbs, length| {
            let mut modulus = Modulus { multiples: [n; 3], negative_inverse, folding_table: [n; MOST_FOLDED] };
            for index in 1..3 {
                let half = modulus.multiples[index - 1];
                modulus.multiples[index] = half;
                limbs.add(&mut modulus.multiples[index][..length], &half);
            }
            let mut power = [self.simd.splat(0); MOST_LIMBS + 1];
            power[0] = self.simd.splat(1);
            for constant in modulus.folding_table[..length - 2].iter_mut().rev() {
                limbs.divide_by_radix(&mut power, &n[..length], negative_inverse);
                constant.copy_from_slice(&power[..MOST_LIMBS]);
            }
            modulus
        })
    }

    /// The limbs of a value for each lane.
    fn split(&self, values: &[u128]) -> Element<S, VECTORS> {
        let (simd, values) = (self.simd, &values[..Self::LANES]);
        simd.with_instructions(
            #[inline(always)]
            || {
                let mut element = self.zero();
                let length = Self::LENGTHS[1];
                for (vector, number) in element.iter_mut().enumerate() {
                    each_row!(index < length, {
                        let limb = |lane: usize| {
                            values[vector * S::LANES + lane].shifted_right(index as u64 * u64::from(Self::WIDTH))
                        };
                        number[index] = simd.gather(|lane| limb(lane) as u64 % (1 << Self::WIDTH));
                    });
                }
                element
            },
        )
    }

    /// `result = columns / R + addend`.
    #[inline(always)]
    fn reduce(
        &self,
        limbs: Limbs<S>,
        length: usize,
        mut columns: [Columns<S>; VECTORS],
        result: &mut Element<S, VECTORS>,
        addend: Option<&Element<S, VECTORS>>,
    ) {
        let (simd, folded) = (self.simd, length - 2);
        each_row!(vector < VECTORS, {
            let (columns, mut carry) = (&mut columns[vector], simd.splat(0));
            for row in 0..folded {
                let limb = limbs.take_limb(columns[row], &mut carry);
                for (index, &constant) in self.moduli[vector].folding_table[row][..length].iter().enumerate() {
                    limbs.add_product(columns, folded + index, limb, constant);
                }
            }
            columns[folded] = simd.add(columns[folded], carry);
        });
        for row in [folded, folded + 1] {
            each_row!(vector < VECTORS, {
                let modulus = &self.moduli[vector];
                limbs.clear_column(
                    &mut columns[vector][row..],
                    &modulus.multiples[0][..length],
                    modulus.negative_inverse,
                );
            });
        }
        each_row!(vector < VECTORS, {
            let mut carry = simd.splat(0);
            for index in 0..length {
                let column = columns[vector][length + index];
                let sum = if let Some(addend) = addend { simd.add(column, addend[vector][index]) } else { column };
                result[vector][index] = limbs.take_limb(sum, &mut carry);
            }
        });
    }

    fn mul_and_add(&self, a: &mut Element<S, VECTORS>, b: &Element<S, VECTORS>, addend: Option<&Element<S, VECTORS>>) {
        with_limbs!(self, |limbs, length| {
            let mut columns = [[self.simd.splat(0); 2 * MOST_LIMBS]; VECTORS];
            each_row!(vector < VECTORS, {
                columns[vector] = product(limbs, &a[vector][..length], &b[vector][..length]);
            });
            self.reduce(limbs, length, columns, a, addend);
        });
    }

    fn square_and_add(&self, a: &mut Element<S, VECTORS>, doubled: LaneSet, addend: Option<&Element<S, VECTORS>>) {
        with_limbs!(self, |limbs, length| self.square_in(limbs, length, a, doubled, addend));
    }

    #[inline(always)]
    fn square_in(
        &self,
        limbs: Limbs<S>,
        length: usize,
        a: &mut Element<S, VECTORS>,
        doubled: LaneSet,
        addend: Option<&Element<S, VECTORS>>,
    ) {
        let mut columns = [[self.simd.splat(0); 2 * MOST_LIMBS]; VECTORS];
        each_row!(vector < VECTORS, {
            let doublings = one_where(self.simd, doubled >> (vector * S::LANES));
            columns[vector] = square(limbs, &a[vector][..length], doublings);
        });
        self.reduce(limbs, length, columns, a, addend);
    }

    fn double(&self, a: &mut Element<S, VECTORS>, times: u64) {
        with_limbs!(self, |limbs, length| {
            for _ in 0..times {
                each_row!(vector < VECTORS, {
                    let half = a[vector];
                    limbs.add_modulo(&mut a[vector][..length], &half, &self.moduli[vector].multiples[2]);
                });
            }
        });
    }

    /// Brings an element below n, and returns the lanes in which it is zero.
    fn reduce_fully(&self, a: &mut Element<S, VECTORS>) -> LaneSet {
        with_limbs!(self, |limbs, length| {
            let mut zeros = 0;
            for (vector, (a, modulus)) in a.iter_mut().zip(&self.moduli).enumerate() {
                for multiple in [&modulus.multiples[1], &modulus.multiples[0]] {
                    limbs.subtract(&mut a[..length], multiple, multiple);
                }
                zeros |= lanes_of_zero(self.simd, &a[..length]) << (vector * S::LANES);
            }
            zeros
        })
    }

    fn radix(&self) -> &Element<S, VECTORS> {
        self.radix.get_or_init(|| {
            let mut power = self.one;
            self.double(&mut power, 1);
            for index in (0..self.bits().ilog2()).rev() {
                self.square_and_double_where(&mut power, |_| self.bits().bit(index.into()));
            }
            power
        })
    }

    fn swap(&self, a: &mut Element<S, VECTORS>, b: &mut Element<S, VECTORS>, chosen: LaneSet) {
        with_limbs!(self, |limbs, length| {
            for (vector, (a, b)) in a.iter_mut().zip(b).enumerate() {
                swap_where(limbs.simd, &mut a[..length], b, chosen >> (vector * S::LANES));
            }
        });
    }
}

impl<S: Simd, const VECTORS: usize> Ring for ShortLaneRing<S, VECTORS> {
    const LANES: usize = VECTORS * S::LANES;
    type Int = u128;
    type Element = Element<S, VECTORS>;

    fn bits(&self) -> u64 {
        u64::from(Self::WIDTH) * self.length as u64
    }

    #[inline(always)]
    fn zero(&self) -> Element<S, VECTORS> {
        [[self.simd.splat(0); MOST_LIMBS]; VECTORS]
    }

    fn one(&self) -> Element<S, VECTORS> {
        self.one
    }

    fn element_from(&self, value: &dyn Fn(usize) -> u128) -> Element<S, VECTORS> {
        self.product(self.split(&per_lane::<Self, _>(value)), self.radix())
    }

    fn values(&self, a: &Element<S, VECTORS>) -> PerLane<u128> {
        let mut plain = self.product(self.split(&per_lane::<Self, _>(|_| 1)), a);
        self.reduce_fully(&mut plain);
        per_lane::<Self, _>(|lane| {
            let limbs = plain[lane / S::LANES][..self.length].iter().map(|&limb| self.simd.lane(limb, lane % S::LANES));
            limbs.rfold(0, |high, limb| high << Self::WIDTH | u128::from(limb))
        })
    }

    fn mul(&self, a: &mut Element<S, VECTORS>, b: &Element<S, VECTORS>) {
        self.mul_and_add(a, b, None);
    }

    fn square(&self, a: &mut Element<S, VECTORS>) {
        // Most squares are plain, and this copy does nothing else.
        with_limbs!(self, |limbs, length| self.square_in(limbs, length, a, 0, None));
    }

    fn subtrahend(&self, b: &Element<S, VECTORS>) -> Subtrahend<Element<S, VECTORS>> {
        Subtrahend(self.product(self.negative(b), &self.one))
    }

    fn square_and_subtract(&self, a: &mut Element<S, VECTORS>, b: &Subtrahend<Element<S, VECTORS>>) {
        self.square_and_add(a, 0, Some(&b.0));
    }

    fn mul_and_subtract(
        &self,
        a: &mut Element<S, VECTORS>,
        b: &Element<S, VECTORS>,
        c: &Subtrahend<Element<S, VECTORS>>,
    ) {
        self.mul_and_add(a, b, Some(&c.0));
    }

    fn add(&self, a: &mut Element<S, VECTORS>, b: &Element<S, VECTORS>) {
        with_limbs!(self, |limbs, length| {
            for ((a, b), modulus) in a.iter_mut().zip(b).zip(&self.moduli) {
                limbs.add_modulo(&mut a[..length], b, &modulus.multiples[2]);
            }
        });
    }

    fn sub(&self, a: &mut Element<S, VECTORS>, b: &Element<S, VECTORS>) {
        with_limbs!(self, |limbs, length| {
            for ((a, b), modulus) in a.iter_mut().zip(b).zip(&self.moduli) {
                limbs.subtract(&mut a[..length], b, &modulus.multiples[2]);
            }
        });
    }

    #[inline(always)]
    fn square_and_double_where(&self, a: &mut Element<S, VECTORS>, chosen: impl Fn(usize) -> bool) {
        self.square_and_add(a, lanes_where::<Self>(chosen), None);
    }

    fn equal(&self, a: &Element<S, VECTORS>, b: &Element<S, VECTORS>) -> LaneSet {
        let mut difference = *a;
        self.sub(&mut difference, b);
        self.reduce_fully(&mut difference)
    }

    fn copy_lanes(&self, a: &mut Element<S, VECTORS>, b: &Element<S, VECTORS>, chosen: LaneSet) {
        with_limbs!(self, |limbs, length| {
            for (vector, (a, b)) in a.iter_mut().zip(b).enumerate() {
                copy_where(limbs.simd, &mut a[..length], b, chosen >> (vector * S::LANES));
            }
        });
    }

    #[inline(always)]
    fn swap_where(&self, a: &mut Element<S, VECTORS>, b: &mut Element<S, VECTORS>, chosen: impl Fn(usize) -> bool) {
        self.swap(a, b, lanes_where::<Self>(chosen));
    }
}
