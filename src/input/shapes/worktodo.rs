//! Prime95's `worktodo.txt`, as its `readme.txt` gives it.

use super::fields::{content, is_digits, is_signed_integer, trimmed};
use super::shape::{NextShape, Shape};
use crate::input::chunk::Chunk;
use crate::input::lines::Line;

const MERSENNE_TESTS: [&str; 3] = ["test", "doublecheck", "advancedtest"];
const PROBABLE_PRIME_TESTS: [&str; 2] = ["prp", "prpdc"];
const OTHER_WORK: [&str; 7] = ["factor", "pfactor", "pminus1", "pplus1", "ecm", "ecm2", "cert"];

pub struct Worktodo;

fn is_worker(line: &str) -> bool {
    trimmed(line).strip_prefix("[Worker #").and_then(|rest| rest.strip_suffix(']')).is_some_and(is_digits)
}

pub fn starts(line: &str) -> bool {
    let mut keywords = MERSENNE_TESTS.iter().chain(&PROBABLE_PRIME_TESTS).chain(&OTHER_WORK);
    let is_work =
        |(keyword, values): (&str, &str)| values.contains(',') && keywords.any(|it| it.eq_ignore_ascii_case(keyword));
    is_worker(line) || trimmed(line).split_once('=').is_some_and(is_work)
}

fn is_assignment_id(field: &str) -> bool {
    field.eq_ignore_ascii_case("N/A") || field.len() == 32 && field.bytes().all(|byte| byte.is_ascii_hexdigit())
}

fn candidate(text: &str) -> Result<String, &'static str> {
    const SYNTAX: &str = "expected Test=[id,]p,... or PRP=[id,]k,b,n,c[,...][,\"factors\"]";
    let (keyword, rest) = text.split_once('=').ok_or(SYNTAX)?;
    let keyword = &*trimmed(keyword).to_ascii_lowercase();
    if OTHER_WORK.contains(&keyword) {
        return Err("this is factoring or certifying work, not a primality test");
    }
    let (rest, factors) = match rest.split_once(",\"") {
        Some((rest, quoted)) => {
            (rest, Some(quoted.strip_suffix('"').filter(|list| list.split(',').all(is_digits)).ok_or(SYNTAX)?))
        }
        None => (rest, None),
    };
    let fields: Vec<&str> = rest.split(',').map(trimmed).take(12).skip_while(|field| is_assignment_id(field)).collect();
    if !fields.iter().all(|field| field.split('.').all(is_signed_integer)) {
        return Err(SYNTAX);
    }
    let number = match fields[..] {
        [p, ..] if MERSENNE_TESTS.contains(&keyword) && fields.len() <= 3 && is_digits(p) && factors.is_none() => {
            format!("2^{p}-1")
        }
        [k, b, n, c, ..]
            if PROBABLE_PRIME_TESTS.contains(&keyword)
                && fields.len() <= 8
                && [k, b, n].into_iter().all(is_digits)
                && is_signed_integer(c) =>
        {
            let multiplier = if k == "1" { String::new() } else { format!("{k}*") };
            format!("{multiplier}{b}^{n}{}{c}", if is_digits(c) { "+" } else { "" })
        }
        _ => return Err(SYNTAX),
    };
    Ok(factors.map_or(number.clone(), |factors| format!("({number})/{}", factors.replace(',', "/"))))
}

impl Shape for Worktodo {
    fn read_line(&mut self, line: &Line, chunk: &mut Chunk) -> NextShape {
        let text = content(&line.text);
        if !text.is_empty() && !text.starts_with(';') && !is_worker(&line.text) {
            match candidate(text) {
                Ok(number) => chunk.push(&number, line.number),
                Err(cause) => chunk.push_invalid(text, line.number, cause),
            }
        }
        Ok(None)
    }
}
