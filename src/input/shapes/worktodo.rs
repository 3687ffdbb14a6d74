//! Prime95's `worktodo.txt`, as its `readme.txt` gives it.

use super::fields::{content, is_digits, is_signed_integer, trimmed};
use super::shape::{Fate, Refusal, Shape};
use crate::input::chunk::{Chunk, Note, PrpSettings};
use crate::input::lines::Line;
use crate::input::skip::Skip;
use crate::verdict::ResidueType;

const MERSENNE_TESTS: [&str; 3] = ["test", "doublecheck", "advancedtest"];
const PROBABLE_PRIME_TESTS: [&str; 2] = ["prp", "prpdc"];
const OTHER_WORK: [&str; 7] = ["factor", "pfactor", "pminus1", "pplus1", "ecm", "ecm2", "cert"];

pub struct Worktodo;

fn is_worker(line: &str) -> bool {
    trimmed(line).strip_prefix("[Worker #").and_then(|rest| rest.strip_suffix(']')).is_some_and(is_digits)
}

pub fn starts(line: &str) -> bool {
    let mut keywords = MERSENNE_TESTS.iter().chain(&PROBABLE_PRIME_TESTS).chain(&OTHER_WORK);
    let is_work = |(keyword, values): (&str, &str)| {
        let is_bare_exponent = is_digits(values) && MERSENNE_TESTS.iter().any(|it| it.eq_ignore_ascii_case(keyword));
        is_bare_exponent || values.contains(',') && keywords.any(|it| it.eq_ignore_ascii_case(keyword))
    };
    is_worker(line) || trimmed(line).split_once('=').is_some_and(is_work)
}

fn is_assignment_id(field: &str) -> bool {
    field.eq_ignore_ascii_case("N/A") || field.len() == 32 && field.bytes().all(|byte| byte.is_ascii_hexdigit())
}

/// A transform length or the extension of a save file, as in `FFT2=1K` and `EXT=a`.
fn is_setting(field: &str) -> bool {
    field.split_once('=').is_some_and(|(name, _)| ["fft", "fft2", "ext"].iter().any(|it| it.eq_ignore_ascii_case(name)))
}

/// With the known factors divided out.
pub fn number_of_form([k, b, n, c]: [&str; 4], factors: &[&str]) -> String {
    let multiplier = if k == "1" { String::new() } else { format!("{k}*") };
    let number = format!("{multiplier}{b}^{n}{}{c}", if is_digits(c) { "+" } else { "" });
    if factors.is_empty() { number } else { format!("({number})/{}", factors.join("/")) }
}

/// A base or type of 0 lets the program choose it. `None` if Prime95 has no such base or type.
fn settings(base: &str, residue_type: &str) -> Option<PrpSettings> {
    let base: u64 = base.parse().ok().filter(|&base| base != 1)?;
    let residue_type = if residue_type == "0" { None } else { Some(ResidueType::numbered(residue_type)?) };
    Some(PrpSettings { base: (base > 0).then_some(base), residue_type })
}

/// With the settings of a `PRP=` line.
fn candidate(text: &str) -> Result<(String, Option<PrpSettings>), &'static str> {
    const SYNTAX: &str = "expected Test=[id,]p,... or PRP=[id,]k,b,n,c[,...][,\"factors\"]";
    let (keyword, rest) = text.split_once('=').ok_or(SYNTAX)?;
    let keyword = &*trimmed(keyword).to_ascii_lowercase();
    if OTHER_WORK.contains(&keyword) {
        return Err("this is a factoring or certification assignment, not a primality test");
    }
    let (rest, factors) = match rest.split_once(",\"") {
        Some((rest, quoted)) => {
            (rest, Some(quoted.strip_suffix('"').filter(|list| list.split(',').all(is_digits)).ok_or(SYNTAX)?))
        }
        None => (rest, None),
    };
    let fields: Vec<&str> = rest
        .split(',')
        .map(trimmed)
        .take(16)
        .skip_while(|field| is_assignment_id(field) || is_setting(field))
        .collect();
    if !fields.iter().all(|field| field.split('.').all(is_signed_integer)) {
        return Err(SYNTAX);
    }
    // A short assignment id would shift every field, so check the first fields, and that the optional ones are paired.
    let is_above = |least: u64, field: &str| is_digits(field) && field.parse().ok().is_none_or(|it: u64| it > least);
    let factors: Vec<&str> = factors.iter().flat_map(|list| list.split(',')).collect();
    match fields[..] {
        [p, ..] if MERSENNE_TESTS.contains(&keyword) && fields.len() <= 3 && is_above(1, p) && factors.is_empty() => {
            Ok((format!("2^{p}-1"), None))
        }
        [k, b, n, c, ..]
            if PROBABLE_PRIME_TESTS.contains(&keyword)
                && matches!(fields.len(), 4 | 6 | 8)
                && is_above(0, k)
                && is_above(1, b)
                && is_digits(n)
                && is_signed_integer(c) =>
        {
            let settings =
                if let [_, _, _, _, _, _, base, kind] = fields[..] { settings(base, kind) } else { settings("0", "0") };
            let settings =
                settings.ok_or("the PRP base must be greater than 1, and the residue type must be from 1 to 5")?;
            Ok((number_of_form([k, b, n, c], &factors), Some(settings)))
        }
        _ => Err(SYNTAX),
    }
}

impl Shape for Worktodo {
    fn read_line(&mut self, line: &Line, chunk: &mut Chunk) -> Result<Fate, Refusal> {
        let text = content(&line.text);
        if is_worker(&line.text) {
            return Ok(Fate::Skipped(Skip::Header));
        } else if text.is_empty() || text.starts_with(';') {
            return Ok(Fate::COMMENT);
        }
        match candidate(text) {
            Ok((number, settings)) => {
                chunk.push(&number, line.number);
                if let Some(settings) = settings {
                    chunk.annotate_from(chunk.items.len() - 1, Note::Assignment(settings));
                }
            }
            Err(cause) => chunk.push_invalid(text, line.number, cause),
        }
        Ok(Fate::Read)
    }
}
