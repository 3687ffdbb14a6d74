//! PARI/GP's two kinds of certificate.

use crate::proof::certificate::FactoredSteps;
use crate::proof::chain::Link;
use crate::runtime::sort::SharedSort;
use num_bigint::BigUint;

pub fn chain(links: &[Link]) -> String {
    let row = |link: &Link| {
        let [a, _, x, y] = link.curve_with_point();
        format!("[{}, {}, {}, {a}, [{x}, {y}]]", link.n, link.trace(), link.s)
    };
    format!("[{}]\n", links.iter().map(row).collect::<Vec<_>>().join(", "))
}

/// A number that has no step is below 2^64, and stands for itself.
pub fn tree(n: &BigUint, steps: &FactoredSteps) -> String {
    let Some((_, proof)) = steps.iter().find(|(proved, _)| proved == n) else { return n.to_string() };
    let mut factors: Vec<(&BigUint, &BigUint)> = proof
        .minus
        .iter()
        .flat_map(|witness| witness.factors.iter().map(|factor| (&factor.prime, &witness.seed)))
        .collect();
    factors.shared_sort();
    let entry = |(prime, base): (&BigUint, &BigUint)| match prime.bits() {
        ..=64 => prime.to_string(),
        _ => format!("[{prime}, {base}, {}]", tree(prime, steps)),
    };
    format!("[{n}, [{}]]", factors.into_iter().map(entry).collect::<Vec<_>>().join(", "))
}
