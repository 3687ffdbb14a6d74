//! Primo's formats 3 and 4, which PARI/GP and CM also write.

use super::fields::{MAX_STEPS, at_line, exact_quotient, integer, leaf, lines, positive, unreadable};
use super::primo_curve::{self, Model};
use crate::arith::integer::jacobi::jacobi;
use crate::proof::certificate::{Certificate, Claim, Fault, Step};
use crate::runtime::text::excerpt;
use num_bigint::{BigInt, BigUint};
use std::collections::BTreeMap;

pub const HEADER: &str = "[PRIMO - Primality Certificate]";
/// A step does not spell out its N, so a short file could otherwise stand for gigabytes.
const MAX_CHAIN_BITS: u64 = 1 << 30;
const MOST_KEYS: usize = 64;

/// The keys of a section, with their lines and values.
type Section<'a> = BTreeMap<&'a str, (usize, &'a str)>;

#[derive(PartialEq, Eq, PartialOrd, Ord, Clone, Copy)]
enum Name {
    Header,
    Candidate,
    Step(usize),
}

fn sections(text: &str) -> Result<BTreeMap<Name, Section<'_>>, Fault> {
    let (mut sections, mut current) = (BTreeMap::new(), None);
    for (number, line) in lines(text) {
        if let Some(title) = line.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
            current = match title {
                _ if line == HEADER => Some(Name::Header),
                "Candidate" => Some(Name::Candidate),
                _ if title.is_empty() || !title.bytes().all(|byte| byte.is_ascii_digit()) => None,
                _ => Some(Name::Step(
                    title
                        .parse()
                        .ok()
                        .filter(|&step| step <= MAX_STEPS)
                        .ok_or_else(|| at_line(number, "too many steps"))?,
                )),
            };
            if current.is_some_and(|name| sections.insert(name, Section::new()).is_some()) {
                return Err(at_line(number, "this section is repeated"));
            }
        } else if let Some(section) = current.and_then(|name| sections.get_mut(&name)) {
            let (key, value) = line.split_once('=').ok_or_else(|| at_line(number, "expected `key=value`"))?;
            if section.insert(key.trim(), (number, value.trim())).is_some() || section.len() > MOST_KEYS {
                return Err(at_line(
                    number,
                    format!("the key `{}` is repeated, or this section has too many keys", excerpt(key)),
                ));
            }
        }
    }
    Ok(sections)
}

/// Format 3 marks a hexadecimal value by a `$` after its key, and format 4 by `$` or `0x` before it.
fn value(key: &str, &(line, text): &(usize, &str)) -> Result<BigInt, Fault> {
    let (sign, unsigned) = text.strip_prefix('-').map_or(("", text), |rest| ("-", rest));
    let parsed = match unsigned.strip_prefix('$').or_else(|| unsigned.strip_prefix("0x")) {
        _ if key.ends_with('$') => integer(text, 16),
        Some(digits) if !digits.starts_with('-') => integer(&format!("{sign}{digits}"), 16),
        _ => integer(text, 10),
    };
    parsed.map_err(|cause| at_line(line, cause))
}

fn lookup(sections: &BTreeMap<Name, Section>, name: Name, key: &str) -> Result<BigInt, Fault> {
    let entry = sections.get(&name).and_then(|section| section.get(key));
    value(key, entry.ok_or_else(|| unreadable(format!("`{key}` is missing")))?)
}

/// A step's values by their keys, which have been found to be one of the allowed sets.
struct Values(BTreeMap<char, BigInt>);

impl Values {
    fn of(section: &Section, number: usize, is_old: bool) -> Result<Self, Fault> {
        let keys: String = section.keys().copied().collect();
        let kind = section.get("Type").map(|&(_, kind)| kind);
        let is_known = match is_old {
            true => matches!(
                (kind, &*keys),
                (Some("0"), "Type")
                    | (Some("1"), "B$R$S$Type")
                    | (Some("2"), "Q$R$S$Type")
                    | (Some("3"), "A$B$R$S$T$Type")
                    | (Some("4"), "J$R$S$T$Type")
            ),
            false => matches!(&*keys, "BS" | "QS" | "ABSTW" | "JSTW"),
        };
        let numbers = section.iter().filter(|(key, _)| **key != "Type");
        if !is_known || numbers.clone().any(|(key, _)| key.len() != 1 + usize::from(is_old)) {
            return Err(unreadable(format!("step {number} does not have the keys of any kind of step")));
        }
        numbers
            .map(|(key, entry)| Ok((char::from(key.as_bytes()[0]), value(key, entry)?)))
            .collect::<Result<_, _>>()
            .map(Self)
    }

    fn claim(&self, n: &BigUint, label: &str) -> Result<Claim, Fault> {
        let Self(values) = self;
        let require = |holds: bool, condition: &str| Fault::unless(holds, label, condition);
        let s = positive(&values[&'S'], label, "S")?;
        let is_curve = values.contains_key(&'T');
        let (order, condition) = match values.get(&'W') {
            Some(trace) => (BigInt::from(n + 1u32) - trace, "S divides N + 1 - W"),
            None if values.contains_key(&'Q') => (BigInt::from(n + 1u32), "S divides N + 1"),
            None => (BigInt::from(n - 1u32), "S divides N - 1"),
        };
        let r = values
            .get(&'R')
            .map_or_else(|| exact_quotient(&order, &s, label, condition), |r| positive(r, label, "R"))?;
        require(r.bit(0), "R is odd")?;
        if is_curve {
            let model =
                values.get(&'J').map_or_else(|| Model::Coefficients(&values[&'A'], &values[&'B']), Model::Invariant);
            return primo_curve::claim(label, n, model, &values[&'T'], s, r);
        }
        let Some(q) = values.get(&'Q') else {
            return Ok(Claim::Pocklington { s, r, base: positive(&values[&'B'], label, "B")? });
        };
        require(positive(q, label, "Q")? < *n, "Q < N")?;
        require(s < r, "S < R")?;
        require(n.bit(0) && jacobi(q.magnitude(), n) == -1, "(Q|N) = -1")?;
        Ok(Claim::Bls15 { s, r, p: if q.bit(0) { 2 } else { 1 }.into(), q: q.clone() })
    }
}

pub fn read(text: &str) -> Result<Certificate, Fault> {
    let sections = sections(text)?;
    let (is_old, format) = match u8::try_from(lookup(&sections, Name::Header, "Format")?) {
        Ok(3) => (true, "Primo format 3"),
        Ok(4) => (false, "Primo format 4"),
        _ => return Err(unreadable("only Primo's formats 3 and 4 are supported")),
    };
    let count = usize::try_from(lookup(&sections, Name::Header, "TestCount")?).ok().filter(|&count| count <= MAX_STEPS);
    let count = count.ok_or_else(|| unreadable(format!("`TestCount` must be from 0 to {MAX_STEPS}")))?;
    let candidate = lookup(&sections, Name::Candidate, if is_old { "N$" } else { "N" })?;
    if sections.keys().any(|name| matches!(name, Name::Step(number) if !(1..=count).contains(number))) {
        return Err(unreadable("there is a step beyond `TestCount`"));
    }
    let values_of = |number: usize| {
        let section = sections
            .get(&Name::Step(number))
            .ok_or_else(|| unreadable(format!("step {number} of {count} is missing")))?;
        Values::of(section, number, is_old)
    };
    let mut all: Vec<Values> = (1..=count).map(values_of).collect::<Result<_, _>>()?;
    let has_end = !is_old || all.pop().is_some_and(|last| last.0.is_empty());
    if !has_end || all.iter().any(|values| values.0.is_empty()) {
        return Err(unreadable("the last step, and no other, must have `Type=0`"));
    }

    let number = positive(&candidate, "the candidate", "N")?;
    let mut steps = Vec::new();
    let mut n = number.clone();
    let mut chain_bits = 0;
    for (index, values) in (1..).zip(all) {
        let label = format!("step {index}");
        let claim = values.claim(&n, &label)?;
        let next = claim.dependencies()[0].clone();
        // Valid steps shrink N, except for a rare step with S = 1. A step that does not shrink it counts 256 times.
        chain_bits += n.bits() * if next.bits() < n.bits() { 1 } else { 256 };
        if chain_bits > MAX_CHAIN_BITS {
            return Err(unreadable(
                "too large: the numbers in the certificate's steps exceed the limit of 2^30 bits in total",
            ));
        }
        steps.push(Step { label, n: std::mem::replace(&mut n, next), claim });
    }
    steps.push(leaf(n, steps.last()));
    Ok(Certificate { format, number, steps })
}
