//! Our own format, with a step on each line.

use crate::arith::integer::decimal::print;
use crate::proof::certificate::{FactoredSteps, Neighbours, Witness};
use crate::proof::chain::Link;
use num_bigint::BigUint;

pub fn write(n: &BigUint, factored: &FactoredSteps, links: &[Link]) -> String {
    let steps = factored.iter().map(|(n, proof)| factored_step(n, proof)).chain(links.iter().map(elliptic_step));
    let steps = steps.map(|step| format!("\n  {step}")).collect::<Vec<_>>().join(",");
    // Every release reads version 1.
    let version = if factored.iter().any(|(_, proof)| proof.has_three_tenths) { 2 } else { 1 };
    format!(
        r#"{{"format": "primality certificate", "version": {version}, "n": "{}", "steps": [{steps}{}"#,
        print(n),
        "\n]}\n"
    )
}

fn elliptic_step(link: &Link) -> String {
    let Link { n, s, r, .. } = link;
    let [a, b, x, y] = link.curve_with_point();
    format!(r#"{{"elliptic": {{"n": "{n}", "a": "{a}", "b": "{b}", "x": "{x}", "y": "{y}", "s": "{s}", "r": "{r}"}}}}"#)
}

fn factored_step(n: &BigUint, proof: &Neighbours) -> String {
    let mut fields = vec![format!(r#""n": "{}""#, print(n))];
    if !proof.minus.is_empty() {
        let bases: Vec<String> = proof.minus.iter().map(|base| witness("base", base)).collect();
        fields.push(format!(r#""n_minus_1": [{}]"#, bases.join(", ")));
    }
    fields.extend(proof.plus.iter().map(|sequence| format!(r#""n_plus_1": {}"#, witness("p", sequence))));
    fields.extend(proof.has_three_tenths.then(|| r#""three_tenths": true"#.into()));
    format!(r#"{{"factored": {{{}}}}}"#, fields.join(", "))
}

fn witness(name: &str, Witness { seed, factors }: &Witness) -> String {
    let factors = factors.iter().map(|it| {
        format!(r#"{{"prime": "{}", "exponent": {}, "depth": {}}}"#, print(&it.prime), it.exponent, it.depth)
    });
    format!(r#"{{"{name}": "{seed}", "factors": [{}]}}"#, factors.collect::<Vec<_>>().join(", "))
}
