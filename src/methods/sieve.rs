//! The sieve of Eratosthenes over the stretches of the number line that hold the candidates.

use super::batch::Batch;
use crate::arith::natural::Natural;
use crate::arith::small_primes;
use crate::control::{Control, Timed};
use crate::verdict::{Evidence, Method};

/// The most numbers in one segment.
const SEGMENT: u64 = 1 << 18;

pub fn test<N: Natural>(batch: &mut Batch<N>, control: &Control) -> Timed<()> {
    batch.settle_each(Method::Sieve, |n| n.to_word().is_none().then_some(Evidence::BeyondMethod));
    let mut sorted: Vec<u64> = batch.open().iter().filter_map(|n| n.to_word()).collect();
    sorted.sort_unstable();
    let mut factors = Vec::with_capacity(sorted.len());
    while let Some(&from) = sorted.get(factors.len()) {
        let members = &sorted[factors.len()..sorted.partition_point(|&n| n < from || n - from < SEGMENT)];
        let crossed_by = cross_off(from, members[members.len() - 1], control)?;
        factors.extend(members.iter().map(|n| crossed_by[(n - from) as usize]));
    }
    batch.settle_each(Method::Sieve, |n| match factors[sorted.binary_search(&n.to_word()?).ok()?] {
        0 => Some(Evidence::Proof),
        factor => Some(Evidence::Factor(factor.into())),
    });
    Ok(())
}

/// For each number of the segment, the first odd prime that crosses it off, or 0.
fn cross_off(from: u64, to: u64, control: &Control) -> Timed<Vec<u32>> {
    let mut crossed_by = vec![0; (to - from + 1) as usize];
    let mut pacer = control.pacer(64, 1);
    for prime in small_primes::between(3, to.isqrt()) {
        let first = if prime * prime >= from { prime * prime - from } else { (prime - from % prime) % prime };
        for slot in crossed_by.iter_mut().skip(first as usize).step_by(prime as usize).filter(|slot| **slot == 0) {
            *slot = prime as u32;
        }
        pacer.step()?;
    }
    Ok(crossed_by)
}
