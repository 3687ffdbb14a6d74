//! NewPGen's sieve files: `limit:letter:chain:base:mask`, then rows of `k n`.

use super::fields::{content, fields, is_digits};
use super::shape::{Fate, Refusal, Shape};
use crate::expression::{self, Expression};
use crate::input::chunk::{Chunk, Limit, Note};
use crate::input::lines::Line;
use crate::input::sieve_rows::Heading;
use crate::input::skip::Skip;
use crate::runtime::text::excerpt;

/// It says that k is fixed and n varies, which changes the numbers only beside [`PRIMORIAL`].
const FIXED_K: u32 = 0x100;
const PRIMORIAL: u32 = 0x40;

/// What is added to n in the exponent, and the last term.
type Form = (u64, &'static str);

/// Each letter with its mask and the numbers that one row stands for.
const KINDS: [(&str, u32, &[Form]); 5] = [
    ("P", 1, &[(0, "+1")]),
    ("M", 2, &[(0, "-1")]),
    ("T", 3, &[(0, "+1"), (0, "-1")]),
    ("S", 10, &[(0, "-1"), (1, "-1")]),
    ("C", 5, &[(0, "+1"), (1, "+1")]),
];

#[derive(Default)]
pub struct NewPGen {
    forms: &'static [Form],
    /// For each form, with k as `$a` and the exponent as `$b`.
    templates: Vec<Expression>,
    family: Family,
}

#[derive(Clone, Copy, Default)]
enum Family {
    /// k * base^n.
    Power(u64),
    /// k * n#.
    #[default]
    Primorial,
    /// k# * 2^n.
    PrimoProth,
}

pub fn is_header(text: &str) -> bool {
    match text.split(':').take(6).collect::<Vec<_>>()[..] {
        [limit, letter, ref rest @ ..] => {
            is_digits(limit)
                && letter.len() == 1
                && matches!(rest.len(), 2 | 3)
                && rest.iter().all(|field| is_digits(field))
        }
        _ => false,
    }
}

fn written(k: &str, family: Family, n: &str, last_term: &str) -> String {
    match family {
        Family::Power(base) => format!("{k}*{base}^{n}{last_term}"),
        Family::Primorial => format!("{k}*{n}#{last_term}"),
        Family::PrimoProth => format!("{k}#*2^{n}{last_term}"),
    }
}

impl NewPGen {
    fn from_header(text: &str) -> Result<Self, String> {
        let header: Vec<&str> = text.split(':').collect();
        let letter = header[1];
        let chain = header[2];
        let base = header[3];
        let Some(&(_, own_mask, forms)) = KINDS.iter().find(|(known, ..)| known.eq_ignore_ascii_case(letter)) else {
            return Err(format!(
                "NewPGen type `{}` is not supported; the supported types are P, M, T, S and C",
                excerpt(letter)
            ));
        };
        let mask = header.get(4).map_or(own_mask, |mask| mask.parse().unwrap_or(u32::MAX));
        let plain_mask = mask & !(FIXED_K | PRIMORIAL);
        let is_chain = forms.iter().any(|form| form.0 > 0);
        if !KINDS.iter().any(|kind| kind.1 == plain_mask) || (is_chain && mask & PRIMORIAL != 0) {
            return Err(format!("NewPGen mask {} is not supported", excerpt(header[4])));
        }
        if plain_mask != own_mask {
            return Err(format!(
                "NewPGen type {letter} contradicts mask {mask}; expected mask {own_mask} for this type"
            ));
        }
        if is_chain && !matches!(chain, "0" | "1" | "2") {
            return Err(format!("NewPGen chains of length {} are not supported", excerpt(chain)));
        }
        let base = base.parse().map_err(|_| "the NewPGen base is too large")?;
        let family = match (mask & PRIMORIAL != 0, mask & FIXED_K != 0) {
            (false, _) => Family::Power(base),
            (true, false) => Family::Primorial,
            (true, true) if forms.len() == 1 && base == 2 => Family::PrimoProth,
            (true, true) => return Err(format!("NewPGen mask {mask} is supported only for types P and M in base 2")),
        };
        let templates = forms.iter().map(|form| expression::parse_template(&written("$a", family, "$b", form.1)));
        Ok(Self { forms, templates: templates.collect::<Result<_, _>>()?, family })
    }

    fn heading(&self, header: &str) -> Heading {
        let form = |&(step, last_term): &Form| {
            written("$k", self.family, &if step == 0 { "$n".into() } else { format!("($n+{step})") }, last_term)
        };
        let template = self.forms.iter().map(form).collect::<Vec<_>>().join(" & ");
        let depth = header.split(':').next().and_then(|limit| limit.parse().ok());
        Heading { template, letters: vec!['k', 'n'], depth, first: None }
    }
}

impl Shape for NewPGen {
    fn read_line(&mut self, line: &Line, chunk: &mut Chunk) -> Result<Fate, Refusal> {
        let text = content(&line.text);
        if is_header(text) {
            *self = Self::from_header(text).map_err(|cause| Refusal::at(line.number, cause))?;
            if let Some(name) = chunk.options.first.filter(|name| !"kn".contains(*name)) {
                return Err(Refusal::at(
                    line.number,
                    format!(
                        "--first {name} does not match a variable of this NewPGen file; use --first k or --first n"
                    ),
                ));
            }
            chunk.keep_heading(line.number, || self.heading(text));
            return Ok(Fate::Skipped(Skip::Header));
        }
        let row = match fields(text).take(3).collect::<Vec<_>>()[..] {
            [] => return Ok(Fate::COMMENT),
            _ if self.forms.is_empty() => {
                return Err(Refusal::at(line.number, "expected a NewPGen header, `limit:letter:chain:base:mask`"));
            }
            [k, n] if is_digits(k) && is_digits(n) => n.parse::<u32>().ok().map(|n| (k, u64::from(n))),
            _ => None,
        };
        let Some((k, n)) = row else {
            chunk.push_invalid(
                text,
                line.number,
                "expected a NewPGen row of two whole numbers, `k n`, with n below 2^32",
            );
            return Ok(Fate::Read);
        };
        if chunk.keep_values(line.number, &[k, &n.to_string()]) {
            return Ok(Fate::Read);
        }
        let first_item = chunk.items.len();
        for ((step, last_term), template) in self.forms.iter().zip(&self.templates) {
            let text = written(k, self.family, &(n + step).to_string(), last_term);
            match expression::parse(k) {
                Ok(k) => {
                    chunk.push_parsed(template.with_values(&[k, Expression::integer(n + step)]), &text, line.number)
                }
                Err(cause) => chunk.push_invalid(&text, line.number, &cause.to_string()),
            }
        }
        if let Some(name) = chunk.options.first {
            let value = if name == 'k' { k.into() } else { n.to_string() };
            chunk.annotate_from(
                first_item,
                Note::Limit(Limit::first_prime_of(&self.heading("").template).for_value(&value)),
            );
        }
        Ok(Fate::Read)
    }
}
