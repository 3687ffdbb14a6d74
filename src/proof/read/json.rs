//! Our own format, which `docs/proofs.md` describes.

use super::fields::{MAX_BITS, MAX_STEPS, unreadable};
use crate::arith::integer::decimal;
use crate::candidate;
use crate::proof::certificate::{Certificate, Claim, Elliptic, Fault, Neighbours, OrderFactor, Step, Witness};
use crate::runtime::text::{excerpt, shortened};
use num_bigint::BigUint;
use serde::Deserialize;

const NAME: &str = "primality certificate";
const LATEST_VERSION: u32 = 2;

#[derive(Deserialize)]
#[serde(try_from = "String")]
struct Natural(BigUint);

impl TryFrom<String> for Natural {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        if text.is_empty() || !text.bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(format!("`{}` is not a number", excerpt(&text)));
        }
        let value = (text.len() as u64 <= candidate::MAX_BITS / 3).then(|| decimal::parse(text.as_bytes()));
        let value = value.filter(|value| value.bits() <= candidate::MAX_BITS);
        Ok(Self(value.ok_or("too large: a number may have at most 2^28 bits")?))
    }
}

#[derive(Deserialize)]
struct Header {
    format: String,
    version: u32,
}

#[derive(Deserialize)]
struct Body {
    n: Natural,
    steps: Vec<AnyStep>,
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
enum AnyStep {
    Elliptic {
        n: Natural,
        a: Natural,
        b: Natural,
        x: Natural,
        y: Natural,
        s: Natural,
        r: Natural,
    },
    Factored {
        n: Natural,
        #[serde(default)]
        n_minus_1: Vec<Base>,
        n_plus_1: Option<Sequence>,
        #[serde(default)]
        three_tenths: bool,
    },
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Base {
    base: Natural,
    factors: Vec<PrimePower>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Sequence {
    p: Natural,
    factors: Vec<PrimePower>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct PrimePower {
    prime: Natural,
    exponent: u64,
    depth: u64,
}

pub fn read(text: &str) -> Result<Certificate, Fault> {
    let malformed = |error: serde_json::Error| {
        unreadable(format!("not a JSON certificate: {}", shortened(&error.to_string().escape_debug().to_string(), 200)))
    };
    let Header { format, version } = serde_json::from_str(text).map_err(malformed)?;
    if format != NAME {
        return Err(unreadable(format!("the format is `{}`, not `{NAME}`", excerpt(&format))));
    } else if !(1..=LATEST_VERSION).contains(&version) {
        return Err(unreadable(format!("version {version} is unknown; it may be from a later release")));
    }
    let Body { n, steps } = serde_json::from_str(text).map_err(malformed)?;
    if steps.len() > MAX_STEPS {
        return Err(unreadable("too many steps"));
    } else if version == 1 && steps.iter().any(|step| matches!(step, AnyStep::Factored { three_tenths: true, .. })) {
        return Err(unreadable("`three_tenths` needs version 2"));
    }
    let steps = (1..).zip(steps).map(|(number, step)| read_step(format!("step {number}"), step));
    Ok(Certificate { format: "JSON", number: n.0, steps: steps.collect::<Result<_, _>>()? })
}

fn read_step(label: String, step: AnyStep) -> Result<Step, Fault> {
    match step {
        AnyStep::Elliptic { n, a, b, x, y, s, r } => {
            if [&n, &s, &r].iter().any(|value| value.0.bits() > MAX_BITS) {
                return Err(unreadable(format!(
                    "{label}: too large: a number in an elliptic step may have at most 2^19 bits"
                )));
            }
            Fault::unless([&a, &b, &x, &y].iter().all(|value| value.0 < n.0), &label, "a, b, x and y are below N")?;
            let claim = Claim::Elliptic(Elliptic { a: a.0, b: b.0, x: x.0, y: y.0, s: s.0, r: r.0 });
            Ok(Step { label, n: n.0, claim })
        }
        AnyStep::Factored { n, n_minus_1, n_plus_1, three_tenths } => {
            let minus = n_minus_1.into_iter().map(|Base { base, factors }| witness(base, factors)).collect();
            let plus = n_plus_1.map(|Sequence { p, factors }| witness(p, factors));
            Ok(Step {
                label,
                n: n.0,
                claim: Claim::Neighbours(Neighbours { minus, plus, has_three_tenths: three_tenths }),
            })
        }
    }
}

fn witness(seed: Natural, factors: Vec<PrimePower>) -> Witness {
    let factor = |PrimePower { prime, exponent, depth }| OrderFactor { prime: prime.0, exponent, depth };
    Witness { seed: seed.0, factors: factors.into_iter().map(factor).collect() }
}
