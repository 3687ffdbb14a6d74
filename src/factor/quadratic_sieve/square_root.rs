//! Step 7: turns a dependency into X^2 = Y^2 modulo n. Unless X is Y or -Y, the gcd of X + Y and n is a proper factor.

use super::factor_base::FactorBase;
use super::relations::Relation;
use crate::arith::integer::euclid;
use num_bigint::BigUint;

/// `None` if the congruence is trivial, as it is for at most half of all dependencies.
pub fn factor_from<'a>(
    n: &BigUint,
    base: &FactorBase,
    relations: impl Iterator<Item = &'a Relation>,
) -> Option<BigUint> {
    let (mut x, mut exponents, mut large_primes) = (BigUint::ONE, vec![0u32; base.size()], Vec::new());
    for relation in relations {
        x = x * relation.root.to_big() % n;
        relation.factors.iter().for_each(|&factor| exponents[usize::from(factor)] += 1);
        large_primes.extend(relation.large_primes);
    }
    // Y has half of each factor.
    large_primes.sort_unstable();
    let of_base =
        exponents.iter().zip(0..).flat_map(|(exponent, factor)| (0..exponent / 2).map(move |_| base.value_of(factor)));
    let mut y = BigUint::ONE;
    for prime in of_base.chain(large_primes.into_iter().step_by(2)) {
        y *= prime;
        if y.bits() > 3 * n.bits() {
            y %= n;
        }
    }
    Some(euclid::gcd(&((x + y) % n), n)).filter(|divisor| divisor.bits() > 1 && divisor != n)
}
