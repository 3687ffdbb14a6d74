//! Removes the small prime factors of curve orders. The product of all small primes is taken
//! modulo each order, in lanes, and one gcd then has them all.

use crate::arith::euclid::gcd;
use crate::arith::jobs::LaneJob;
use crate::arith::natural::Natural;
use crate::arith::ring::{PerLane, Ring, per_lane};
use crate::arith::small_primes;
use crate::control::{Control, Timed};
use num_bigint::BigUint;

/// The odd primes up to a bound, multiplied into blocks that are smaller than the orders.
pub struct SmallPrimes {
    bits: u64,
    pub bound: u64,
    blocks: Vec<BigUint>,
}

impl SmallPrimes {
    /// The blocks take about 0.4 products for each bit of an order, well below the cost of testing it.
    pub fn for_bits(bits: u64) -> Self {
        let (bound, block_bits) = ((bits * bits / 4).min(1 << 28), bits - bits / 8);
        let (mut blocks, mut block) = (Vec::new(), BigUint::ONE);
        for prime in small_primes::between(3, bound) {
            if block.bits() + prime.bits() > block_bits {
                blocks.push(std::mem::replace(&mut block, BigUint::ONE));
            }
            block *= prime;
        }
        blocks.push(block);
        Self { bits, bound, blocks }
    }

    pub fn suit(&self, bits: u64) -> bool {
        bits > self.bits - self.bits / 8 && bits < self.bits + self.bits / 4
    }

    /// What is left of each order.
    pub fn cofactors(&self, orders: &[&BigUint], control: &Control) -> Timed<Vec<BigUint>> {
        let odd_part = |order: &&BigUint| *order >> order.trailing_zeros().unwrap_or(0);
        // A power of two leaves 1, which is no modulus; 3 leaves the same.
        let jobs: Vec<Strip> =
            orders.iter().map(|order| Strip { odd: odd_part(order).max(3u32.into()), blocks: &self.blocks }).collect();
        BigUint::run_jobs(&jobs, control)
    }
}

struct Strip<'a> {
    odd: BigUint,
    blocks: &'a [BigUint],
}

impl LaneJob<BigUint> for Strip<'_> {
    type Output = BigUint;

    fn modulus(&self) -> &BigUint {
        &self.odd
    }

    fn run<R: Ring<Int = BigUint>>(ring: &R, jobs: &[&Self], control: &Control) -> Timed<PerLane<BigUint>> {
        let fewest_bits = jobs.iter().map(|job| job.odd.bits()).min().unwrap_or(0);
        let (mut product, mut pacer) = (ring.one(), control.pacer(ring.bits(), 0));
        for block in jobs[0].blocks {
            let factor = match block.bits() < fewest_bits {
                true => ring.unit_multiple(block),
                false => ring.element(|lane| block % &jobs[lane].odd),
            };
            ring.mul(&mut product, &factor);
            pacer.step()?;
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
