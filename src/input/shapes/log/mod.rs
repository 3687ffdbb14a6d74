//! The logs of PFGW, LLR, PRST and Prime95, and our own text output: results among lines of chatter.

use super::fields::{content, fields, trimmed, with_plain_blanks};
use super::shape::{NextShape, Refusal, Shape};
use super::{pfgw, tokens};
use crate::expression;
use crate::input::chunk::{Chunk, Claim, Note};
use crate::input::lines::Line;
use crate::verdict::Method;

const BANNERS: [&str; 11] = [
    "PFGW Version",
    "Recognized ABC",
    "Recognized NewPGen",
    "Primality testing ",
    "PRST version",
    "LLR Program",
    "Starting Proth prime test",
    "Starting Lucas Lehmer",
    "Starting probable prime test",
    "Starting N",
    "Fermat probabilistic test",
];
/// What follows a number in a report of progress.
const PROGRESS: [&str; 12] = [
    "% done",
    "bit:",
    "iteration",
    "gerbicz",
    "restarting",
    "saving",
    "compressed",
    "certificate",
    "is correct",
    "interim",
    "is a factor of",
    "divides",
];
/// Words of a result, with whether they mean a pass. The first that a line has counts.
const RESULTS: [(&str, bool); 9] = [
    ("not prime", false),
    ("composite", false),
    ("trivially factors prime", true),
    ("factor", false),
    ("is zero", false),
    ("is unity", false),
    ("prime", true),
    ("prp", true),
    ("psp", true),
];
/// What comes before a residue. The first that a line has counts, and letter case matters.
const RESIDUES: [(&str, Method); 6] = [
    ("Proth RES64:", Method::Proth),
    ("RES64:", Method::Prp),
    ("Res64:", Method::LucasLehmer),
    ("Fermat witness 3, residue", Method::Prp),
    ("Proth residue", Method::Proth),
    ("Lucas-Lehmer residue", Method::LucasLehmer),
];
/// Signs of a residue that depends on a base, a power or a starting term other than ours.
const OTHER_RESIDUES: [&str; 5] = ["base-", "type-", "llr res64", "lucas res64", "frobenius"];

#[derive(Default)]
pub struct Log {
    has_results: bool,
}

/// Without a time in brackets or a user's name before it.
fn without_prefix(text: &str) -> &str {
    let after_time = text.strip_prefix('[').and_then(|rest| Some(rest.split_once(']')?.1));
    let after_user = text.strip_prefix("UID: ").and_then(|rest| Some(rest.split_once(", ")?.1));
    trimmed(after_time.or(after_user).unwrap_or(text))
}

fn has_any(text: &str, phrases: &[&str]) -> bool {
    let lower = text.to_ascii_lowercase();
    phrases.iter().any(|phrase| lower.contains(phrase))
}

/// The number of a result, and whether it passed.
fn result(text: &str) -> Option<(&str, bool)> {
    let verbs =
        [" is ", " has ", " trivially ", " may be ", ": prime", ": probable prime", ": composite", ": not prime"];
    let (number, outcome) = text.split_at(verbs.iter().filter_map(|verb| text.find(verb)).min()?);
    let &(_, passed) = RESULTS.iter().find(|(words, _)| has_any(outcome, &[words]))?;
    let is_result = number.contains(|it: char| it.is_ascii_digit()) && !has_any(outcome, &["is a factor of"]);
    is_result.then_some((tokens::unquoted(trimmed(number)), passed))
}

/// The residue in a result, if it is one that a test of ours gives too.
fn residue(result: &str) -> Option<(Method, u64)> {
    if has_any(result, &OTHER_RESIDUES) {
        return None;
    }
    let (method, rest) = RESIDUES.iter().find_map(|&(label, method)| Some((method, result.split_once(label)?.1)))?;
    let digits = rest.trim_start_matches([' ', '[']).split(|it: char| !it.is_ascii_alphanumeric()).next()?;
    u64::from_str_radix(digits, 16).ok().filter(|_| digits.len() == 16).map(|residue| (method, residue))
}

fn looks_like_number(word: &str) -> bool {
    let is_formula = word.contains(['^', '!', '#', '(']) && word.contains(|it: char| it.is_ascii_digit());
    word.starts_with(|it: char| it.is_ascii_digit())
        || is_formula && !word.starts_with('(')
        || expression::is_number(word)
}

pub fn starts(text: &str) -> bool {
    let text = with_plain_blanks(text);
    let text = without_prefix(&text);
    let is_number = |number: &str| pfgw::respelled(number).is_ok_and(|ours| expression::parse(&ours).is_ok());
    BANNERS.iter().any(|banner| text.starts_with(banner)) || result(text).is_some_and(|(number, _)| is_number(number))
}

impl Shape for Log {
    fn read_line(&mut self, line: &Line, chunk: &mut Chunk) -> NextShape {
        let text = with_plain_blanks(content(&line.text));
        let text = without_prefix(&text);
        let (number, claim) = match result(text) {
            Some((number, passed)) => (number, Some(Note::Claim(Claim { passed, residue: residue(text) }))),
            None if fields(text).next().is_some_and(looks_like_number) && !has_any(text, &PROGRESS) => (text, None),
            None => return Ok(None),
        };
        self.has_results = true;
        // Our own results are spelled as they were typed.
        let is_ours = text.strip_prefix(number).is_some_and(|rest| rest.starts_with(':'));
        match if is_ours { Ok(number.into()) } else { pfgw::respelled(number) } {
            Ok(number) => chunk.push(&number, line.number),
            Err(cause) => chunk.push_invalid(number, line.number, &cause),
        }
        if let Some(claim) = claim {
            chunk.annotate_from(chunk.items.len() - 1, claim);
        }
        Ok(None)
    }

    fn finish(&mut self, _chunk: &mut Chunk) -> Result<(), Refusal> {
        if self.has_results { Ok(()) } else { Err(Refusal::of_file("this log has no result")) }
    }
}
