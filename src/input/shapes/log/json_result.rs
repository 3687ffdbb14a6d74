//! One line of the `results.json.txt` of Prime95, Mlucas or gpuowl.

use super::report::Report;
use super::wordings::{Says, low_bits};
use crate::input::chunk::{PrpSettings, Residue};
use crate::input::shapes::fields::{is_digits, is_signed_integer, trimmed};
use crate::input::shapes::json::Record;
use crate::input::shapes::worktodo::number_of_form;
use crate::verdict::Method;

pub fn is_json_result(text: &str) -> bool {
    trimmed(text).starts_with('{') && text.contains("\"worktype\"") && text.contains("\"status\"")
}

fn number(record: &Record, factors: &[&str]) -> Option<String> {
    let form = match record.value("exponent") {
        Some(exponent) => ["1", "2", exponent, "-1"],
        None => [record.value("k")?, record.value("b")?, record.value("n")?, record.value("c")?],
    };
    let is_sound = form[..3].iter().chain(factors).all(|field| is_digits(field)) && is_signed_integer(form[3]);
    is_sound.then(|| number_of_form(form, factors))
}

fn residue(record: &Record, work: &str, factors: &[&str]) -> Option<Residue> {
    let low_bits = low_bits(record.value("res64")?)?;
    if work == "LL" {
        return Some(Residue { low_bits, methods: &[Method::LucasLehmer], settings: PrpSettings::default() });
    }
    // Type 5 is taken modulo the whole number, and so differs from type 1 only for a cofactor.
    let residue_type = record.value("residue-type").map(|it| if it == "5" && factors.is_empty() { "1" } else { it })?;
    let settings = PrpSettings::of_result(work.strip_prefix("PRP-")?, residue_type)?;
    Some(Residue { low_bits, methods: &[Method::Prp], settings })
}

/// `None` for factoring and certifying work.
pub fn read(text: &str) -> Result<Option<Report>, &'static str> {
    let record = Record::parse(text).ok_or("this is not valid JSON")?;
    let work = record.value("worktype").ok_or("a JSON result needs the field `worktype`")?;
    if ["TF", "P-1", "PM1", "P+1", "ECM", "Cert"].iter().any(|other| other.eq_ignore_ascii_case(work)) {
        return Ok(None);
    }
    let factors: Vec<&str> = record.values("known-factors").flat_map(|list| list.split(',')).map(trimmed).collect();
    let number = number(&record, &factors).ok_or(
        "a JSON result needs either `exponent` or all of `k`, `b`, `n` and `c`. These fields, \
         and any `known-factors`, must be whole numbers",
    )?;
    let says = match record.value("status") {
        Some("P") if work == "LL" => Says::Prime,
        Some("P") => Says::ProbablePrime,
        Some("C") => Says::Composite,
        _ => Says::Nothing,
    };
    let residue = residue(&record, work, &factors).filter(|_| says == Says::Composite);
    Ok(Some(Report { number, says, residue }))
}
