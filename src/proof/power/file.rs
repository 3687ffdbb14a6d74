//! The two kinds of file: lines of text, and then the result and the middles as little-endian bytes.

use super::number_text::number_text;
use super::statement::{Proof, Scheme, Statement};
use super::test::{Kind, PowerTest};
use crate::arith::integer::decimal;
use crate::arith::integer::division::div_rem;
use crate::candidate::{Candidate, Form, MAX_BITS, PowerForm};
use crate::proof::certificate::Fault;
use crate::runtime::text::excerpt;
use crate::verdict::ResidueType;
use num_bigint::BigUint;
use std::io::{BufRead, Read};
use std::ops::RangeInclusive;

const GIMPS_FIRST_LINE: &str = "PRP PROOF\n";
const OWN_FIRST_LINE: &str = "PRIMALITY POWER PROOF\n";
/// Enough for [`is_proof`].
pub const FIRST_LINE_BYTES: u64 = OWN_FIRST_LINE.len() as u64;
const GIMPS_BASE: u32 = 3;
const DEPTHS: RangeInclusive<u64> = 1..=16;
const BITS: RangeInclusive<u64> = 128..=MAX_BITS;
/// The length limit for a header line, apart from any long number in it. GIMPS lists all known factors on one line.
const MOST_LINE_BYTES: u64 = 1 << 16;

pub fn is_proof(start: &[u8]) -> bool {
    [GIMPS_FIRST_LINE, OWN_FIRST_LINE].iter().any(|line| start.starts_with(line.as_bytes()))
}

fn name_of(kind: Kind) -> String {
    match kind {
        Kind::Prp(residue_type) => format!("prp{}", residue_type.number()),
        Kind::Proth => "proth".into(),
        Kind::Pepin => "pepin".into(),
    }
}

fn kind_named(name: &str) -> Option<Kind> {
    let prp = name.strip_prefix("prp").and_then(ResidueType::numbered).map(Kind::Prp);
    prp.or([Kind::Proth, Kind::Pepin].into_iter().find(|&kind| name_of(kind) == name))
}

pub fn header(statement: &Statement) -> String {
    let Statement { test, depth, modulus, .. } = statement;
    let base = format!("BASE={}\n", decimal::print(&test.base));
    let Scheme::Gimps { p } = statement.scheme else {
        let (bits, kind, number) = (modulus.bits(), name_of(test.kind), number_text(&test.number));
        return format!("{OWN_FIRST_LINE}VERSION=1\nDEPTH={depth}\nBITS={bits}\nTEST={kind}\n{base}NUMBER={number}\n");
    };
    let base = if test.base == GIMPS_BASE.into() { "" } else { &base };
    let known = test.known_factor().map_or(String::new(), |factor| format!("/{factor}"));
    format!("{GIMPS_FIRST_LINE}VERSION=2\nHASHSIZE=64\nPOWER={depth}\n{base}NUMBER=M{p}{known}\n")
}

pub fn to_bytes(proof: &Proof) -> Vec<u8> {
    let mut bytes = header(&proof.statement).into_bytes();
    bytes.reserve_exact((1 + proof.middles.len()) * proof.statement.residue_bytes());
    for residue in [&proof.result].into_iter().chain(&proof.middles) {
        bytes.extend(proof.statement.to_bytes(residue));
    }
    bytes
}

/// Gives the value of an expression that is said to have at most so many bits.
pub type Evaluate<'a> = &'a dyn Fn(&str, u64) -> Result<Candidate, String>;

struct Reader<'a> {
    stream: &'a mut dyn BufRead,
    /// The lines so far.
    header: String,
}

fn is_decimal(text: &str) -> bool {
    text.starts_with(|it| it != '0') && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn whole_number(key: &str, text: &str, range: RangeInclusive<u64>) -> Result<u64, String> {
    let number = text.parse().ok().filter(|number| is_decimal(text) && range.contains(number));
    number.ok_or(format!("{key} is `{}`, but must be from {} to {}", excerpt(text), range.start(), range.end()))
}

impl Reader<'_> {
    fn line(&mut self, most_bytes: u64) -> Result<String, String> {
        let mut bytes = Vec::new();
        self.stream.take(most_bytes).read_until(b'\n', &mut bytes).map_err(|error| error.to_string())?;
        let line = String::from_utf8(bytes).ok().filter(|line| line.ends_with('\n'));
        let line = line.ok_or("the proof's header is damaged or cut short")?;
        self.header += &line;
        Ok(line)
    }

    fn value(&mut self, key: &str, most_bytes: u64) -> Result<String, String> {
        value_in(&self.line(most_bytes)?, key)
    }

    fn residues(&mut self, bits: u64, depth: u32) -> Result<(BigUint, Vec<BigUint>), String> {
        let size = bits.div_ceil(8);
        let mut next = || {
            let mut bytes = Vec::new();
            self.stream.take(size).read_to_end(&mut bytes).map_err(|error| error.to_string())?;
            let is_whole = bytes.len() as u64 == size;
            is_whole
                .then(|| BigUint::from_bytes_le(&bytes))
                .ok_or("the file is shorter than its header says".to_owned())
        };
        let residues = (next()?, (0..depth).map(|_| next()).collect::<Result<_, _>>()?);
        let has_more = !self.stream.fill_buf().map_err(|error| error.to_string())?.is_empty();
        if has_more { Err("the file is longer than its header says".into()) } else { Ok(residues) }
    }

    fn own(&mut self, evaluate: Evaluate) -> Result<Proof, String> {
        let version = whole_number("VERSION", &self.value("VERSION", MOST_LINE_BYTES)?, 1..=u32::MAX.into())?;
        if version > 1 {
            return Err(format!("the proof has version {version}, which needs a later release of primality"));
        }
        let depth = whole_number("DEPTH", &self.value("DEPTH", MOST_LINE_BYTES)?, DEPTHS)? as u32;
        let bits = whole_number("BITS", &self.value("BITS", MOST_LINE_BYTES)?, BITS)?;
        let name = self.value("TEST", MOST_LINE_BYTES)?;
        let kind = kind_named(&name).ok_or(format!("TEST is `{}`, which is not a known test", excerpt(&name)))?;
        let (base, text) = (self.value("BASE", MOST_LINE_BYTES + bits)?, self.value("NUMBER", MOST_LINE_BYTES + bits)?);
        // Read the residues first, so that a short file cannot make us spend time on evaluating a huge number.
        let (result, middles) = self.residues(bits, depth)?;
        let number = evaluate(&text, bits).map_err(|cause| format!("NUMBER is `{}`: {cause}", excerpt(&text)))?;
        let base = is_decimal(&base).then(|| decimal::parse(base.as_bytes())).ok_or("BASE is not a whole number")?;
        let statement = Statement::new(checked_test(number, base, kind)?, Scheme::Li, depth);
        // The challenges are hashed from the regenerated header, so it must match the file's header.
        if header(&statement) != self.header {
            return Err("the proof's header does not agree with its number".into());
        }
        Ok(Proof { statement, result, middles })
    }

    fn gimps(&mut self) -> Result<Proof, String> {
        for (key, supported) in [("VERSION", "2"), ("HASHSIZE", "64")] {
            let value = self.value(key, MOST_LINE_BYTES)?;
            if value != supported {
                return Err(format!("{key}={} is not supported, only {key}={supported}", excerpt(&value)));
            }
        }
        let depth = self.value("POWER", MOST_LINE_BYTES)?;
        if depth.contains('x') {
            return Err(format!("POWER={}, for several proofs in a row, is not supported", excerpt(&depth)));
        }
        let depth = whole_number("POWER", &depth, DEPTHS)? as u32;
        let (mut line, mut base) = (self.line(MOST_LINE_BYTES)?, u64::from(GIMPS_BASE));
        if let Ok(text) = value_in(&line, "BASE") {
            (base, line) = (whole_number("BASE", &text, 2..=u32::MAX.into())?, self.line(MOST_LINE_BYTES)?);
        }
        let text = value_in(&line, "NUMBER")?;
        let Some(parts) = text.strip_prefix('M').map(|rest| rest.split('/').collect::<Vec<_>>()) else {
            return Err(format!(
                "NUMBER={} is not supported, only Mersenne numbers and their cofactors",
                excerpt(&text)
            ));
        };
        let p = whole_number("the exponent", parts[0], BITS)?;
        let (result, middles) = self.residues(p, depth)?;
        let test = checked_test(mersenne_cofactor(p, &parts[1..])?, base.into(), Kind::Prp(ResidueType::Cofactor))?;
        let scheme = Some(Scheme::for_test(&test)).filter(|&scheme| scheme == Scheme::Gimps { p });
        let statement = Statement::new(test, scheme.ok_or("the proof's base shares a factor with its number")?, depth);
        Ok(Proof { statement, result, middles })
    }
}

fn value_in(line: &str, key: &str) -> Result<String, String> {
    let line = line.strip_suffix('\n').unwrap_or(line);
    let value = line.strip_prefix(key).and_then(|rest| rest.strip_prefix('='));
    value.map(String::from).ok_or(format!("expected {key}=, but found `{}`", excerpt(line)))
}

fn mersenne_cofactor(p: u64, factors: &[&str]) -> Result<Candidate, String> {
    if !factors.iter().all(|factor| is_decimal(factor) && *factor != "1") {
        return Err("a known factor is not a whole number above 1".into());
    }
    let divisor: BigUint = factors.iter().map(|factor| decimal::parse(factor.as_bytes())).product();
    let (cofactor, rest) = div_rem(&((BigUint::ONE << p) - 1u32), &divisor);
    let form = Form::Power(PowerForm { k: 1, base: 2, n: p, c: -1, divisor });
    if rest == BigUint::ZERO {
        Ok(Candidate::new(cofactor).with_form(form))
    } else {
        Err("the proof's known factors do not divide its number".into())
    }
}

fn checked_test(number: Candidate, base: BigUint, kind: Kind) -> Result<PowerTest, String> {
    let test = PowerTest::new(number, base, kind);
    if !test.number.bit(0) || test.number.bits() <= 64 {
        Err("the proof's number must be odd and above 2^64".into())
    } else if test.base >= *test.number || test.is_base_trivial() {
        Err("the proof's base must be from 2 to N-2".into())
    } else {
        Ok(test)
    }
}

/// Reads a proof, taking no more from the stream than its header declares.
pub fn read(stream: &mut dyn BufRead, evaluate: Evaluate) -> Result<Proof, Fault> {
    let mut reader = Reader { stream, header: String::new() };
    let proof = match reader.line(FIRST_LINE_BYTES).as_deref() {
        Ok(GIMPS_FIRST_LINE) => reader.gimps(),
        Ok(OWN_FIRST_LINE) => reader.own(evaluate),
        _ => Err("this is not a PRP proof; to check a primality certificate, leave out --power".into()),
    };
    proof.map_err(Fault::Unreadable)
}
