//! Finds which prime powers divide the order of one seed.
//!
//! For N - 1 the seed is a base. For N + 1 it is a root of x^2 - P x + 1, whose k-th power is known
//! by the Lucas term V(k), and is 1 modulo a prime exactly if V(k) is 2. Either way the seed is raised
//! to M/(D1 D2 ...) once, and a tree of products leads from there to each power M/Di.

use crate::arith::dispatch::LaneJob;
use crate::arith::integer::limbs::low_word;
use crate::arith::integer::{division, product};
use crate::arith::modular::error_check::{insist, is_checked};
use crate::arith::modular::long_power::checked_power;
use crate::arith::modular::lucas_sequence;
use crate::arith::modular::power::{power, power_of_values};
use crate::arith::modular::power_steps::Base;
use crate::arith::modular::resumable::RingCheckpoint;
use crate::arith::modular::two_powers::two_powers;
use crate::arith::rings::ring::{PerLane, Ring, first_value};
use crate::candidate::{Candidate, Side};
use crate::proof::certificate::OrderFactor;
use crate::runtime::control::{Control, Stoppable};
use num_bigint::BigUint;
use std::ops::Range;

pub struct OrderSearch<'a> {
    pub n: &'a Candidate,
    pub side: Side,
    pub seed: u64,
    /// Each with the greatest depth to look at.
    pub factors: &'a [OrderFactor],
}

#[derive(Debug, PartialEq)]
pub enum Orders {
    /// The M-th power of the seed is not 1, and has these low 64 bits.
    Fails { residue: u64 },
    /// For each factor, the least depth at which the power is not 1, or 0 if there is none. The depths
    /// hold modulo every factor of N if the product is a unit. It is never 0.
    Depths { depths: Vec<u64>, product: BigUint },
}

struct Group<'a, R: Ring> {
    ring: &'a R,
    side: Side,
    identity: R::Element,
}

impl<R: Ring<Int = BigUint>> Group<'_, R> {
    fn is_identity(&self, element: &R::Element) -> bool {
        self.ring.equal(element, &self.identity) != 0
    }

    #[inline(never)]
    fn raise(&self, element: &R::Element, exponent: &BigUint, control: &Control) -> Stoppable<R::Element> {
        match self.side {
            Side::NMinusOne => power(self.ring, element, std::slice::from_ref(exponent), control),
            Side::NPlusOne => lucas_sequence::term(self.ring, element, exponent, control),
        }
    }

    /// The seed to the first exponent, and that to the second. An error here could call a prime
    /// composite, so every step of a large number is checked.
    fn raise_twice(
        &self,
        seed: BigUint,
        [first, second]: [&BigUint; 2],
        control: &Control,
    ) -> Stoppable<[R::Element; 2]> {
        let ring = self.ring;
        if const { R::RUNS_LONG } && self.side == Side::NMinusOne {
            if is_checked(ring) {
                let root = checked_power(ring, &Base::of_value(ring, seed), first, control)?;
                let whole = checked_power(ring, &Base::Element(root.clone()), second, control)?;
                return Ok([root, whole]);
            }
            let root = power_of_values(ring, |_| seed.clone(), std::slice::from_ref(first), control)?;
            return self.raise(&root, second, control).map(|whole| [root, whole]);
        }
        let seed = ring.element(|_| seed.clone());
        let both = |control: &Control| {
            let root = self.raise(&seed, first, control)?;
            self.raise(&root, second, control).map(|whole| [root, whole])
        };
        let mut last = both(control)?;
        if const { R::RUNS_LONG } && is_checked(ring) {
            // Doublings and triplings have no check, but only an error that wipes a term ends in the identity.
            // That cannot call a prime composite.
            let from_scratch = control.clone().with_checkpoints(None);
            insist(control, || {
                if self.is_identity(&last[1]) {
                    return Ok(Some(()));
                }
                let [_, earlier] = std::mem::replace(&mut last, both(&from_scratch)?);
                Ok((ring.equal(&earlier, &last[1]) != 0).then_some(()))
            })?;
        }
        Ok(last)
    }
}

/// A walk through the tree, from its first leaf to its last.
struct Tree<'a, R: Ring> {
    group: &'a Group<'a, R>,
    factors: &'a [OrderFactor],
    /// Each prime to its greatest depth.
    divisors: &'a [BigUint],
    /// Of the leaves that are done.
    depths: Vec<u64>,
    product: R::Element,
    checkpoint: RingCheckpoint<'a, R>,
}

impl<R: Ring<Int = BigUint>> Tree<'_, R> {
    /// `element` is the seed to the power M over the divisors of these leaves. `None` after an error.
    fn walk(&mut self, element: &R::Element, leaves: Range<usize>, control: &Control) -> Stoppable<Option<()>> {
        if leaves.len() == 1 {
            return self.visit(element.clone(), &self.factors[leaves.start], control);
        }
        let middle = leaves.start + leaves.len() / 2;
        let halves = [leaves.start..middle, middle..leaves.end];
        let exponents = [1, 0].map(|other| product::of_numbers(&self.divisors[halves[other].clone()]));
        // The many short powers would push the long ones out of the checkpoint.
        let is_saved = control.checkpoints().is_some() && 16 * exponents[0].bits() >= self.group.ring.bits();
        let mut children = [None, None];
        if self.group.side == Side::NMinusOne && !is_saved && middle > self.depths.len() {
            children = two_powers(self.group.ring, element, exponents.each_ref(), control)?.map(Some);
        }
        let of_powers = if is_saved { control.clone() } else { control.clone().with_checkpoints(None) };
        for ((half, exponent), child) in halves.into_iter().zip(exponents).zip(children) {
            if half.end > self.depths.len() {
                let child = child.map_or_else(|| self.group.raise(element, &exponent, &of_powers), Ok)?;
                if self.walk(&child, half, control)?.is_none() {
                    return Ok(None);
                }
            }
        }
        Ok(Some(()))
    }

    /// The M-th power is known to be 1, so a leaf that does not come to 1 shows an error on its way.
    fn visit(&mut self, mut element: R::Element, factor: &OrderFactor, control: &Control) -> Stoppable<Option<()>> {
        let group = self.group;
        let mut depth = if group.is_identity(&element) { 0 } else { factor.depth };
        let control = &control.clone().with_checkpoints(None);
        while depth > 1 || (depth == 1 && is_checked(group.ring)) {
            let next = group.raise(&element, &factor.prime, control)?;
            if group.is_identity(&next) {
                break;
            } else if depth == 1 {
                return Ok(None);
            }
            element = next;
            depth -= 1;
        }
        if depth > 0 {
            let difference = group.ring.difference(element, &group.identity);
            let product = group.ring.product(self.product.clone(), &difference);
            // Neither is zero, so if their product is, each shares a proper factor with N. Keep one.
            if group.ring.equal(&product, &group.ring.zero()) == 0 {
                self.product = product;
            } else {
                depth = 0;
            }
        }
        self.depths.push(depth);
        if self.checkpoint.is_due() {
            self.checkpoint.save(&self.depths, &[&self.product]);
        }
        Ok(Some(()))
    }
}

impl LaneJob<BigUint> for OrderSearch<'_> {
    type Output = Orders;
    const RUNS_ALONE: bool = true;

    fn modulus(&self) -> &BigUint {
        self.n
    }

    fn candidate(&self) -> Option<&Candidate> {
        Some(self.n)
    }

    fn run<R: Ring<Int = BigUint>>(ring: &R, jobs: &[&Self], control: &Control) -> Stoppable<PerLane<Orders>> {
        let [&OrderSearch { n, side, seed, factors }] = *jobs else { panic!("a search for orders runs alone") };
        let identity = if side == Side::NMinusOne { ring.one() } else { ring.twice(ring.one()) };
        let group = &Group { ring, side, identity };
        let divisors: Vec<BigUint> = factors.iter().map(|factor| product::pow(&factor.prime, factor.depth)).collect();
        let all = product::of_numbers(&divisors);
        let (rest, _) = division::div_rem(&side.of(n), &all);
        let [root, whole] = group.raise_twice(seed % n.value(), [&rest, &all], control)?;
        if !group.is_identity(&whole) {
            return Ok([Orders::Fails { residue: low_word(&first_value(ring, &whole)) }].into_iter().collect());
        }

        let name = if side == Side::NMinusOne { "orders in N-1" } else { "orders in N+1" };
        let inputs = || divisors.iter().cloned().chain([seed.into()]).collect();
        let checkpoint = RingCheckpoint::new(ring, control, name, inputs);
        let saved = checkpoint.restore_any().and_then(|(depths, mut values)| Some((depths, values.pop()?)));
        let (depths, product) = saved.unwrap_or_else(|| (Vec::new(), ring.one()));
        let mut tree = Tree { group, factors, divisors: &divisors, depths, product, checkpoint };
        if tree.depths.len() < factors.len() {
            // After an error, a checkpoint may be what is wrong.
            let from_scratch = control.clone().with_checkpoints(None);
            let mut resuming = Some(control);
            insist(control, || tree.walk(&root, 0..factors.len(), resuming.take().unwrap_or(&from_scratch)))?;
        }
        Ok([Orders::Depths { product: first_value(ring, &tree.product), depths: tree.depths }].into_iter().collect())
    }
}
