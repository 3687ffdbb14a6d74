//! Tries seed after seed, until the orders that they show are enough to decide.

use super::criteria::{Criterion, Parts};
use super::orders::{OrderSearch, Orders};
use crate::arith::dispatch::HasRings;
use crate::arith::integer::natural::Natural;
use crate::arith::integer::{division, roots};
use crate::candidate::{Candidate, Side};
use crate::factor::{PrimePowers, bits_of, product_of};
use crate::methods::fermat::PRP_BASE;
use crate::methods::symbol::jacobi_or_factor;
use crate::proof::certificate::{Neighbours, OrderFactor, Witness};
use crate::runtime::control::{Control, Stop};
use crate::runtime::event::Event;
use crate::runtime::sort::SharedSort;
use crate::tuning::{ORDER_DEPTH_BITS, SPARE_FACTORED_BITS};
use crate::verdict::Evidence;
use num_bigint::BigUint;
use std::collections::BTreeMap;

/// A prime almost always needs only one seed, unless the proof needs every one of its known factors.
const MOST_SEEDS: usize = 40;

/// The known prime factors of each neighbour, with their full exponents. An unused side has none.
#[derive(Default)]
pub struct Factorisations {
    pub minus: PrimePowers,
    pub plus: PrimePowers,
}

impl Factorisations {
    pub fn of_side(side: Side, powers: PrimePowers) -> Self {
        match side {
            Side::NMinusOne => Self { minus: powers, ..Self::default() },
            Side::NPlusOne => Self { plus: powers, ..Self::default() },
        }
    }

    pub fn largest_prime_bits(&self) -> u64 {
        self.minus.keys().chain(self.plus.keys()).map(BigUint::bits).max().unwrap_or(0)
    }

    fn criterion(&self, n: &BigUint) -> Option<Criterion> {
        Parts { minus: product_of(&self.minus), plus: product_of(&self.plus) }.criterion(n)
    }

    /// Whether the factors suffice. Other programs' certificates have no step for less than a third of N.
    pub fn are_enough(&self, n: &BigUint, exponents: Exponents) -> bool {
        self.criterion(n).is_some_and(|it| it != Criterion::ThreeTenths || exponents == Exponents::Any)
    }
}

/// How much of each prime's power a seed must show.
#[derive(Clone, Copy, PartialEq)]
pub enum Exponents {
    /// Any part of the power counts. Then base 3 can be used even where it is a square.
    Any,
    /// Only whole prime powers count, and 2 is always included, as other programs' certificates require.
    Full,
}

/// A proof, or else what shows N composite or leaves it undecided. The factorisations must be enough,
/// and N odd and above 3.
pub fn prove(
    n: &Candidate,
    known: &Factorisations,
    exponents: Exponents,
    control: &Control,
) -> Result<Neighbours, Evidence> {
    let is_combined = !known.minus.is_empty() && !known.plus.is_empty();
    let has_third = known.criterion(n) != Some(Criterion::ThreeTenths);
    let prover = Prover { n, exponents, is_combined, has_third, control };
    let mut parts = Parts { minus: BigUint::ONE, plus: product_of(&known.plus) };
    let mut proof = Neighbours::default();
    if !known.minus.is_empty() {
        proof.minus = prover.prove_minus(&known.minus, &mut parts)?;
    }
    if !known.plus.is_empty() {
        proof.plus = Some(prover.prove_plus(&known.plus, &mut parts)?).filter(|witness| !witness.factors.is_empty());
    }
    let criterion = parts.criterion(n).expect("each side went on until there was one");
    proof.has_three_tenths = criterion == Criterion::ThreeTenths;
    let factor = parts.factor(n, criterion, control)?;
    control.observe(|| Event::FactoredParts {
        minus: parts.minus.clone(),
        plus: parts.plus.clone(),
        cube_root: if let Criterion::CubeRoot(side) = criterion { Some(side) } else { None },
        has_three_tenths: proof.has_three_tenths,
        factor: factor.clone(),
    });
    factor.map_or(Ok(proof), |factor| Err(Evidence::Factor(factor)))
}

fn shown_powers<'a>(factors: impl IntoIterator<Item = &'a OrderFactor>) -> PrimePowers {
    factors.into_iter().map(|factor| (factor.prime.clone(), factor.exponent - factor.depth + 1)).collect()
}

struct Prover<'a> {
    n: &'a Candidate,
    exponents: Exponents,
    is_combined: bool,
    /// Whether a third of N is factored. If so, the 3/10 criterion is not used, since older releases cannot check it.
    has_third: bool,
    control: &'a Control,
}

impl Prover<'_> {
    fn are_enough(&self, parts: &Parts) -> bool {
        parts.criterion(self.n).is_some_and(|it| it != Criterion::ThreeTenths || !self.has_third)
    }

    /// Each base adds to what the earlier ones have shown.
    fn prove_minus(&self, known: &PrimePowers, parts: &mut Parts) -> Result<Vec<Witness>, Evidence> {
        let first = (self.exponents == Exponents::Any).then_some(Ok(PRP_BASE));
        let mut shown: BTreeMap<BigUint, (u64, OrderFactor)> = BTreeMap::new();
        for base in first.into_iter().chain(self.seeds(Side::NMinusOne)).take(MOST_SEEDS) {
            let mut open = known.clone();
            open.retain(|prime, _| shown.get(prime).is_none_or(|(_, factor)| factor.depth > 1));
            let whole = shown_powers(shown.values().map(|(_, factor)| factor).filter(|factor| factor.depth == 1));
            let chosen = self.choose(open, bits_of(&whole));
            let base = base?;
            for factor in self.try_seed(Side::NMinusOne, base, chosen)? {
                if shown.get(&factor.prime).is_none_or(|(_, earlier)| factor.depth < earlier.depth) {
                    shown.insert(factor.prime.clone(), (base, factor));
                }
            }
            parts.minus = product_of(&shown_powers(shown.values().map(|(_, factor)| factor)));
            if self.are_enough(parts) {
                let mut by_base: BTreeMap<u64, Vec<OrderFactor>> = BTreeMap::new();
                shown.into_values().for_each(|(base, factor)| by_base.entry(base).or_default().push(factor));
                return Ok(by_base.into_iter().map(|(base, factors)| self.witness(base, factors)).collect());
            }
        }
        Err(self.last_resort())
    }

    /// A single Lucas sequence must witness all the factors, so each seed starts afresh.
    fn prove_plus(&self, known: &PrimePowers, parts: &mut Parts) -> Result<Witness, Evidence> {
        for p in self.seeds(Side::NPlusOne).take(MOST_SEEDS) {
            let p = p?;
            let factors = self.try_seed(Side::NPlusOne, p, self.choose(known.clone(), 0.0))?;
            parts.plus = product_of(&shown_powers(&factors));
            if self.are_enough(parts) {
                return Ok(self.witness(p, factors));
            }
        }
        Err(self.last_resort())
    }

    fn witness(&self, seed: u64, factors: Vec<OrderFactor>) -> Witness {
        Witness { seed: seed % self.n.value(), factors }
    }

    /// The result when no seed works. A square N has no seeds, so its square root is tried as a factor.
    fn last_resort(&self) -> Evidence {
        roots::exact_square_root(self.n.value()).map_or(Evidence::BeyondMethod, Evidence::Factor)
    }

    /// Seeds that are non-squares in their group if N is prime, and so show the whole power of 2.
    fn seeds(&self, side: Side) -> impl Iterator<Item = Result<u64, Evidence>> {
        // If N is next to a factorial or a primorial, every small number is a square, so large seeds are tried too.
        const LARGE: u64 = 1 << 40;
        let suits = move |seed: u64| {
            Ok(match side {
                Side::NMinusOne => jacobi_or_factor(seed as i64, self.n.value())? == -1,
                Side::NPlusOne => {
                    jacobi_or_factor(seed as i64 - 2, self.n.value())? == 1
                        && jacobi_or_factor(seed as i64 + 2, self.n.value())? == -1
                }
            })
        };
        let seeds = (3..100).chain(LARGE..LARGE + 1000);
        seeds.filter_map(move |seed| suits(seed).map(|suits| suits.then_some(seed)).transpose())
    }

    /// The fewest primes that make up a third of N beside the bits already shown, with some to spare.
    fn choose(&self, open: PrimePowers, mut bits: f64) -> Vec<OrderFactor> {
        let weight = |(prime, exponent): &(BigUint, u64)| roots::log2(prime) * *exponent as f64;
        let mut open: Vec<(BigUint, u64)> = open.into_iter().collect();
        open.shared_sort_by(|a, b| weight(b).total_cmp(&weight(a)));
        let is_full = self.exponents == Exponents::Full;
        let mut chosen = Vec::new();
        for power in open {
            let is_needed = self.is_combined || bits < self.n.bits() as f64 / 3.0 + SPARE_FACTORED_BITS;
            if is_needed || (is_full && power.0 == 2u32.into()) {
                bits += weight(&power);
                let (prime, exponent) = power;
                let depth = if is_full { 1 } else { ORDER_DEPTH_BITS.div_ceil(prime.bits() - 1).min(exponent) };
                chosen.push(OrderFactor { prime, exponent, depth });
            }
        }
        chosen
    }

    /// The factors that the seed shows, with their true depths.
    fn try_seed(&self, side: Side, seed: u64, chosen: Vec<OrderFactor>) -> Result<Vec<OrderFactor>, Evidence> {
        let Self { n, control, .. } = *self;
        let tree_bits: u64 = chosen.iter().map(|factor| factor.prime.bits() * factor.depth).sum();
        let stage = if side == Side::NMinusOne { "N-1 proof" } else { "N+1 proof" };
        control.begin(stage, n.bits() + tree_bits * u64::from(chosen.len().ilog2() + 1));
        let orders = BigUint::run_job(&OrderSearch { n, side, seed, factors: &chosen }, control)?;
        control.observe(|| Event::Seed { side, seed, holds: matches!(orders, Orders::Depths { .. }) });
        let (depths, product) = match orders {
            Orders::Fails { residue } if side == Side::NMinusOne => {
                return Err(Evidence::fermat_residue(seed.into(), residue));
            }
            Orders::Fails { .. } => return Err(Evidence::LucasTerm { p: seed }),
            Orders::Depths { depths, product } => (depths, product),
        };
        let common = product.common_factor(n, control)?;
        if common != BigUint::ONE {
            let is_factor = common != *n.value() && division::remainder(n, &common).bits() == 0;
            return Err(if is_factor { Evidence::Factor(common) } else { Stop::Unreliable.into() });
        }
        let mut shown = Vec::new();
        for (OrderFactor { prime, exponent, .. }, depth) in chosen.into_iter().zip(depths) {
            control.observe(|| Event::OrderFactor { side, prime: prime.clone(), exponent, depth });
            shown.extend((depth > 0).then_some(OrderFactor { prime, exponent, depth }));
        }
        Ok(shown)
    }
}
