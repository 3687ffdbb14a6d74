//! The text of Math::Prime::Util.

use crate::proof::certificate::{FactoredSteps, Witness};
use crate::proof::chain::Link;
use crate::runtime::sort::SharedSort;
use num_bigint::BigUint;

pub fn write(n: &BigUint, factored: &FactoredSteps, links: &[Link]) -> String {
    let of_factors = factored.iter().map(|(n, proof)| match &proof.plus {
        Some(witness) => bls15_block(n, witness),
        None => bls5_block(n, &proof.minus),
    });
    let mut blocks: String = of_factors.chain(links.iter().map(elliptic_block)).collect();
    if blocks.is_empty() {
        blocks = format!("\nType Small\nN  {n}\n");
    }
    format!("[MPU - Primality Certificate]\nVersion 1.0\n\nProof for:\nN {n}\n{blocks}")
}

fn elliptic_block(link: &Link) -> String {
    let [a, b, x, y] = link.curve_with_point();
    format!("\nType ECPP\nN  {}\nA  {a}\nB  {b}\nM  {}\nQ  {}\nX  {x}\nY  {y}\n", link.n, link.order(), link.r)
}

/// The first prime is 2, which the format leaves unsaid.
fn bls5_block(n: &BigUint, witnesses: &[Witness]) -> String {
    let mut factors: Vec<(&BigUint, &BigUint)> = witnesses
        .iter()
        .flat_map(|witness| witness.factors.iter().map(|factor| (&factor.prime, &witness.seed)))
        .collect();
    factors.shared_sort();
    let primes: String =
        factors.iter().enumerate().skip(1).map(|(index, (prime, _))| format!("Q[{index}]  {prime}\n")).collect();
    let bases: String = factors.iter().enumerate().map(|(index, (_, base))| format!("A[{index}]  {base}\n")).collect();
    format!("\nType BLS5\nN  {n}\n{primes}{bases}----\n")
}

/// The roots of the sequence with both parameters P + 2 have our seed as their ratio. So its V(k) is 0
/// exactly where the seed's k-th power is -1.
fn bls15_block(n: &BigUint, witness: &Witness) -> String {
    let parameter = &witness.seed + 2u32;
    format!("\nType BLS15\nN  {n}\nQ  {}\nLP  {parameter}\nLQ  {parameter}\n", witness.factors[0].prime)
}
