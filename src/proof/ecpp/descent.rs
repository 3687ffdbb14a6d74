//! The first phase: from n down to a word, through orders with a large probable prime factor.

use super::discriminants::{Discriminant, Discriminants};
use super::failure::Failure;
use super::prover::Prover;
use super::smooth::SmallPrimes;
use super::{orders, square_roots};
use crate::arith::dispatch;
use crate::arith::integer::jacobi;
use crate::arith::integer::natural::residue;
use crate::arith::modular::power::BigPower;
use crate::proof::chain::{Chain, Link, Root};
use crate::runtime::control::Control;
use crate::runtime::parallel;
use crate::runtime::sort::SharedSort;
use num_bigint::BigUint;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

/// With this reach the tables would fill the memory. No prime is expected to come near it.
const MOST_REACH: u32 = 512;
const MOST_REPEATED_REACH: u32 = 32;

/// An order that is waiting for its cofactor to be tested.
struct Candidate {
    link: Link,
    /// How many bits smaller r is than n, less an allowance for the cost of finding the curve.
    merit: i64,
}

/// The search for one link. It is kept, so that it can go on if the next number proves hard.
struct Level {
    n: BigUint,
    reach: u32,
    tried: HashSet<u32>,
    is_square: HashMap<i32, bool>,
    roots: HashMap<i32, BigUint>,
    /// Sorted by merit, with the best last.
    candidates: Vec<Candidate>,
}

struct Descent<'a> {
    prover: &'a Prover<'a>,
    control: Control,
    /// The size of the number at the top of the chain.
    number_bits: u64,
    discriminants: Discriminants,
    small_primes: Arc<SmallPrimes>,
    /// Numbers that were given up on.
    hard: HashSet<BigUint>,
}

pub fn complete(prover: &Prover, chain: &mut Chain, on_progress: &mut dyn FnMut(&Chain)) -> Result<(), Failure> {
    let end_of = |chain: &Chain| chain.links.last().map_or(&chain.number, |link| &link.r).clone();
    let first_bits = end_of(chain).bits();
    if first_bits <= 64 {
        return Ok(());
    }
    let work_below = |bits: u64| (1e6 * (bits as f64 / first_bits as f64).powi(4)) as u64;
    prover.control.begin("choosing the steps", work_below(first_bits));
    let (discriminants, hard) = Default::default();
    let control = prover.control.inner();
    let small_primes = SmallPrimes::for_step(chain.number.bits(), first_bits);
    let mut descent = Descent { prover, control, number_bits: chain.number.bits(), discriminants, small_primes, hard };
    let mut level = Level::new(end_of(chain));
    let mut parents = Vec::new();
    let mut fewest_bits = first_bits;
    while level.n.bits() > 64 {
        if let Some(link) = descent.next_link(&mut level)? {
            let (before, after) = (fewest_bits, fewest_bits.min(link.r.bits()));
            parents.push(std::mem::replace(&mut level, Level::new(link.r.clone())));
            chain.links.push(link);
            on_progress(chain);
            prover.control.advance(work_below(before) - work_below(after))?;
            fewest_bits = after;
            continue;
        }
        // Backtrack, unless this is the top of the chain. Either way the reach doubles, so the search cannot loop.
        if let Some(link) = chain.links.pop() {
            level = parents.pop().map_or_else(|| descent.level_that_found(&link, chain.links.is_empty()), Ok)?;
            descent.hard.insert(link.r);
        }
        level.reach *= 2;
        if level.reach > MOST_REACH {
            return Err(Failure::Stuck("no curve order was found".into()));
        }
    }
    Ok(())
}

impl Level {
    fn new(n: BigUint) -> Self {
        Self {
            n,
            reach: 1,
            tried: HashSet::new(),
            is_square: HashMap::new(),
            roots: HashMap::new(),
            candidates: Vec::new(),
        }
    }

    /// The next untried discriminants whose factors are all squares modulo n, enough to expect
    /// `wanted` orders. No other can succeed.
    fn choose<'a>(&mut self, list: &'a [Discriminant], mut wanted: f64) -> Vec<&'a Discriminant> {
        let mut chosen = Vec::new();
        for discriminant in list {
            let mut is_square = |&factor: &i32| {
                *self.is_square.entry(factor).or_insert_with(|| jacobi::of_small(factor.into(), &self.n) == 1)
            };
            if discriminant.factors.iter().all(&mut is_square) && self.tried.insert(discriminant.size) {
                chosen.push(discriminant);
                wanted -= f64::from(discriminant.twists()) / f64::from(discriminant.degree);
                if wanted <= 0.0 {
                    break;
                }
            }
        }
        chosen
    }

    /// One square root for each factor serves all the discriminants that have it.
    fn orders<'a>(
        &mut self,
        chosen: &[&'a Discriminant],
        control: &Control,
    ) -> Result<Vec<(&'a Discriminant, BigUint)>, Failure> {
        let n = &self.n;
        let mut missing: Vec<i32> =
            chosen.iter().flat_map(|it| &it.factors).copied().filter(|it| !self.roots.contains_key(it)).collect();
        missing.shared_sort();
        missing.dedup();
        let squares: Vec<_> = missing.iter().map(|&factor| (residue(&factor.into(), n), n)).collect();
        self.roots.extend(missing.into_iter().zip(square_roots::of(&squares, control)?));

        let (hasse_bound, roots) = ((n << 2u32).sqrt(), &self.roots);
        let orders_of = |&discriminant: &&'a Discriminant| {
            let root = discriminant
                .factors
                .iter()
                .map(|factor| roots[factor].clone())
                .reduce(|a, b| a * b % n)
                .unwrap_or_default();
            orders::of(n, &hasse_bound, discriminant, root).into_iter().map(move |order| (discriminant, order))
        };
        Ok(if n.bits() > 1000 { parallel::map(chosen, orders_of) } else { chosen.iter().map(orders_of).collect() }
            .into_iter()
            .flatten()
            .collect())
    }
}

impl Descent<'_> {
    /// Repeats the search that an earlier run made for this link, so that a resumed proof backtracks as an
    /// uninterrupted one does. Any other link that the search finds first must have been abandoned by that run.
    fn level_that_found(&mut self, link: &Link, is_top: bool) -> Result<Level, Failure> {
        let mut level = Level::new(link.n.clone());
        while level.reach <= MOST_REPEATED_REACH {
            match self.next_link(&mut level)? {
                Some(found) if found.r == link.r => return Ok(level),
                Some(found) => _ = self.hard.insert(found.r),
                None if is_top => {}
                None => break,
            }
            level.reach *= 2;
        }
        // Another release may have searched in another way.
        Ok(Level::new(link.n.clone()))
    }

    /// `None` when the level's reach is used up.
    fn next_link(&mut self, level: &mut Level) -> Result<Option<Link>, Failure> {
        let bits = level.n.bits();
        if !self.small_primes.are_for_step(self.number_bits, bits) {
            self.small_primes = SmallPrimes::for_step(self.number_bits, bits);
        }
        let list = self.discriminants.list(bits, level.reach);
        let smooth_bits = f64::from(self.small_primes.bound.ilog2());
        // By Mertens' theorem, one cofactor in this many is prime.
        let orders_per_prime = bits as f64 / (1.781 * smooth_bits);
        let mut wanted = 1.5 * orders_per_prime;
        loop {
            let chosen = level.choose(&list, wanted);
            self.add_candidates(level, &chosen)?;
            // A small gain is not worth a link while there are other orders to be had.
            let least_merit = if chosen.is_empty() { i64::MIN } else { (smooth_bits / 2.5) as i64 };
            if let Some(link) = self.best_prime(level, least_merit)? {
                return Ok(Some(link));
            } else if chosen.is_empty() {
                return Ok(None);
            }
            wanted = orders_per_prime;
        }
    }

    fn add_candidates(&self, level: &mut Level, chosen: &[&Discriminant]) -> Result<(), Failure> {
        let orders = level.orders(chosen, &self.control)?;
        let cofactors =
            self.small_primes.cofactors(&orders.iter().map(|(_, order)| order).collect::<Vec<_>>(), &self.control)?;
        let bits = level.n.bits();
        for ((discriminant, order), r) in orders.into_iter().zip(cofactors) {
            // The lower bound puts r above (n^(1/4) + 1)^2, and every format wants s > 1.
            if r.bits() > bits / 2 + 3 && r < order && !self.hard.contains(&r) {
                let merit = bits as i64 - r.bits() as i64 - i64::from(discriminant.degree).pow(2) / 6;
                let roots =
                    discriminant.factors.iter().map(|&of| Root { of, value: level.roots[&of].clone() }).collect();
                level
                    .candidates
                    .push(Candidate { link: Link { n: level.n.clone(), s: order / &r, r, roots, curve: None }, merit });
            }
        }
        level.candidates.shared_sort_by_key(|candidate| candidate.merit);
        Ok(())
    }

    /// The link of highest merit whose r is a probable prime. The result does not depend on the batch size.
    fn best_prime(&self, level: &mut Level, least_merit: i64) -> Result<Option<Link>, Failure> {
        let at_a_time = dispatch::lanes_for::<BigPower>(&level.n) * parallel::threads();
        loop {
            let worthy = level.candidates.iter().rev().take_while(|candidate| candidate.merit >= least_merit);
            let wave: Vec<&BigUint> = worthy.take(at_a_time).map(|candidate| &candidate.link.r).collect();
            if wave.is_empty() {
                return Ok(None);
            }
            for passed in (self.prover.screen)(&wave, &self.control)? {
                if let Some(candidate) = level.candidates.pop().filter(|_| passed) {
                    return Ok(Some(candidate.link));
                }
            }
        }
    }
}
