//! Step 4: factors the candidates of a family of polynomials, and keeps those that are smooth but for one or two large
//! primes.
//!
//! A prime divides Q(x) exactly if x is one of its roots, so vectors find the divisors before any division is made.

use super::factor_base::{FIRST_ODD, FactorBase, FactorIndex, MINUS_ONE, TWO};
use super::polynomials::Polynomial;
use super::relations::{NO_PRIME, Relation};
use super::sieving::{Plan, Sieve};
use super::three_words::ThreeWords;
use crate::arith::cpu::backend::Backend;
use crate::arith::cpu::sieve_roots::GROUP;
use crate::arith::integer::natural::Natural;
use crate::arith::integer::residues::each;
use crate::factor::words::{self, WordTest};
use crate::runtime::control::{Control, Stoppable};
use crate::tuning::SieveParameters;
use std::array::from_fn;

/// The logarithms are rounded and leave out prime powers, so a candidate may seem so many bits too large.
const BITS_OF_DOUBT: u32 = 1;
const POLYNOMIALS_BETWEEN_CHECKS: usize = 64;

/// Multiplying by 1/p modulo 2^32 maps the multiples of p, and nothing else, onto their quotients.
struct Divisors {
    primes: [u32; GROUP],
    inverses: [u32; GROUP],
    largest_quotients: [u32; GROUP],
}

impl Divisors {
    /// Whether the place is one of the two roots of the prime in this lane.
    #[inline(always)]
    fn divides(&self, lane: usize, place: u32, [first, second]: [&[u32; GROUP]; 2]) -> bool {
        let quotient = |root: u32| (place + self.primes[lane] - root).wrapping_mul(self.inverses[lane]);
        quotient(first[lane]).min(quotient(second[lane])) <= self.largest_quotients[lane]
    }
}

/// A bit for each lane that is chosen.
#[inline(always)]
fn lanes_where(is_chosen: impl Fn(usize) -> bool) -> u32 {
    (0..GROUP).fold(0, |lanes, lane| lanes | if is_chosen(lane) { 1 << lane } else { 0 })
}

pub struct Collector<'a> {
    base: &'a FactorBase,
    pub plan: Plan,
    /// For the primes below the large ones of the plan.
    divisors: Vec<Divisors>,
    /// The logarithms of the primes that are not sieved, and zeros to the end of their last group.
    unsieved_logs: Vec<[u32; GROUP]>,
    large_prime_bound: u64,
    /// If two large primes are allowed, this bounds their product. Otherwise it equals the bound on one.
    cofactor_bound: u64,
    are_prime: WordTest,
}

impl<'a> Collector<'a> {
    pub fn new(base: &'a FactorBase, parameters: &SieveParameters, are_prime: WordTest) -> Self {
        let largest = u64::from(base.largest_prime());
        let large_prime_bound = largest * largest.min(parameters.large_prime_ratio.into());
        let of_two = (large_prime_bound as f64).powf(parameters.cofactor_power) as u64;
        let cofactor_bound = if of_two > 8 * largest * largest { of_two } else { large_prime_bound };
        let plan = Plan::new(base, parameters, (cofactor_bound as f64).log2());
        let divisors = |start: usize| Divisors {
            primes: from_fn(|lane| base.primes[start + lane]),
            inverses: from_fn(|lane| base.inverses[start + lane] as u32),
            largest_quotients: from_fn(|lane| u32::MAX / base.primes[start + lane]),
        };
        let log = |index: usize| {
            if index < plan.first_sieved { f64::from(base.primes[index] + 1).log2().round() as u32 } else { 0 }
        };
        Self {
            base,
            divisors: (0..plan.first_large).step_by(GROUP).map(divisors).collect(),
            unsieved_logs: (0..plan.first_sieved)
                .step_by(GROUP)
                .map(|start| from_fn(|lane| log(start + lane)))
                .collect(),
            plan,
            large_prime_bound,
            cofactor_bound,
            are_prime,
        }
    }

    pub fn allows_two_large_primes(&self) -> bool {
        self.cofactor_bound > self.large_prime_bound
    }

    /// The relations of all the polynomials whose A has the primes with these indices.
    pub fn relations_of(&self, indices: &[usize], sieve: &mut Sieve, control: &Control) -> Stoppable<Vec<Relation>> {
        let half_interval = self.plan.interval as u64 / 2;
        let mut polynomial = Polynomial::first(self.base, indices, half_interval, &mut sieve.tables);
        let (mut candidates, mut factors, mut found) = (Vec::new(), Vec::new(), Vec::new());
        Backend::active().vectorised(
            #[inline(always)]
            || {
                for number in 0..polynomial.family_size() {
                    sieve.run(self.base, &self.plan, polynomial.advance_to(number));
                    sieve.find_candidates(&self.plan, &mut candidates);
                    for &(place, sieved_bits) in &candidates {
                        let (y, value) = polynomial.at(i64::from(place) - half_interval as i64);
                        if self.is_promising(sieve, place, value.magnitude(), sieved_bits)
                            && let Some(cofactor) = self.divide(sieve, &polynomial, place, value, &mut factors)
                        {
                            let relation = Relation {
                                root: y.magnitude(),
                                factors: factors[..].into(),
                                large_primes: [NO_PRIME; 2],
                            };
                            found.push((relation, cofactor));
                        }
                    }
                    if number % POLYNOMIALS_BETWEEN_CHECKS == 0 {
                        control.check_for_stop()?;
                    }
                }
                Stoppable::Ok(())
            },
        )?;
        Ok(self.with_large_primes(found))
    }

    /// Whether the primes that were not sieved make up what the value still lacks.
    #[inline(always)]
    fn is_promising(&self, sieve: &Sieve, place: u32, value: ThreeWords, sieved_bits: u8) -> bool {
        let [first, second] = [0, 1].map(|which| sieve.tables.roots[which].as_chunks().0);
        let mut smooth_bits = u32::from(sieved_bits) + value.0[0].trailing_zeros();
        for (((divisors, logs), first), second) in self.divisors.iter().zip(&self.unsieved_logs).zip(first).zip(second)
        {
            for (lane, &log) in logs.iter().enumerate() {
                smooth_bits += if divisors.divides(lane, place, [first, second]) { log } else { 0 };
            }
        }
        value.bits() <= smooth_bits + self.cofactor_bound.ilog2() + 1 + BITS_OF_DOUBT
    }

    /// Replaces `factors` by those of A times the value. Returns the cofactor, if it is small enough.
    #[inline(always)]
    fn divide(
        &self,
        sieve: &Sieve,
        polynomial: &Polynomial,
        place: u32,
        value: ThreeWords,
        factors: &mut Vec<FactorIndex>,
    ) -> Option<u64> {
        // The value is a multiple of 4. It is 0 only if k n is a square.
        let twos = Some(value.0[0].trailing_zeros()).filter(|&twos| twos < u64::BITS)?;
        factors.clear();
        factors.extend(value.is_negative().then_some(MINUS_ONE));
        factors.extend(std::iter::repeat_n(TWO, twos as usize));
        factors.extend(polynomial.indices.iter().map(|&index| index as FactorIndex + FIRST_ODD));
        let mut rest = value.magnitude().shifted_right(twos);
        let mut divide_by = |index: usize| {
            while let Some(quotient) = rest.exact_quotient(self.base.primes[index].into(), self.base.inverses[index]) {
                factors.push(index as FactorIndex + FIRST_ODD);
                rest = quotient;
            }
        };
        polynomial.indices.iter().for_each(|&index| divide_by(index));
        let [first, second] = [0, 1].map(|which| sieve.tables.roots[which].as_chunks().0);
        for (group, ((divisors, first), second)) in self.divisors.iter().zip(first).zip(second).enumerate() {
            for lane in each(lanes_where(|lane| divisors.divides(lane, place, [first, second]))) {
                divide_by(group * GROUP + lane);
            }
        }
        let is_here = |hit: u32| hit & 0xFFFF == place;
        let (groups, last_hits) = sieve.hits().as_chunks::<GROUP>();
        for hits in groups {
            for lane in each(lanes_where(|lane| is_here(hits[lane]))) {
                divide_by((hits[lane] >> 16) as usize);
            }
        }
        last_hits.iter().filter(|&&hit| is_here(hit)).for_each(|&hit| divide_by((hit >> 16) as usize));
        // A cofactor below the square of the largest prime is itself prime.
        let could_split = |cofactor: u64| cofactor > u64::from(self.base.largest_prime()).pow(2);
        rest.to_word().filter(|&it| it <= self.large_prime_bound || it <= self.cofactor_bound && could_split(it))
    }

    /// Gives each relation the primes of its cofactor, and drops those that have too large a prime.
    fn with_large_primes(&self, found: Vec<(Relation, u64)>) -> Vec<Relation> {
        let to_split: Vec<u64> = found.iter().map(|&(_, it)| it).filter(|&it| it > self.large_prime_bound).collect();
        let mut splits = words::factorisations(&to_split, self.are_prime).into_iter();
        let complete = |(relation, cofactor): (Relation, u64)| {
            let larger = match cofactor > self.large_prime_bound {
                true => splits.next()?.powers.last_key_value()?.0.to_word()?,
                false => cofactor,
            };
            let is_usable = larger.max(cofactor / larger) <= self.large_prime_bound;
            is_usable.then(|| Relation { large_primes: [(cofactor / larger) as u32, larger as u32], ..relation })
        };
        found.into_iter().filter_map(complete).collect()
    }
}
