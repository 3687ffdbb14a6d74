//! Math::Prime::Util's certificates: blocks in any order, each with its own N.

use super::fields::{MAX_STEPS, at_line, exact_quotient, integer, lines, positive, unreadable};
use super::primo_curve::{self, Model};
use crate::arith::integer::natural::residue;
use crate::proof::certificate::{Certificate, Claim, Elliptic, Factor, Fault, Step, Theorem};
use crate::runtime::text::excerpt;
use num_bigint::BigInt;
use std::collections::BTreeMap;

pub const HEADER: &str = "[MPU - Primality Certificate]";

/// Each type with its fields, apart from the indexed ones.
const TYPES: [(&str, &[&str]); 9] = [
    ("Small", &["N"]),
    ("Pocklington", &["N", "Q", "A"]),
    ("BLS3", &["N", "Q", "A"]),
    ("BLS15", &["N", "Q", "LP", "LQ"]),
    ("BLS5", &["N"]),
    ("Lucas", &["N", "A"]),
    ("ECPP", &["N", "A", "B", "M", "Q", "X", "Y"]),
    ("ECPP3", &["N", "S", "R", "A", "B", "T"]),
    ("ECPP4", &["N", "S", "R", "J", "T"]),
];

struct Block {
    line: usize,
    kind: &'static str,
    fields: BTreeMap<&'static str, BigInt>,
    /// Q[i] and A[i]. In BLS5 they start with the implied Q[0] = 2.
    factors: Vec<(BigInt, Option<BigInt>)>,
}

/// A line with its number, and the base that the last `Base` line above it gives.
type NumberedLine<'a> = (usize, &'a str, u32);

fn field((number, line, base): NumberedLine<'_>) -> Result<(&str, BigInt), Fault> {
    let (key, value) =
        line.split_once(char::is_whitespace).ok_or_else(|| at_line(number, "expected a key and a number"))?;
    Ok((key, integer(value.trim(), base).map_err(|cause| at_line(number, cause))?))
}

impl Block {
    fn read<'a>(
        (line, heading, _): NumberedLine,
        rest: &mut impl Iterator<Item = NumberedLine<'a>>,
    ) -> Result<Self, Fault> {
        let name = heading
            .strip_prefix("Type")
            .map(str::trim)
            .ok_or_else(|| at_line(line, "expected `Type` and the name of a block"))?;
        let known = TYPES.into_iter().find(|(kind, _)| kind.eq_ignore_ascii_case(name));
        let (kind, keys) =
            known.ok_or_else(|| at_line(line, format!("`{}` is not a known type of block", excerpt(name))))?;
        let factors = if kind == "BLS5" { vec![(2.into(), None)] } else { Vec::new() };
        let mut block = Self { line, kind, fields: BTreeMap::new(), factors };
        while kind == "BLS5" || block.fields.len() < keys.len() {
            let entry = rest.next().ok_or_else(|| at_line(line, "this block is cut short"))?;
            if kind == "BLS5" && entry.1.starts_with('-') && !block.fields.is_empty() {
                break;
            }
            let (key, value) = field(entry)?;
            if block.set(keys, &key.to_ascii_uppercase(), value).is_none() {
                return Err(at_line(entry.0, format!("`{}` does not belong here, or is repeated", excerpt(key))));
            }
        }
        Ok(block)
    }

    fn set(&mut self, keys: &[&'static str], key: &str, value: BigInt) -> Option<()> {
        if let Some(key) = keys.iter().find(|known| **known == key) {
            return self.fields.insert(key, value).is_none().then_some(());
        }
        let (letter, index) = key.strip_suffix(']')?.split_once('[')?;
        let index: usize = index.parse().ok().filter(|&index| index <= MAX_STEPS)?;
        match (self.kind, letter) {
            ("BLS5", "Q") => (index == self.factors.len()).then(|| self.factors.push((value, None))),
            ("Lucas", "Q") => (index == self.factors.len() + 1).then(|| self.factors.push((value, None))),
            ("BLS5", "A") => self.factors.get_mut(index)?.1.replace(value).is_none().then_some(()),
            _ => None,
        }
    }

    fn step(&self) -> Result<Step, Fault> {
        let label = format!("the {} block at line {}", self.kind, self.line);
        let get = |key: &str| positive(&self.fields[key], &label, key);
        let n = get("N")?;
        let reduced = |key: &str| residue(&self.fields[key], &n);
        let cofactor = |whole: BigInt, condition: &str| exact_quotient(&whole, &get("Q")?, &label, condition);
        let below = || cofactor(&self.fields["N"] - 1, "Q divides N - 1");
        let factors = |default: &BigInt| -> Result<Vec<Factor>, Fault> {
            let factor = |(prime, base): &(BigInt, Option<BigInt>)| {
                Ok(Factor {
                    prime: positive(prime, &label, "Q")?,
                    witness: Some(positive(base.as_ref().unwrap_or(default), &label, "A")?),
                })
            };
            self.factors.iter().map(factor).collect()
        };
        let of_primo = |model: Model| primo_curve::claim(&label, &n, model, &self.fields["T"], get("S")?, get("R")?);
        let claim = match self.kind {
            "Small" => Claim::Small,
            "Pocklington" => Claim::Pocklington { s: below()?, r: get("Q")?, base: get("A")? },
            "BLS3" => Claim::Bls3 { s: below()?, r: get("Q")?, base: reduced("A") },
            "BLS15" => {
                let s = cofactor(&self.fields["N"] + 1, "Q divides N + 1")?;
                Claim::Bls15 { s, r: get("Q")?, p: self.fields["LP"].clone(), q: self.fields["LQ"].clone() }
            }
            "BLS5" => Claim::Factored { theorem: Theorem::Bls5, factors: factors(&2.into())? },
            "Lucas" => Claim::Factored { theorem: Theorem::Lucas, factors: factors(&self.fields["A"])? },
            "ECPP" => {
                let s = cofactor(self.fields["M"].clone(), "Q divides M")?;
                Fault::unless(s.bits() > 1, &label, "M is not Q")?;
                Claim::Elliptic(Elliptic {
                    a: reduced("A"),
                    b: reduced("B"),
                    x: reduced("X"),
                    y: reduced("Y"),
                    s,
                    r: get("Q")?,
                })
            }
            "ECPP3" => of_primo(Model::Coefficients(&self.fields["A"], &self.fields["B"]))?,
            _ => of_primo(Model::Invariant(&self.fields["J"]))?,
        };
        Fault::unless(claim.dependencies().into_iter().all(|needed| *needed < n), &label, "Q < N")?;
        Ok(Step { label, n, claim })
    }
}

pub fn read(text: &str) -> Result<Certificate, Fault> {
    let mut base = 10;
    let after_header = lines(text).skip_while(|&(_, line)| line != HEADER).skip(1);
    let mut rest = after_header.filter(|(_, line)| !line.starts_with('#')).filter_map(|(number, line)| {
        // Any other base stays in the text, where it is refused.
        let Some(given @ ("10" | "16")) = line.strip_prefix("Base").map(str::trim) else {
            return Some((number, line, base));
        };
        base = if given == "16" { 16 } else { 10 };
        None
    });
    for (number, line, _) in rest.by_ref().take_while(|&(_, line, _)| line != "Proof for:") {
        if !line.split_whitespace().eq(["Version", "1.0"]) {
            return Err(at_line(number, "expected `Version 1.0`, `Base 10`, `Base 16` or `Proof for:`"));
        }
    }
    let root = rest.next().map(field).transpose()?.filter(|(key, _)| *key == "N");
    let (_, root) = root.ok_or_else(|| unreadable("`Proof for:` and its N are missing"))?;
    let (mut blocks, mut size) = (Vec::new(), 0);
    while let Some(heading) = rest.next() {
        let block = Block::read(heading, &mut rest)?;
        size += 1 + block.factors.len();
        if size > MAX_STEPS {
            return Err(at_line(heading.0, "too many steps"));
        }
        blocks.push(block);
    }
    let steps = blocks.iter().map(Block::step).collect::<Result<_, _>>()?;
    Ok(Certificate { format: "Math::Prime::Util", number: positive(&root, "the candidate", "N")?, steps })
}
