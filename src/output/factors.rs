//! Factorisations to bytes.

use super::Format;
use super::fields::{MOST_BITS, MOST_DIGITS, verdict_field};
use super::records::{self, Value};
use crate::arith::integer::decimal;
use crate::factor::{Bounds, Factorisation};
use crate::remark::write_number;
use crate::runtime::sort::SharedSort;
use crate::runtime::text::{escaped, plural};
use crate::verdict::{Stop, Verdict};
use num_bigint::BigUint;

const NAMES: [&str; 5] = ["input", "bits", "verdict", "factors", "reason"];
const FACTOR_NAMES: [&str; 4] = ["factor", "exponent", "verdict", "certificate"];

/// What became of one number. It has no size and no factors if its evaluation ran out of time.
pub struct Factored {
    pub bits: Option<u64>,
    pub found: Option<Factorisation>,
    pub stop: Option<Stop>,
    /// Some of the primes, each with the path of its certificate.
    pub certificates: Vec<(BigUint, String)>,
}

impl Factored {
    /// It is undecided as long as a part is left.
    pub fn verdict(&self) -> Verdict {
        let Some(found) = self.found.as_ref().filter(|found| found.is_complete()) else { return Verdict::Undecided };
        match found.powers.values().sum() {
            0u64 => Verdict::NotPrime,
            1 if found.probable.is_empty() => Verdict::Prime,
            1 => Verdict::ProbablePrime,
            _ => Verdict::Composite,
        }
    }

    /// Why a part is left, and what was tried on it.
    fn reason(&self) -> String {
        let mut clauses = vec![self.stop.map_or("the method has reached its bounds".into(), |stop| stop.to_string())];
        if let Some(effort) = self.found.as_ref().map(|found| &found.effort) {
            let bounds = |Bounds { b1, b2 }| format!("B1 = {b1}, B2 = {b2}");
            clauses.extend((effort.trial_limit > 0).then(|| format!("trial division to {}", effort.trial_limit)));
            clauses.extend(effort.p_minus_one.map(|it| format!("P-1 with {}", bounds(it))));
            clauses.extend(effort.ecm.map(|it| format!("{} up to {}", plural(effort.curves, "curve"), bounds(it))));
        }
        clauses.join("; ")
    }
}

/// A prime, or a part that is left.
struct PrintedFactor {
    text: String,
    exponent: u64,
    verdict: Verdict,
    certificate: Option<String>,
}

/// The digits of an input that is plain decimal, as GNU `factor` would print them.
fn plain_decimal(input: &str) -> Option<&str> {
    let digits = input.strip_prefix('+').unwrap_or(input);
    let is_plain = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    is_plain.then(|| &digits[digits.bytes().take(digits.len() - 1).take_while(|&byte| byte == b'0').count()..])
}

fn has_too_many_digits(value: &BigUint) -> bool {
    value.bits() > MOST_BITS || (value.bits() > MOST_BITS - 4 && decimal::print(value).len() > MOST_DIGITS)
}

fn with_exponent(text: &str, exponent: u64) -> String {
    if exponent == 1 { text.into() } else { format!("{text}^{exponent}") }
}

/// The primes in ascending order, and then the parts. What is too long to print comes last, as a quotient.
fn entries(input: &str, factored: &Factored) -> Vec<PrintedFactor> {
    let Some(found) = &factored.found else {
        return vec![PrintedFactor { text: input.into(), exponent: 1, verdict: Verdict::Undecided, certificate: None }];
    };
    let certificate_of =
        |value: &BigUint| Some(factored.certificates.iter().find(|(prime, _)| prime == value)?.1.clone());
    let verdict_of = |prime| if found.probable.contains(prime) { Verdict::ProbablePrime } else { Verdict::Prime };
    let parts = found.unfinished_parts();
    let primes = found.powers.iter().map(|(prime, &exponent)| (prime, exponent, verdict_of(prime)));
    let parts = parts.chunk_by(|a, b| a == b).map(|run| (&run[0].0, run.len() as u64, run[0].1));
    let (mut long, mut short): (Vec<_>, Vec<_>) =
        primes.chain(parts).partition(|(value, ..)| has_too_many_digits(value) && plain_decimal(input).is_none());
    // A quotient stands for one prime, or for all that is left.
    if !matches!(long[..], [(_, 1, _)]) {
        let primes = long.extract_if(.., |(.., verdict)| verdict.passed());
        short.extend(primes);
        short.shared_sort_by_key(|&(value, _, verdict)| (!verdict.passed(), value));
    }
    let entry = |(value, exponent, verdict)| PrintedFactor {
        text: decimal::print(value),
        exponent,
        verdict,
        certificate: certificate_of(value),
    };
    let mut entries: Vec<PrintedFactor> = short.into_iter().map(entry).collect();
    let (verdict, certificate) = match long[..] {
        [] => return entries,
        [(value, 1, verdict)] => (verdict, certificate_of(value)),
        _ => (Verdict::Composite, None),
    };
    let divisors: String = entries.iter().map(|it| format!("/{}", with_exponent(&it.text, it.exponent))).collect();
    let text = if divisors.is_empty() { input.into() } else { format!("({input}){divisors}") };
    entries.push(PrintedFactor { text, exponent: 1, verdict, certificate });
    entries
}

#[derive(Clone, Copy)]
pub struct FactorPrinter {
    /// Any but [`Format::Bit`].
    pub format: Format,
    pub has_exponents: bool,
}

impl FactorPrinter {
    pub fn header(&self) -> String {
        if self.format == Format::Csv { records::csv_header(&NAMES) } else { String::new() }
    }

    /// Whether a probable prime looks like a proved one.
    pub fn hides_verdicts(&self) -> bool {
        self.format != Format::Jsonl
    }

    fn write_repeated(&self, exponent: u64, out: &mut Vec<u8>, write: impl Fn(&mut Vec<u8>)) {
        for _ in 0..if self.has_exponents { 1 } else { exponent } {
            out.push(b' ');
            write(out);
        }
        if self.has_exponents && exponent > 1 {
            out.extend(format!("^{exponent}").bytes());
        }
    }

    /// Each factor, after a blank.
    fn write_factors(&self, input: &str, factored: &Factored, out: &mut Vec<u8>) {
        match &factored.found {
            // The commonest case is written with no detour through strings.
            Some(found) if found.is_complete() && factored.bits <= Some(64) => {
                for (prime, &exponent) in &found.powers {
                    self.write_repeated(exponent, out, |out| write_number(prime, out));
                }
            }
            _ => {
                for PrintedFactor { text, exponent, verdict, .. } in entries(input, factored) {
                    let text = if verdict.passed() { text } else { format!("[{text}]") };
                    self.write_repeated(exponent, out, |out| out.extend(escaped(&text).as_bytes()));
                }
            }
        }
    }

    pub fn print(&self, input: &str, factored: &Factored, out: &mut Vec<u8>) {
        if self.format == Format::Text {
            out.extend(plain_decimal(input).map_or_else(|| escaped(input), Into::into).as_bytes());
            out.push(b':');
            self.write_factors(input, factored, out);
            return out.push(b'\n');
        }
        let objects: Vec<Vec<Value>>;
        let factors = if self.format == Format::Jsonl {
            let object = |PrintedFactor { text, exponent, verdict, certificate }| {
                vec![
                    Value::Text(text.into()),
                    Value::Count(exponent.into()),
                    Value::Text(verdict_field(verdict).into()),
                    certificate.map_or(Value::Absent, |path| Value::Text(path.into())),
                ]
            };
            objects = entries(input, factored).into_iter().map(object).collect();
            Value::Objects(&FACTOR_NAMES, &objects)
        } else {
            let mut cell = Vec::new();
            self.write_factors(input, factored, &mut cell);
            Value::Text(String::from_utf8_lossy(&cell).trim_start().to_owned().into())
        };
        let (bits, verdict) =
            (factored.bits.map_or(Value::Absent, |bits| Value::Count(bits.into())), factored.verdict());
        let reason = if verdict == Verdict::Undecided { Value::Text(factored.reason().into()) } else { Value::Absent };
        self.write_record(
            [Value::Text(input.into()), bits, Value::Text(verdict_field(verdict).into()), factors, reason],
            out,
        );
    }

    pub fn print_invalid(&self, input: &str, cause: &str, out: &mut Vec<u8>) {
        let [input, verdict, reason] = [input, "invalid", cause].map(|text| Value::Text(text.into()));
        self.write_record([input, Value::Absent, verdict, Value::Absent, reason], out);
    }

    fn write_record(&self, values: [Value; NAMES.len()], out: &mut Vec<u8>) {
        match self.format {
            Format::Jsonl => records::write_json(&NAMES, &values, out),
            Format::Csv => records::write_csv(&values, out),
            Format::Text | Format::Bit => {}
        }
    }
}
