//! The fields of `jsonl` and `csv`.

use super::{Record, remark};
use crate::input::Number;
use crate::runtime::text::{escaped, is_unprintable};
use crate::verdict::{Evidence, Verdict};
use num_bigint::BigUint;
use std::borrow::Cow;

pub const NAMES: [&str; 11] =
    ["input", "n", "bits", "verdict", "method", "factor", "witness", "rounds", "error_log2", "residue", "reason"];

const MOST_DIGITS: usize = 10_000;
/// Any number with more bits has more digits than that.
const MOST_BITS: u64 = 33_220;

enum Value<'a> {
    Absent,
    Count(i128),
    /// A string in JSON.
    Text(Cow<'a, str>),
}

fn decimal<'a>(number: &Number, input: &'a str) -> Value<'a> {
    let is_canonical = !input.starts_with('0') && input.bytes().all(|byte| byte.is_ascii_digit());
    let text: Cow<str> = match number {
        _ if number.bits() > MOST_BITS => return Value::Absent,
        _ if is_canonical => input.into(),
        Number::Word(word) => word.to_string().into(),
        Number::Big(value) => value.to_string().into(),
        Number::Negative(magnitude) => format!("-{magnitude}").into(),
    };
    if text.trim_start_matches('-').len() > MOST_DIGITS { Value::Absent } else { Value::Text(text) }
}

pub fn verdict_field(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::ProbablePrime => "probable_prime",
        Verdict::NotPrime => "not_prime",
        other => super::verdict_words(other),
    }
}

/// In the order of [`NAMES`].
fn values<'a>(record: &Record<'a>) -> [Value<'a>; 11] {
    use Value::{Absent, Count, Text};
    let mut values = [const { Absent }; 11];
    let [input, n, bits, verdict, method, factor, witness, rounds, error_log2, residue, reason] = &mut values;
    *input = Text(record.input.into());
    let (number, finding) = match record.outcome {
        Ok(outcome) => outcome,
        Err(cause) => {
            (*verdict, *reason) = (Text("invalid".into()), Text(cause.into()));
            return values;
        }
    };
    (*n, *bits) = (decimal(number, record.input), Count(number.bits().into()));
    *verdict = Text(verdict_field(finding.verdict()).into());
    *method = Text(finding.method.name().into());
    *error_log2 = finding.error_log2().map_or(Absent, Count);
    let big = |value: &BigUint| Text(crate::arith::integer::decimal::print(value).into());
    let in_words = || remark(finding).map_or(Absent, |remark| Text(remark.into()));
    match &finding.evidence {
        Evidence::Factor(value) => *factor = big(value),
        Evidence::Witness(base) => *witness = big(base),
        Evidence::Residue(low_bits) => *residue = Text(format!("{low_bits:016X}").into()),
        Evidence::Proof | Evidence::Passed { rounds: 0, .. } => {}
        Evidence::Passed { rounds: count, .. } => {
            *rounds = Count((*count).into());
            if finding.method == crate::verdict::Method::Miller {
                *reason = in_words();
            }
        }
        _ => *reason = in_words(),
    }
    values
}

pub fn write_json(record: &Record, out: &mut Vec<u8>) {
    let mut opening = b'{';
    for (name, value) in NAMES.iter().zip(values(record)).filter(|(_, value)| !matches!(value, Value::Absent)) {
        out.extend([std::mem::replace(&mut opening, b','), b'"']);
        out.extend(name.as_bytes());
        out.extend(b"\":");
        match value {
            Value::Count(count) => out.extend(itoa::Buffer::new().format(count).as_bytes()),
            Value::Text(text) => write_json_string(&text, out),
            Value::Absent => {}
        }
    }
    out.push(b'}');
}

/// Escapes more than JSON requires, so that nothing in it can act on a terminal.
fn write_json_string(text: &str, out: &mut Vec<u8>) {
    out.push(b'"');
    if super::is_plain(text) && memchr::memchr2(b'"', b'\\', text.as_bytes()).is_none() {
        out.extend(text.as_bytes());
    } else {
        for character in text.chars() {
            match character {
                '"' | '\\' => out.extend([b'\\', character as u8]),
                _ if is_unprintable(character) => out.extend(format!("\\u{:04x}", u32::from(character)).as_bytes()),
                _ => out.extend(character.encode_utf8(&mut [0; 4]).as_bytes()),
            }
        }
    }
    out.push(b'"');
}

pub fn write_csv(record: &Record, out: &mut Vec<u8>) {
    for (index, value) in values(record).into_iter().enumerate() {
        if index > 0 {
            out.push(b',');
        }
        match value {
            Value::Count(count) => out.extend(itoa::Buffer::new().format(count).as_bytes()),
            Value::Text(text) => write_csv_cell(&text, out),
            Value::Absent => {}
        }
    }
}

/// A cell that a spreadsheet would run as a formula gets a `'` before it. A negative integer is
/// no formula, and stays as it is.
pub fn write_csv_cell(text: &str, out: &mut Vec<u8>) {
    let is_integer = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    if is_integer(text.strip_prefix('-').unwrap_or(text)) {
        return out.extend(text.as_bytes());
    }
    let text_prefix = if text.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    let quote = if text.contains([',', ';', '"']) { "\"" } else { "" };
    [quote, text_prefix, &escaped(text).replace('"', "\"\""), quote]
        .iter()
        .for_each(|part| out.extend(part.as_bytes()));
}
