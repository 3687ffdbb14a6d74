//! Primo's format 4.

use crate::proof::chain::{Link, Model};
use num_bigint::{BigInt, BigUint, Sign};

pub fn write(n: &BigUint, links: &[Link]) -> String {
    let sections: String = (1..).zip(links).map(|(number, link)| section(number, link)).collect();
    format!("[PRIMO - Primality Certificate]\nFormat=4\nTestCount={}\n\n[Candidate]\nN=${n:X}\n{sections}", links.len())
}

fn section(number: usize, link: &Link) -> String {
    let curve = link.found_curve();
    let hex = |value: BigInt| match value.sign() {
        Sign::NoSign => "0".into(),
        sign => format!("{}${:X}", if sign == Sign::Minus { "-" } else { "" }, value.magnitude()),
    };
    let centred = |value: &BigUint| {
        hex(if *value > &link.n >> 1 { -BigInt::from(&link.n - value) } else { value.clone().into() })
    };
    let model = match &curve.model {
        Model::Invariant { j } => format!("J={}", centred(j)),
        Model::Coefficients { a, b } => format!("A={}\nB={}", centred(a), centred(b)),
    };
    format!("\n[{number}]\nS=${:X}\nW={}\n{model}\nT=${:X}\n", link.s, hex(link.trace()), curve.t)
}
