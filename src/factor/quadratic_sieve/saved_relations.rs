//! The relations of a long run, as one value of its checkpoint.
//!
//! The value's bytes, lowest first, are integers in LEB128, and then a byte 1. Each relation has: the three words of
//! its root; its two large primes; the count of its factors; and their sizes in ascending order, each as the difference
//! from the one before. The size 1 stands for -1. A change to this layout needs a new name for the loop.

use super::factor_base::{FactorBase, MINUS_ONE};
use super::relations::Relation;
use super::three_words::ThreeWords;
use num_bigint::{BigInt, BigUint};

pub const LOOP_NAME: &str = "quadratic sieve 1";

/// No value has more factors than bits.
const MOST_FACTORS: u64 = 400;

pub fn encode(relations: &[Relation], base: &FactorBase) -> BigUint {
    let (mut bytes, mut sizes) = (Vec::new(), Vec::new());
    for Relation { root, factors, large_primes } in relations {
        sizes.clear();
        sizes.extend(factors.iter().map(|&factor| base.value_of(factor)).chain([0]));
        sizes.sort_unstable();
        let small = large_primes
            .iter()
            .copied()
            .chain([factors.len() as u32])
            .chain(sizes.windows(2).map(|pair| pair[1] - pair[0]));
        for mut integer in root.0.into_iter().chain(small.map(u64::from)) {
            while integer >= 0x80 {
                bytes.push(integer as u8 | 0x80);
                integer >>= 7;
            }
            bytes.push(integer as u8);
        }
    }
    bytes.push(1);
    BigUint::from_bytes_le(&bytes)
}

/// Leaves out any relation that is not true, or that has a factor outside the base.
pub fn decode(value: &BigUint, base: &FactorBase) -> Vec<Relation> {
    let bytes = value.to_bytes_le();
    let integer_of = |bytes: &[u8]| bytes.iter().rfold(0, |integer: u64, byte| integer << 7 | u64::from(byte & 0x7F));
    let mut integers = bytes.split_inclusive(|&byte| byte < 0x80).map(integer_of);
    let next_relation = || {
        let root = ThreeWords([integers.next()?, integers.next()?, integers.next()?]);
        let large_primes = [integers.next()? as u32, integers.next()? as u32];
        let count = integers.next()?.min(MOST_FACTORS);
        let mut size = 0u32;
        let mut next_factor = |difference: u64| {
            size = size.wrapping_add(difference as u32);
            base.index_of(size)
        };
        let factors: Vec<_> = integers.by_ref().take(count as usize).map(&mut next_factor).collect();
        Some(factors.into_iter().collect::<Option<_>>().map(|factors| Relation { root, factors, large_primes }))
    };
    std::iter::from_fn(next_relation).flatten().filter(|relation| is_true(relation, base)).collect()
}

pub(super) fn is_true(Relation { root, factors, large_primes }: &Relation, base: &FactorBase) -> bool {
    let signed = |&factor| if factor == MINUS_ONE { -1 } else { i64::from(base.value_of(factor)) };
    let product: BigInt = factors.iter().map(signed).chain(large_primes.map(i64::from)).product();
    product == BigInt::from(root.to_big().pow(2)) - BigInt::from(base.multiple.clone())
}
