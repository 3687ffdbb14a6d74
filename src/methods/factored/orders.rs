//! Finds which prime powers divide the order of one seed.
//!
//! The seed is raised to M/(D1 D2 ...) once, and a tree of products leads from there to each power M/Di.

use crate::arith::dispatch::{LaneJob, Profile};
use crate::arith::integer::limbs::low_word;
use crate::arith::integer::{division, product};
use crate::arith::long_loop::{Guarded, RingCheckpoint, confirmed, is_checked, until_checked};
use crate::arith::modular::group::Group;
use crate::arith::modular::squares::lanes_of_plus_or_minus_two;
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
    /// The prime factors, each with the greatest depth to examine.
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

/// Returns seed^`first` and (seed^`first`)^`second`. An error here could call a prime composite.
fn raise_twice<'a, R: Ring<Int = BigUint>>(
    group: &Group<'a, R>,
    seed: &BigUint,
    [first, second]: [&BigUint; 2],
    control: &Control,
) -> Stoppable<[Guarded<'a, R>; 2]> {
    let both = |control: &Control| {
        let root = group.raise_seed(seed, first, control)?;
        group.raise(&root, second, control).map(|whole| [root, whole])
    };
    if const { R::HAS_SAFEGUARDS } && group.side == Side::NPlusOne && is_checked(group.ring, control) {
        // Doublings and triplings have no error check, but an error can end in the identity only by wiping a term. The
        // walk through the tree detects an error that came after the root.
        let is_certain = |[root, whole]: &[Guarded<R>; 2]| {
            let (ring, root) = (group.ring, root.get(control)?);
            let may_be_wiped = ring.equal(root, &ring.zero()) | lanes_of_plus_or_minus_two(ring, root) != 0;
            Ok(group.is_identity(whole.get(control)?) && !may_be_wiped)
        };
        let agree = |a: &[Guarded<R>; 2], b: &[Guarded<R>; 2]| {
            Ok(a[0].agrees_with(&b[0], control)? && a[1].agrees_with(&b[1], control)?)
        };
        return confirmed(control, both, is_certain, agree);
    }
    both(control)
}

/// A walk through the tree, from its first leaf to its last.
struct Tree<'a, R: Ring> {
    group: &'a Group<'a, R>,
    factors: &'a [OrderFactor],
    /// Each prime to its greatest depth.
    divisors: &'a [BigUint],
    /// The depths found for the leaves visited so far.
    depths: Vec<u64>,
    product: Guarded<'a, R>,
    checkpoint: RingCheckpoint<'a, 'a, R>,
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
                let child = child.map_or_else(|| self.group.raise_in_tree(element, &exponent, &of_powers), Ok)?;
                if self.walk(&child, half, control)?.is_none() {
                    return Ok(None);
                }
            }
        }
        Ok(Some(()))
    }

    /// A Lucas term that was wiped to zero has the order 4, so the leaf of 2 comes to the identity even
    /// after such an error. Its power is therefore taken from the root once more, and joins the product.
    fn confirm_power_of_two(&mut self, root: &Guarded<R>, all: &BigUint, control: &Control) -> Stoppable<()> {
        let (group, ring) = (self.group, self.group.ring);
        let is_two = |factor: &OrderFactor| factor.prime == 2u32.into() && factor.depth > 1;
        let Some(leaf) = self.factors.iter().position(is_two).filter(|&leaf| self.depths[leaf] > 0) else {
            return Ok(());
        };
        let product = Guarded::computed(ring, control, || {
            let power = group.raise_in_tree(root.get(control)?, &(all >> self.depths[leaf]), control)?;
            Ok(ring.product(ring.difference(power, &group.identity()), self.product.get(control)?))
        })?;
        if product.read(control, |product| ring.equal(product, &ring.zero()))? == 0 {
            self.product = product;
        } else {
            self.depths[leaf] = 0;
        }
        Ok(())
    }

    /// Finds a leaf's depth. The M-th power is known to be 1, so a leaf that never reaches 1 shows an error: `None`.
    fn visit(&mut self, element: R::Element, factor: &OrderFactor, control: &Control) -> Stoppable<Option<()>> {
        let (group, ring) = (self.group, self.group.ring);
        let control = &control.clone().with_checkpoints(None);
        let mut element = Guarded::new(ring, control, element);
        let mut depth = if group.is_identity(element.get(control)?) { 0 } else { factor.depth };
        while depth > 1 || (depth == 1 && is_checked(ring, control)) {
            let next = group.raise_in_tree(element.get(control)?, &factor.prime, control)?;
            if group.is_identity(&next) {
                break;
            } else if depth == 1 {
                return Ok(None);
            }
            element = Guarded::new(ring, control, next);
            depth -= 1;
        }
        if depth > 0 {
            let product = Guarded::computed(ring, control, || {
                let difference = ring.difference(element.get(control)?.clone(), &group.identity());
                Ok(ring.product(difference, self.product.get(control)?))
            })?;
            // Neither operand is zero, so if their product is, each shares a proper factor with N. Keep the older.
            if product.read(control, |product| ring.equal(product, &ring.zero()))? == 0 {
                self.product = product;
            } else {
                depth = 0;
            }
        }
        self.depths.push(depth);
        if self.checkpoint.is_due() {
            self.checkpoint.save(&self.depths, &[&self.product], &[])?;
        }
        Ok(Some(()))
    }
}

impl LaneJob<BigUint> for OrderSearch<'_> {
    type Output = Orders;
    const PROFILE: Profile = Profile::Single;

    fn modulus(&self) -> &BigUint {
        self.n
    }

    fn candidate(&self) -> Option<&Candidate> {
        Some(self.n)
    }

    fn run<R: Ring<Int = BigUint>>(ring: &R, jobs: &[&Self], control: &Control) -> Stoppable<PerLane<Orders>> {
        let [&OrderSearch { n, side, seed, factors }] = *jobs else { panic!("a search for orders runs alone") };
        let group = &Group { ring, side };
        let divisors: Vec<BigUint> = factors.iter().map(|factor| product::pow(&factor.prime, factor.depth)).collect();
        let all = product::of_numbers(&divisors);
        let (rest, _) = division::div_rem(&side.of(n), &all);
        let [root, whole] = raise_twice(group, &(seed % n.value()), [&rest, &all], control)?;
        let failing = |whole: &R::Element| (!group.is_identity(whole)).then(|| low_word(&first_value(ring, whole)));
        if let Some(residue) = whole.read(control, failing)? {
            return Ok([Orders::Fails { residue }].into_iter().collect());
        }

        let name = if side == Side::NMinusOne { "orders in N-1" } else { "orders in N+1" };
        let inputs = |_| divisors.iter().cloned().chain([seed.into()]).collect();
        let checkpoint = RingCheckpoint::new(ring, control, name, inputs, &[])?;
        let (depths, product) = match checkpoint.restore()?.and_then(|(depths, mut terms)| Some((depths, terms.pop()?)))
        {
            Some(saved) => saved,
            None => (Vec::new(), Guarded::computed(ring, control, || Ok(ring.one()))?),
        };
        let mut tree = Tree { group, factors, divisors: &divisors, depths, product, checkpoint };
        if tree.depths.len() < factors.len() {
            // After an error, a checkpoint may be what is wrong.
            let from_scratch = control.clone().with_checkpoints(None);
            let mut resuming = Some(control);
            until_checked(control, || {
                tree.walk(root.get(control)?, 0..factors.len(), resuming.take().unwrap_or(&from_scratch))
            })?;
        }
        // A saved list with one entry too many says that the confirmation is done too.
        let is_confirmed = tree.depths.len() > factors.len();
        tree.depths.truncate(factors.len());
        if const { R::HAS_SAFEGUARDS } && side == Side::NPlusOne && is_checked(ring, control) && !is_confirmed {
            tree.confirm_power_of_two(&root, &all, &control.clone().with_checkpoints(None))?;
            if tree.checkpoint.is_due() {
                tree.checkpoint.save(&[&tree.depths[..], &[0]].concat(), &[&tree.product], &[])?;
            }
        }
        let product = tree.product.read(control, |product| first_value(ring, product))?;
        Ok([Orders::Depths { product, depths: tree.depths }].into_iter().collect())
    }
}
