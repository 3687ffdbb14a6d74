//! The types in which the primality tests are written: the modulus n, a base a, and a residue modulo n.
//!
//! A test reads as if it ran on one number. These types hide three things from it:
//!
//! - Each value has one lane for each number that is being tested, so a comparison gives the set of lanes where it
//!   holds.
//! - For a huge modulus, every operation is checked against hardware errors, and long ones save checkpoints.
//! - Under `primality explain`, the values are reported as they are computed.
//!
//! An operation returns an error only if the test is stopped, for example by its time limit.

use super::chains;
use super::gerbicz_li::GerbiczLi;
use super::integers::Integers;
use super::jacobi_check::JacobiCheck;
use super::lucas_sequence;
use super::power::power_of_values;
use super::squares::{self, lanes_of_plus_or_minus_two};
use crate::arith::integer::jacobi;
use crate::arith::integer::natural::Natural;
use crate::arith::long_loop::{Guarded, is_checked, twice};
use crate::arith::rings::ring::{LaneSet, PerLane, Ring, first_value, is_observed, per_lane};
use crate::candidate::Candidate;
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::event::Event;
use num_bigint::BigUint;
use num_traits::{CheckedAdd, One};

/// The odd numbers under test, with the ring that computes modulo them.
pub struct Moduli<'a, R: Ring> {
    ring: &'a R,
    numbers: &'a [&'a Candidate<R::Int>],
    control: &'a Control,
}

impl<'a, R: Ring> Moduli<'a, R> {
    /// The numbers must be the moduli of the ring's lanes.
    pub fn new(ring: &'a R, numbers: &'a [&'a Candidate<R::Int>], control: &'a Control) -> Self {
        Self { ring, numbers, control }
    }

    /// Each value must be below its modulus.
    pub fn base(&'a self, values: &'a [R::Int]) -> Base<'a, R> {
        self.observe(|| Event::Base(values[0].to_big()));
        Base { n: self, values }
    }

    pub fn minus_one(&self) -> Integers<R::Int> {
        Integers(per_lane::<R, _>(|lane| self.numbers[lane].minus(1)))
    }

    /// No modulus may be 2^64 - 1 or 2^128 - 1 in a type of that size. Both are multiples of 5.
    pub fn plus_one(&self) -> Integers<R::Int> {
        let successor = |n: &R::Int| n.checked_add(&R::Int::one()).expect("multiples of 5 are decided earlier");
        Integers(per_lane::<R, _>(|lane| successor(self.numbers[lane])))
    }

    fn residue(&'a self, term: Guarded<'a, R>) -> Residue<'a, R> {
        Residue { n: self, term }
    }

    /// For a short computation, which has no error check of its own.
    #[inline(always)]
    fn computed(&'a self, compute: impl Fn() -> Stoppable<R::Element>) -> Stoppable<Residue<'a, R>> {
        Ok(self.residue(Guarded::computed(self.ring, self.control, compute)?))
    }

    #[inline(always)]
    fn observe(&self, event: impl FnOnce() -> Event) {
        if is_observed::<R>(self.control) {
            self.control.observe(event);
        }
    }
}

/// The lanes in which a Jacobi symbol has each of its three values.
#[derive(Default, PartialEq)]
pub struct JacobiSymbol {
    pub is_zero: LaneSet,
    pub is_one: LaneSet,
    pub is_minus_one: LaneSet,
}

/// The integer from which a test starts. It is not yet a [`Residue`], because small bases have quicker powers.
pub struct Base<'a, R: Ring> {
    n: &'a Moduli<'a, R>,
    values: &'a [R::Int],
}

impl<'a, R: Ring> Base<'a, R> {
    pub fn to_residue(&self) -> Stoppable<Residue<'a, R>> {
        self.n.computed(|| Ok(self.n.ring.element(|lane| self.values[lane].clone())))
    }

    pub fn pow(&self, mut exponent: Integers<R::Int>) -> Stoppable<Residue<'a, R>> {
        let &Moduli { ring, numbers, control } = self.n;
        // Modulo a factor of 2^m - 1, the powers of 2 repeat after m steps.
        for ((exponent, n), base) in exponent.0.iter_mut().zip(numbers).zip(self.values) {
            if let Some(period) = n.period_of_two().filter(|_| base.to_word() == Some(2)) {
                *exponent = exponent.rem_word(period).into();
            }
        }
        Ok(self.n.residue(power_of_values(ring, self.values, &exponent.0, control)?))
    }

    /// (a|n).
    pub fn jacobi_symbol(&self) -> Stoppable<JacobiSymbol> {
        let &Moduli { ring, numbers, control } = self.n;
        twice(ring, control, || {
            let (mut lanes, mut lane) = (JacobiSymbol::default(), 0);
            jacobi::of_pairs(self.values, numbers, control, |symbol| {
                self.n.observe(|| Event::JacobiSymbol(symbol));
                lanes.is_zero |= LaneSet::from(symbol == 0) << lane;
                lanes.is_one |= LaneSet::from(symbol == 1) << lane;
                lanes.is_minus_one |= LaneSet::from(symbol == -1) << lane;
                lane += 1;
            })?;
            Ok(lanes)
        })
    }
}

/// An integer modulo n.
pub struct Residue<'a, R: Ring> {
    n: &'a Moduli<'a, R>,
    term: Guarded<'a, R>,
}

impl<'a, R: Ring> Residue<'a, R> {
    pub fn is_one(&self) -> Stoppable<LaneSet> {
        self.read(|ring, x| ring.equal(x, &ring.one()))
    }

    pub fn is_minus_one(&self) -> Stoppable<LaneSet> {
        self.read(|ring, x| ring.equal(x, &ring.negative(&ring.one())))
    }

    pub fn is_zero(&self) -> Stoppable<LaneSet> {
        self.read(|ring, x| ring.equal(x, &ring.zero()))
    }

    pub fn equals(&self, other: &Self) -> Stoppable<LaneSet> {
        twice(self.n.ring, self.n.control, || Ok(self.n.ring.equal(self.element()?, other.element()?)))
    }

    pub fn negative(&self) -> Stoppable<Self> {
        self.n.computed(|| Ok(self.n.ring.negative(self.element()?)))
    }

    pub fn minus(&self, other: &Self) -> Stoppable<Self> {
        self.n.computed(|| Ok(self.n.ring.difference(self.element()?.clone(), other.element()?)))
    }

    pub fn minus_two(&self) -> Stoppable<Self> {
        self.n.computed(|| Ok(self.n.ring.difference(self.element()?.clone(), &self.n.ring.two())))
    }

    pub fn times(&self, other: &Self) -> Stoppable<Self> {
        self.n.computed(|| Ok(self.n.ring.product(self.element()?.clone(), other.element()?)))
    }

    /// Whether -1 is among the first `count` terms of x, x^2, x^4 and so on.
    pub fn squares_reach_minus_one(self, count: Integers<u64>) -> Stoppable<LaneSet> {
        // The squares of 1 are all 1, so they are not computed.
        let is_one = self.is_one()?;
        if is_one != 0 {
            self.show(|power| Event::Strong { r: 0, power })?;
        }
        squares::meet_minus_one(self.n.ring, self.term, &count.unless(is_one).0, self.n.control)
    }

    /// Whether 0 is among the first `count` terms of the sequence that starts at x and goes from each u to u^2 - 2.
    pub fn squares_minus_two_reach_zero(self, count: Integers<u64>) -> Stoppable<LaneSet> {
        squares::meet_zero(self.n.ring, self.term, &count.0, self.n.control)
    }

    /// V(k) and V(k+1), in either order, in the Lucas sequence with this residue as P and with Q = 1.
    pub fn consecutive_lucas_terms(&self, k: Integers<R::Int>) -> Stoppable<[Self; 2]> {
        let &Moduli { ring, control, .. } = self.n;
        let [even, odd] = lucas_sequence::ladder(ring, &self.term, &k.0, control)?;
        if is_observed::<R>(control) {
            let mut pair = [even.get(control)?, odd.get(control)?].map(|term| first_value(ring, term));
            pair.rotate_left(k.0[0].bit(0).into());
            control.observe(|| Event::LucasPair(pair));
        }
        Ok([self.n.residue(even), self.n.residue(odd)])
    }

    /// The low 64 bits of the least value that is not negative. Other programs call them the residue of a test.
    pub fn low_bits(&self) -> Stoppable<PerLane<u64>> {
        self.read(|ring, x| ring.values(x).iter().map(|value| value.words().next().unwrap_or(0)).collect())
    }

    /// Reports the value to `primality explain`.
    #[inline(always)]
    pub fn show(&self, event: impl FnOnce(BigUint) -> Event) -> Stoppable<()> {
        if is_observed::<R>(self.n.control) {
            let value = first_value(self.n.ring, self.element()?);
            self.n.control.observe(|| event(value));
        }
        Ok(())
    }

    #[inline(always)]
    fn element(&self) -> Stoppable<&R::Element> {
        self.term.get(self.n.control)
    }

    #[inline(always)]
    fn read<T: PartialEq>(&self, conclude: impl Fn(&R, &R::Element) -> T) -> Stoppable<T> {
        self.term.read(self.n.control, |x| conclude(self.n.ring, x))
    }
}

/// The long sequences of the tests for special forms.
impl<R: Ring<Int = BigUint>> Residue<'_, R> {
    /// V(k) for an odd k, in the Lucas sequence with this residue as P and with Q = 1.
    pub fn lucas_term_at_odd_index(self, k: Integers<BigUint>) -> Stoppable<Self> {
        // The ladder would take several times the memory that the rest of a Lucas-Lehmer test does.
        if k.0.iter().all(BigUint::is_one) {
            return Ok(self);
        }
        let [_, odd] = lucas_sequence::ladder(self.n.ring, &self.term, &k.0, self.n.control)?;
        Ok(self.n.residue(odd))
    }

    /// Replaces x by x^2, `count` times.
    pub fn square_repeatedly(self, count: Integers<u64>) -> Stoppable<Self> {
        let &Moduli { ring, control, .. } = self.n;
        let check = |steps| GerbiczLi::of_squares(ring, steps);
        Ok(self.n.residue(chains::last_terms(ring, self.term, &count.0, false, &check, control)?))
    }

    /// Replaces x by x^2 - 2, `count` times. x must be a term of a Lucas sequence with (P^2 - 4|n) = -1.
    pub fn square_minus_two_repeatedly(self, count: Integers<u64>) -> Stoppable<Self> {
        let &Moduli { ring, numbers, control } = self.n;
        let check = |steps| JacobiCheck { ring, numbers, steps };
        Ok(self.n.residue(chains::last_terms(ring, self.term, &count.0, true, &check, control)?))
    }

    /// For the result of [`Self::square_minus_two_repeatedly`] on a huge number: whether it is 2 or -2. A hardware
    /// error that sets a term to zero leads to those values, and the error check cannot detect it.
    pub fn may_follow_hardware_error(&self) -> Stoppable<LaneSet> {
        if const { R::HAS_SAFEGUARDS } && is_checked(self.n.ring, self.n.control) {
            return self.read(lanes_of_plus_or_minus_two);
        }
        Ok(0)
    }
}
