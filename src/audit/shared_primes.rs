//! Finds the moduli that share a factor with another, in a time that is nearly linear in their total size.
//!
//! Let P be their product, and S the sum of P/n over all moduli n. Modulo one n, S is the product of all the others.
//! A tree gives S and P. Then a scaled remainder tree gives each S mod n: the fractional part of S/n is that of
//! S/P times P/n, so going down the tree takes only products.
//!
//! Source: Bernstein, "Scaled remainder trees" (2004); Heninger, Durumeric, Wustrow and Halderman (2012), for the use.

use crate::arith::integer::division::div_rem;
use crate::arith::integer::euclid;
use crate::arith::integer::limbs::low_bits;
use crate::arith::integer::product::multiply;
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::parallel;
use crate::runtime::sort::SharedSort;
use crate::tuning;
use num_bigint::BigUint;
use std::collections::HashMap;

/// A fraction has this many more bits than its tree node. Each level at most doubles its error and adds one unit.
const GUARD_BITS: u64 = 64;

/// The key that a modulus shares a factor with, if that is known.
pub type Partner = Option<usize>;

/// A rough time for moduli of this total size.
pub fn seconds(bits: u64) -> f64 {
    8.0 * tuning::huge_product_seconds(bits as f64) * (bits as f64 / 2048.0).max(1.0).log2()
}

/// The keys whose modulus shares a factor with a different modulus, by their indices. Equal moduli are one key.
pub fn among(moduli: &[(usize, &BigUint)], control: &Control) -> Stoppable<HashMap<usize, Partner>> {
    let mut sorted: Vec<(usize, &BigUint)> = moduli.iter().copied().filter(|(_, n)| n.bits() > 1).collect();
    sorted.shared_sort_by_key(|&(_, modulus)| modulus);
    let groups: Vec<&[(usize, &BigUint)]> = sorted.chunk_by(|a, b| a.1 == b.1).collect();
    let common = common_factors(groups.iter().map(|keys| keys[0].1.clone()).collect(), control)?;
    let flagged: Vec<_> = groups.into_iter().zip(&common).filter(|(_, factor)| factor.bits() > 1).collect();
    let mut owners: HashMap<&BigUint, Vec<usize>> = HashMap::new();
    for (keys, factor) in &flagged {
        owners.entry(factor).or_default().push(keys[0].0);
    }
    let mut partners = HashMap::new();
    for (keys, factor) in flagged {
        let partner = owners[factor].iter().copied().find(|&owner| owner != keys[0].0);
        partners.extend(keys.iter().map(|&(index, _)| (index, partner)));
    }
    Ok(partners)
}

/// For each positive number, its greatest common divisor with the product of all the others.
pub(super) fn common_factors(numbers: Vec<BigUint>, control: &Control) -> Stoppable<Vec<BigUint>> {
    if numbers.len() < 2 {
        return Ok(vec![BigUint::ONE; numbers.len()]);
    }
    let depth = u64::from(numbers.len().next_power_of_two().ilog2());
    control.begin("", 2 * depth * numbers.iter().map(BigUint::bits).sum::<u64>());
    let (mut levels, sum) = product_tree(numbers, control)?;
    let root = levels.pop().and_then(|mut top| top.pop()).expect("the top level has the product");
    let mut fractions = vec![low_bits(&div_rem(&(sum << precision(&root)), &root).0, precision(&root))];
    let mut parents = vec![root];
    while let Some(nodes) = levels.pop() {
        let fraction_of = |&index: &usize| {
            let (node, above) = (&nodes[index], &fractions[index / 2]);
            let Some(sibling) = nodes.get(index ^ 1) else { return Ok(above.clone()) };
            let dropped = precision(&parents[index / 2]) - precision(node);
            control.advance(node.bits()).map(|()| low_bits(&(multiply(above, sibling) >> dropped), precision(node)))
        };
        fractions = parallel::try_map(&(0..nodes.len()).collect::<Vec<_>>(), fraction_of)?;
        parents = nodes;
    }
    let common_factor = |(n, fraction): &(BigUint, BigUint)| {
        let twice_remainder = multiply(fraction, n) >> (precision(n) - 1);
        euclid::gcd_within(&((twice_remainder + 1u32) >> 1), n, &control.inner())
    };
    parallel::try_map(&parents.into_iter().zip(fractions).collect::<Vec<_>>(), common_factor)
}

fn precision(node: &BigUint) -> u64 {
    node.bits() + GUARD_BITS
}

/// The levels from the leaves up, and S.
fn product_tree(numbers: Vec<BigUint>, control: &Control) -> Stoppable<(Vec<Vec<BigUint>>, BigUint)> {
    let mut sums = vec![BigUint::ONE; numbers.len()];
    let mut levels = vec![numbers];
    while let Some(nodes) = levels.last().filter(|nodes| nodes.len() > 1) {
        let pairs: Vec<_> = nodes.chunks(2).zip(sums.chunks(2)).collect();
        let joined = parallel::try_map(&pairs, |&pair| match pair {
            ([left, right], [left_sum, right_sum]) => {
                control.advance(left.bits() + right.bits())?;
                Stoppable::Ok((multiply(left, right), multiply(left_sum, right) + multiply(right_sum, left)))
            }
            (only, sum) => Ok((only[0].clone(), sum[0].clone())),
        })?;
        let products;
        (products, sums) = joined.into_iter().unzip();
        levels.push(products);
    }
    Ok((levels, sums.swap_remove(0)))
}
