//! The modular ring that every test is written against.

use crate::arith::cpu::float_vectors;
use crate::arith::integer::natural::Natural;
use crate::runtime::control::Control;
use arrayvec::ArrayVec;
use num_bigint::BigUint;
use num_traits::One;
use xxhash_rust::xxh3::xxh3_64;

pub const MAX_LANES: usize = 16;

/// One value for each lane of a ring.
pub type PerLane<T> = ArrayVec<T, MAX_LANES>;

/// A set of lanes: bit `i` stands for lane `i`.
pub type LaneSet = u32;

/// For a ring that batches its squarings: what the square in each lane is multiplied by, from 1 to 7.
pub type Factors = [u8; float_vectors::MOST_LANES];
pub const NO_FACTORS: Factors = [1; _];

/// An element that a loop subtracts from its products, in the form that its ring does this with.
pub struct Subtrahend<E>(pub(super) E);

/// The integers modulo an odd n > 1, in one lane or in several with a modulus each.
///
/// Operations work in place, so that a loop allocates nothing. Elements are in the ring's own
/// form, which need not be unique: compare them with [`Ring::equal`].
pub trait Ring: Sized {
    const LANES: usize;
    /// Whether [`Self::square_repeatedly`] is quicker than one squaring at a time.
    const BATCHES_SQUARINGS: bool = false;
    /// Whether a test can take hours, so that its loops save checkpoints and are checked for errors.
    const HAS_SAFEGUARDS: bool = false;
    type Int: Natural;
    type Element: Clone;

    /// The size of the largest modulus.
    fn bits(&self) -> u64;
    fn zero(&self) -> Self::Element;
    fn one(&self) -> Self::Element;
    /// The element with the given value in each lane, which must be below that lane's modulus.
    #[inline(always)]
    fn element(&self, value: impl Fn(usize) -> Self::Int) -> Self::Element {
        self.element_from(&value)
    }
    /// [`Self::element`], compiled once for all callers.
    fn element_from(&self, value: &dyn Fn(usize) -> Self::Int) -> Self::Element;
    /// The least non-negative value in each lane.
    fn values(&self, a: &Self::Element) -> PerLane<Self::Int>;

    /// `value` times a unit that depends on the ring alone, for a value below every modulus. Where
    /// only common factors matter, this spares the division in [`Self::element`].
    fn unit_multiple(&self, value: &Self::Int) -> Self::Element {
        self.element(|_| value.clone())
    }

    fn mul(&self, a: &mut Self::Element, b: &Self::Element);
    fn square(&self, a: &mut Self::Element);
    fn add(&self, a: &mut Self::Element, b: &Self::Element);
    fn sub(&self, a: &mut Self::Element, b: &Self::Element);
    /// Squares every lane and then doubles the chosen ones: one step of a power of two.
    fn square_and_double_where(&self, a: &mut Self::Element, chosen: impl Fn(usize) -> bool);
    fn equal(&self, a: &Self::Element, b: &Self::Element) -> LaneSet;

    #[inline(always)]
    fn copy_where(&self, a: &mut Self::Element, b: &Self::Element, chosen: impl Fn(usize) -> bool) {
        self.copy_lanes(a, b, lanes_where::<Self>(chosen));
    }

    /// The default is right for rings of one lane only.
    #[inline(always)]
    fn copy_lanes(&self, a: &mut Self::Element, b: &Self::Element, chosen: LaneSet) {
        const { assert!(Self::LANES == 1) };
        if contains(chosen, 0) {
            a.clone_from(b);
        }
    }

    /// The default is right for rings of one lane only.
    #[inline(always)]
    fn swap_where(&self, a: &mut Self::Element, b: &mut Self::Element, chosen: impl Fn(usize) -> bool) {
        const { assert!(Self::LANES == 1) };
        if chosen(0) {
            std::mem::swap(a, b);
        }
    }

    fn subtrahend(&self, b: &Self::Element) -> Subtrahend<Self::Element> {
        Subtrahend(b.clone())
    }

    /// a^2 - b, for a ring that can do both in one pass.
    #[inline(always)]
    fn square_and_subtract(&self, a: &mut Self::Element, b: &Subtrahend<Self::Element>) {
        self.square(a);
        self.sub(a, &b.0);
    }

    /// a b - c, likewise.
    #[inline(always)]
    fn mul_and_subtract(&self, a: &mut Self::Element, b: &Self::Element, c: &Subtrahend<Self::Element>) {
        self.mul(a, b);
        self.sub(a, &c.0);
    }

    /// For each of the factors, `a` becomes its square times those, less the subtrahend. A ring that does
    /// not batch its squarings takes only [`NO_FACTORS`].
    fn square_repeatedly(
        &self,
        a: &mut Self::Element,
        factors: &[Factors],
        subtrahend: Option<&Subtrahend<Self::Element>>,
    ) {
        for &factors in factors {
            assert_eq!(factors, NO_FACTORS);
            match subtrahend {
                Some(subtrahend) => self.square_and_subtract(a, subtrahend),
                None => self.square(a),
            }
        }
    }

    /// Says that `a` and its copies take part in several products before they change. A ring of transforms
    /// then transforms it only once, in two to four times its memory.
    #[inline(always)]
    fn keep_transformed(&self, _a: &mut Self::Element) {}

    /// Says whether a check will find any wrong product from here on. While one will, a ring of transforms
    /// may measure the rounding of only some.
    #[inline(always)]
    fn set_guarded(&self, _is_guarded: bool) {}

    /// A digest of the element as it lies in memory.
    fn fingerprint(&self, a: &Self::Element) -> u64 {
        let words = self.values(a).iter().flat_map(|value| value.words()).collect::<Vec<u64>>();
        xxh3_64(bytemuck::cast_slice(&words))
    }

    /// The lanes in which two elements that the same operation has made are alike. It may miss other equal
    /// ones, and so is quick in every ring.
    fn identical(&self, a: &Self::Element, b: &Self::Element) -> LaneSet {
        self.equal(a, b)
    }

    fn equal_in_all_lanes(&self, a: &Self::Element, b: &Self::Element) -> bool {
        self.equal(a, b) == lanes_where::<Self>(|_| true)
    }

    #[inline(always)]
    fn two(&self) -> Self::Element {
        let mut two = self.one();
        self.add(&mut two, &self.one());
        two
    }

    /// Each lane's base to that lane's exponent, for a ring that has a quicker way than the general loop.
    #[inline(always)]
    fn quick_power(&self, _bases: &[Self::Int], _exponents: &[Self::Int]) -> Option<Self::Element> {
        None
    }

    /// Likewise for the ladder of `lucas_sequence`, with its P and its bits that say when the terms change places.
    #[inline(always)]
    fn quick_lucas_ladder(&self, _p: &Self::Element, _swaps: &[Self::Int]) -> Option<[Self::Element; 2]> {
        None
    }

    /// The sum over all runs (a, b) of the products of `a` with `b` in reverse order.
    fn sum_of_products(&self, sum: &mut Self::Element, runs: &[[&[Self::Element]; 2]]) {
        let pairs = runs.iter().flat_map(|[a, b]| a.iter().zip(b.iter().rev()));
        *sum = pairs.fold(self.zero(), |sum, (a, b)| self.sum(sum, &self.product(a.clone(), b)));
    }

    fn negative(&self, a: &Self::Element) -> Self::Element {
        let mut negative = self.zero();
        self.sub(&mut negative, a);
        negative
    }

    // These take and return their first operand, so that formulas read as they are written.

    #[inline(never)]
    fn sum(&self, mut a: Self::Element, b: &Self::Element) -> Self::Element {
        self.add(&mut a, b);
        a
    }

    #[inline(never)]
    fn difference(&self, mut a: Self::Element, b: &Self::Element) -> Self::Element {
        self.sub(&mut a, b);
        a
    }

    #[inline(never)]
    fn product(&self, mut a: Self::Element, b: &Self::Element) -> Self::Element {
        self.mul(&mut a, b);
        a
    }

    #[inline(never)]
    fn squared(&self, mut a: Self::Element) -> Self::Element {
        self.square(&mut a);
        a
    }

    fn twice(&self, a: Self::Element) -> Self::Element {
        self.sum(a.clone(), &a)
    }
}

#[inline(always)]
pub fn per_lane<R: Ring, T>(mut value: impl FnMut(usize) -> T) -> PerLane<T> {
    // Only word rings are quick enough to repay a copy of the loop for each caller.
    if const { R::Int::FITS_REGISTERS } {
        (0..R::LANES).map(value).collect()
    } else {
        collect_lanes(R::LANES, &mut value)
    }
}

#[inline(never)]
fn collect_lanes<T>(lanes: usize, value: &mut dyn FnMut(usize) -> T) -> PerLane<T> {
    (0..lanes).map(value).collect()
}

#[inline(always)]
pub fn lanes_where<R: Ring>(chosen: impl Fn(usize) -> bool) -> LaneSet {
    let mut set = 0;
    for lane in 0..R::LANES {
        set |= LaneSet::from(chosen(lane)) << lane;
    }
    set
}

#[inline(always)]
pub fn contains(set: LaneSet, lane: usize) -> bool {
    set >> lane & 1 == 1
}

/// An observed test runs one job at a time, so wider rings have no code for it.
#[inline(always)]
pub fn is_observed<R: Ring>(control: &Control) -> bool {
    R::LANES == 1 && control.is_observed()
}

#[cold]
#[inline(never)]
pub fn first_value<R: Ring>(ring: &R, element: &R::Element) -> BigUint {
    ring.values(element).swap_remove(0).into()
}

pub fn moduli<R: Ring>(ring: &R) -> PerLane<R::Int> {
    ring.values(&ring.negative(&ring.one())).into_iter().map(|below| below + R::Int::one()).collect()
}
