//! Our chains in the formats of Primo, PARI/GP and Math::Prime::Util.

use super::chain::{Curve, Link, Model};
use num_bigint::{BigInt, BigUint, Sign};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Format {
    /// Primo's format 4
    Primo,
    /// PARI/GP's ECPP vector
    Pari,
    /// Math::Prime::Util's text
    Mpu,
}

/// Every link must have its curve.
pub fn write(format: Format, n: &BigUint, links: &[Link]) -> String {
    let steps = links.iter().map(|link| (link, link.curve.as_ref().expect("the chain is complete")));
    match format {
        Format::Primo => {
            let sections: String =
                (1..).zip(steps).map(|(number, (link, curve))| primo_step(number, link, curve)).collect();
            format!(
                "[PRIMO - Primality Certificate]\nFormat=4\nTestCount={}\n\n[Candidate]\nN=${n:X}\n{sections}",
                links.len()
            )
        }
        Format::Pari if links.is_empty() => format!("{n}\n"),
        Format::Pari => {
            let row = |(link, curve): (&Link, &Curve)| {
                let [a, _, x, y] = with_point(&link.n, curve);
                format!("[{}, {}, {}, {a}, [{x}, {y}]]", link.n, trace(link), link.s)
            };
            format!("[{}]\n", steps.map(row).collect::<Vec<_>>().join(", "))
        }
        Format::Mpu => {
            let block = |(link, curve): (&Link, &Curve)| {
                let [a, b, x, y] = with_point(&link.n, curve);
                format!(
                    "\nType ECPP\nN  {}\nA  {a}\nB  {b}\nM  {}\nQ  {}\nX  {x}\nY  {y}\n",
                    link.n,
                    link.order(),
                    link.r
                )
            };
            let blocks = if links.is_empty() { format!("\nType Small\nN  {n}\n") } else { steps.map(block).collect() };
            format!("[MPU - Primality Certificate]\nVersion 1.0\n\nProof for:\nN {n}\n{blocks}")
        }
    }
}

fn trace(link: &Link) -> BigInt {
    BigInt::from(&link.n + 1u32) - BigInt::from(link.order())
}

fn primo_step(number: usize, link: &Link, curve: &Curve) -> String {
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
    format!("\n[{number}]\nS=${:X}\nW={}\n{model}\nT=${:X}\n", link.s, hex(trace(link)), curve.t)
}

/// a, b, x and y, on the twist that has a point above T.
fn with_point(n: &BigUint, curve: &Curve) -> [BigUint; 4] {
    let (a, b) = curve.model.coefficients(n);
    let twist = Curve::cubic(&a, &b, curve.t, n);
    let square = &twist * &twist % n;
    [a * &square % n, b * &square * &twist % n, twist * curve.t % n, square]
}
