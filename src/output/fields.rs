//! The fields of `jsonl` and `csv`.

use super::records::Value;
use crate::arith::integer::decimal::print;
use crate::input::{Number, Row};
use crate::remark::remark;
use crate::verdict::{Evidence, Finding, Verdict};
use num_bigint::BigUint;
use std::borrow::Cow;

pub const NAMES: [&str; 11] =
    ["input", "n", "bits", "verdict", "method", "factor", "witness", "rounds", "error_log2", "residue", "reason"];

pub const MOST_DIGITS: usize = 10_000;
/// Any number with more bits has more digits than that.
pub const MOST_BITS: u64 = 33_220;

/// What became of one candidate.
pub struct Record<'a> {
    pub input: &'a str,
    /// The cause, for a candidate that is no number. The value is missing if its evaluation ran out of time.
    pub outcome: Result<(Option<&'a Number>, &'a Finding), &'a str>,
    /// Whether the value must be left out.
    pub is_secret: bool,
    /// The file and the line, if they are printed. An argument has no file, and its position as its line.
    pub place: Option<(Option<&'a str>, u64)>,
    /// Where the input was found, if that is printed.
    pub row: Option<&'a Row>,
}

impl<'a> Record<'a> {
    pub fn new(input: &'a str, outcome: Result<(Option<&'a Number>, &'a Finding), &'a str>) -> Self {
        Self { input, outcome, is_secret: false, place: None, row: None }
    }
}

/// Only `jsonl` has these fields, since the columns of `csv` are fixed.
pub const JSONL_NAMES: [&str; 2] = ["residue_type", "certificate"];

/// In the order of [`JSONL_NAMES`], or `None` if the record has neither. Residues of type 1 have no such field.
pub fn jsonl_values<'a>(record: &Record<'a>) -> Option<[Value<'a>; 2]> {
    match &record.outcome.ok()?.1.evidence {
        Evidence::Certified(certified) => Some([Value::Absent, Value::Text(certified.path.as_str().into())]),
        evidence => Some([Value::Count(evidence.special_residue_type()?.number().into()), Value::Absent]),
    }
}

pub const PLACE_NAMES: [&str; 2] = ["file", "line"];

/// In the order of [`PLACE_NAMES`].
pub fn place_values((file, line): (Option<&str>, u64)) -> [Value<'_>; 2] {
    file.map_or([Value::Absent, Value::Absent], |file| [Value::Text(file.into()), Value::Count(line.into())])
}

/// Whether the text is a number as we would print it.
#[inline(always)]
fn is_canonical(text: &str) -> bool {
    text.bytes().next().is_some_and(|first| first != b'0')
        && text.bytes().fold(true, |all, byte| all & byte.is_ascii_digit())
}

fn decimal<'a>(number: &Number) -> Value<'a> {
    let text: Cow<str> = match number {
        _ if number.bits() > MOST_BITS => return Value::Absent,
        Number::Word(word) => word.to_string().into(),
        Number::TwoWords(words) => Number::join(*words).to_string().into(),
        Number::Big(value) => value.to_string().into(),
        Number::Negative(magnitude) => format!("-{magnitude}").into(),
    };
    if text.trim_start_matches('-').len() > MOST_DIGITS { Value::Absent } else { Value::Text(text) }
}

pub fn verdict_field(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::ProbablePrime => "probable_prime",
        Verdict::NotPrime => "not_prime",
        other => other.words(),
    }
}

/// In the order of [`NAMES`].
pub fn values<'a>(record: &Record<'a>) -> [Value<'a>; 11] {
    use Value::{Absent, Count, Digits, Plain, Text};
    let mut values = [const { Absent }; 11];
    let [input, n, bits, verdict, method, factor, witness, rounds, error_log2, residue, reason] = &mut values;
    let is_plain_number = record.input.len() <= MOST_DIGITS && is_canonical(record.input);
    *input = if is_plain_number { Plain(record.input) } else { Text(record.input.into()) };
    let (number, finding) = match record.outcome {
        Ok(outcome) => outcome,
        Err(cause) => {
            (*verdict, *reason) = (Text("invalid".into()), Text(cause.into()));
            return values;
        }
    };
    *n = number
        .filter(|_| !record.is_secret)
        .map_or(Absent, |number| if is_plain_number { Plain(record.input) } else { decimal(number) });
    *bits = number.map_or(Absent, |number| Count(number.bits().into()));
    *verdict = Plain(verdict_field(finding.verdict()));
    *method = Plain(finding.method.name());
    *error_log2 = finding.error_log2().map_or(Absent, Count);
    let big = |value: &BigUint| value.try_into().map_or_else(|_| Text(print(value).into()), Digits);
    let in_words = || remark(finding).map_or(Absent, |remark| Text(remark.into()));
    match &finding.evidence {
        Evidence::Factor(value) => *factor = big(value),
        evidence @ (Evidence::Witness(_) | Evidence::Residue(_) | Evidence::FermatResidue(_)) => {
            *witness = evidence.witness().map_or(Absent, big);
            *residue = evidence.residue().map_or(Absent, |low_bits| Text(format!("{low_bits:016X}").into()));
        }
        Evidence::Proof | Evidence::CombinedProof | Evidence::Certified(_) | Evidence::Passed { rounds: 0, .. } => {}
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
