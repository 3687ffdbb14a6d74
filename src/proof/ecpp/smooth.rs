//! Removes the small prime factors of curve orders. The product of all small primes is taken
//! modulo each order, in lanes, and one gcd then has them all.

use crate::arith::dispatch::{HasRings, LaneJob, Profile};
use crate::arith::integer::euclid::gcd;
use crate::arith::integer::{product, small_primes};
use crate::arith::rings::ring::{PerLane, Ring, per_lane};
use crate::runtime::control::{Control, Stoppable};
use num_bigint::BigUint;
use std::iter::successors;
use std::sync::{Arc, OnceLock};

/// The product of the odd primes up to a bound.
pub struct SmallPrimes {
    bits: u64,
    pub bound: u64,
    block_bits: u64,
    /// Its digits in base 2^`block_bits`, which is below nearly every order, highest first.
    blocks: Vec<BigUint>,
}

impl SmallPrimes {
    /// The blocks take about 0.2 products for each bit of an order, well below the cost of testing it.
    pub fn for_bits(bits: u64) -> Self {
        let bound = (bits * bits / 4).min(1 << 25);
        let halves = ((bits - bits / 8).saturating_sub(8) / 32).max(1);
        let product = product::of_all(small_primes::between(3, bound)).to_u32_digits();
        let blocks = product.chunks(halves as usize).rev().map(BigUint::from_slice).collect();
        Self { bits, bound, block_bits: 32 * halves, blocks }
    }

    /// The primes for one step of a proof. They depend only on the two sizes, not on where a run was resumed.
    pub fn for_step(number_bits: u64, step_bits: u64) -> Arc<Self> {
        // A batch of short proofs needs the same few sizes again and again.
        static KEPT: [OnceLock<Arc<SmallPrimes>>; 512] = [const { OnceLock::new() }; 512];
        let bits = size_class(number_bits, step_bits);
        let compute = || Arc::new(Self::for_bits(bits));
        match KEPT.get(bits as usize) {
            Some(kept) => kept.get_or_init(compute).clone(),
            None => compute(),
        }
    }

    pub fn are_for_step(&self, number_bits: u64, step_bits: u64) -> bool {
        self.bits == size_class(number_bits, step_bits)
    }

    /// Each order with its small prime factors removed.
    pub fn cofactors(&self, orders: &[&BigUint], control: &Control) -> Stoppable<Vec<BigUint>> {
        let odd_part = |order: &&BigUint| *order >> order.trailing_zeros().unwrap_or(0);
        // A power of two has the odd part 1, which is not a valid modulus. Using 3 gives the same cofactor, 1.
        let jobs: Vec<Strip> =
            orders.iter().map(|order| Strip { odd: odd_part(order).max(3u32.into()), primes: self }).collect();
        BigUint::run_jobs(&jobs, control)
    }
}

/// Rounds a step's size up to a size class. The classes start at the number's size and shrink by an eighth each.
fn size_class(number_bits: u64, step_bits: u64) -> u64 {
    let sizes = successors(Some(number_bits), |size| Some(size - size.div_ceil(8)));
    sizes.take_while(|&size| size >= step_bits).last().unwrap_or(step_bits)
}

struct Strip<'a> {
    odd: BigUint,
    primes: &'a SmallPrimes,
}

impl LaneJob<BigUint> for Strip<'_> {
    type Output = BigUint;
    const PROFILE: Profile = Profile::Batch;

    fn modulus(&self) -> &BigUint {
        &self.odd
    }

    fn run<R: Ring<Int = BigUint>>(ring: &R, jobs: &[&Self], control: &Control) -> Stoppable<PerLane<BigUint>> {
        let SmallPrimes { block_bits, ref blocks, .. } = *jobs[0].primes;
        assert!(jobs.iter().all(|job| std::ptr::eq(job.primes, jobs[0].primes)), "the lanes share the primes");
        let blocks_fit = jobs.iter().all(|job| job.odd.bits() > block_bits);
        let enter = |block: &BigUint| match blocks_fit {
            true => ring.unit_multiple(block),
            false => ring.element(|lane| block % &jobs[lane].odd),
        };
        // Horner's rule, many blocks at a time, since a sum of products needs only one reduction.
        let at_a_time = (2 * blocks.len()).isqrt();
        let base = ring.element(|lane| (BigUint::ONE << block_bits) % &jobs[lane].odd);
        let powers: Vec<_> = successors(Some(ring.one()), |power| Some(ring.product(power.clone(), &base)))
            .take(at_a_time + 1)
            .collect();
        let mut product = ring.zero();
        for blocks in blocks.chunks(at_a_time) {
            let terms: Vec<_> = [product.clone()].into_iter().chain(blocks.iter().map(enter)).collect();
            ring.sum_of_products(&mut product, &[[&terms, &powers[..terms.len()]]]);
            control.check_for_stop()?;
        }
        let remainders = ring.values(&product);
        Ok(per_lane::<R, _>(|lane| {
            let mut rest = jobs[lane].odd.clone();
            let mut common = gcd(&rest, &remainders[lane]);
            while common.bits() > 1 {
                rest /= &common;
                common = gcd(&rest, &common);
            }
            rest
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::integer::natural::Natural;
    use crate::arith::integer::random::Random;

    #[test]
    fn cofactors_agree_with_division() {
        let mut random = Random::for_test(21);
        for bits in [65, 130, 300, 700] {
            let primes = SmallPrimes::for_bits(bits);
            let orders: Vec<BigUint> =
                (0..21).map(|index| random.odd(bits - index * index / 8) << (index % 3)).collect();
            let found = primes.cofactors(&orders.iter().collect::<Vec<_>>(), &Control::default()).unwrap();
            for (mut order, found) in orders.into_iter().zip(found) {
                for prime in small_primes::between(2, primes.bound) {
                    while order.rem_word(prime) == 0 {
                        order /= prime;
                    }
                }
                assert_eq!(found, order);
            }
        }
    }
}
