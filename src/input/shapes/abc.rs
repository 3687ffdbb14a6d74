//! The ABC, ABCD and ABC2 files of PFGW and LLR: a template, and values for its variables.

use super::fields::{content, fields, is_signed_integer, trimmed};
use super::loops::Loops;
use super::shape::{Fate, Refusal, Shape};
use super::template::Template;
use crate::expression::{self, is_blank, is_sign};
use crate::input::chunk::Chunk;
use crate::input::limits::{MOST_SIEVE_ROWS, TOO_MANY_SIEVE_ROWS};
use crate::input::lines::Line;
use crate::input::skip::Skip;
use crate::runtime::text::plural;
use num_bigint::BigInt;

#[derive(Default)]
pub struct Abc {
    template: Template,
    body: Body,
    header_line: u64,
}

#[derive(Default)]
enum Body {
    #[default]
    BeforeHeader,
    Rows,
    /// The last values, each with whether it is written with its sign, as `$c` in `2^$b$c` is.
    Differences(Vec<(BigInt, bool)>),
    Loops(Loops),
}

/// Templates to which LLR gives a meaning of its own, by its `Readme.txt`.
const OF_LLR: [(&str, &str); 3] =
    [("4^$a+1", "Gaussian Mersenne norms"), ("$a$b", "a Wieferich test"), ("$a$b$c", "a Wieferich search")];

/// Splits a header into its keyword and the rest. LLR omits the space, so `ABC2*3^$a+1` is an ABC header, not ABC2.
fn header(text: &str) -> Option<(&str, &str)> {
    let rest = text.strip_prefix("ABC")?;
    match rest.strip_prefix(['D', '2']) {
        Some(after) if after.starts_with(is_blank) => Some(text.split_at(4)),
        _ => (rest.starts_with(is_blank) || rest.contains('$')).then_some(("ABC", rest)),
    }
}

pub fn is_header(text: &str) -> bool {
    header(text).is_some_and(|(_, rest)| rest.contains(['$', '^', '*']))
}

impl Abc {
    fn read_header(&mut self, keyword: &str, rest: &str, whole: &Line, chunk: &mut Chunk) -> Result<(), String> {
        let line = whole.number;
        self.header_line = line;
        if let Some((_, meaning)) = OF_LLR.iter().find(|(template, _)| *template == trimmed(rest)) {
            if !rest.starts_with(is_blank) {
                return Err(format!("this is LLR's header for {meaning}, which primality does not support"));
            }
            chunk.notice(
                line,
                &format!(
                    "this header is read as an ordinary expression, as in PFGW; LLR would \
                     treat it as a request for {meaning}"
                ),
            );
        }
        let rest = trimmed(rest);
        if keyword != "ABCD" {
            self.read_template(rest, whole, chunk)?;
            self.body = if keyword == "ABC" { Body::Rows } else { Body::Loops(Loops::default()) };
            chunk.pass_over(line, Skip::Header, "");
            return Ok(());
        }
        let (template, first) = rest
            .strip_suffix(']')
            .and_then(|rest| rest.rsplit_once('['))
            .ok_or("expected the starting values in [ ] at the end of the ABCD header")?;
        self.read_template(template, whole, chunk)?;
        self.body =
            Body::Differences(fields(first).take(27).map(|value| (BigInt::ZERO, value.starts_with(is_sign))).collect());
        self.read_row(first, line, chunk)
    }

    fn read_template(&mut self, text: &str, whole: &Line, chunk: &mut Chunk) -> Result<(), String> {
        self.template = Template::parse(text)?;
        self.template.read_directive(&whole.text)?;
        chunk.options.first.map_or(Ok(()), |name| self.template.stop_at_first_prime(name))?;
        if chunk.options.keeps_values {
            let heading = self.template.heading(&whole.text)?;
            chunk.keep_heading(whole.number, || heading);
        }
        Ok(())
    }

    fn read_row(&mut self, text: &str, line: u64, chunk: &mut Chunk) -> Result<(), String> {
        let row: Vec<&str> = fields(text).take(27).collect();
        let wrong_width =
            || format!("expected {} on each row, to match the header", plural(self.template.width() as u64, "value"));
        match &mut self.body {
            Body::BeforeHeader => return Err("expected an ABC, ABCD or ABC2 header, such as `ABC $a*2^$b+1`".into()),
            Body::Rows if row.len() >= self.template.width() => {
                self.template.fill(&row, line, chunk);
                if row.len() > self.template.width() {
                    chunk.pass_over(line, Skip::SpareValues, text);
                }
            }
            Body::Rows => chunk.push_invalid(text, line, &wrong_width()),
            // Every later candidate depends on this row, so a bad one ends the file.
            Body::Differences(_) if row.len() != self.template.width() => return Err(wrong_width()),
            Body::Differences(values) => {
                for ((value, _), difference) in values.iter_mut().zip(row) {
                    *value += Some(difference).filter(|it| is_signed_integer(it)).map_or(
                        Err("expected only whole numbers in a row of an ABCD file".into()),
                        expression::evaluate,
                    )?;
                }
                let write =
                    |(value, signed): &(BigInt, bool)| if *signed { format!("{value:+}") } else { value.to_string() };
                self.template.fill(&values.iter().map(write).collect::<Vec<_>>(), line, chunk);
            }
            Body::Loops(loops) => {
                loops.define(text, &self.template)?;
                if chunk.options.keeps_values && loops.least_rows() > MOST_SIEVE_ROWS as u64 {
                    return Err(TOO_MANY_SIEVE_ROWS.into());
                }
                chunk.pass_over(line, Skip::Header, "");
            }
        }
        Ok(())
    }

    fn check_complete(&self) -> Result<(), Refusal> {
        let Body::Loops(loops) = &self.body else { return Ok(()) };
        let missing = loops.missing_variable(&self.template);
        missing.map_or(Ok(()), |name| {
            Err(Refusal::at(
                self.header_line,
                format!("the variable ${name} has no values; add a line such as `{name}: from 1 to 9`"),
            ))
        })
    }
}

impl Shape for Abc {
    fn read_line(&mut self, line: &Line, chunk: &mut Chunk) -> Result<Fate, Refusal> {
        let text = content(&line.text);
        let outcome = match header(text) {
            Some((keyword, rest)) => {
                self.check_complete()?;
                self.read_header(keyword, rest, line, chunk)
            }
            None if text.is_empty() => return Ok(Fate::COMMENT),
            None => self.read_row(text, line.number, chunk),
        };
        outcome.map(|()| Fate::Read).map_err(|cause| Refusal::at(line.number, cause))
    }

    fn finish(&mut self, _chunk: &mut Chunk) -> Result<(), Refusal> {
        self.check_complete()
    }

    fn generate(&mut self, chunk: &mut Chunk) -> bool {
        let Body::Loops(loops) = &mut self.body else { return false };
        let Some(values) = loops.next_values() else { return false };
        let first = chunk.items.len();
        self.template.fill(values, self.header_line, chunk);
        if chunk.options.may_sieve {
            loops.mark_composites(&self.template, &mut chunk.items[first..]);
        }
        true
    }

    fn share_generated(&self) -> Option<f64> {
        if let Body::Loops(loops) = &self.body { loops.share_done() } else { None }
    }
}
