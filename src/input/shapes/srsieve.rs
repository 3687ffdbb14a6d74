//! The classic format of srsieve: `pmin=...`, then each sequence such as `4*5^n+1` above its exponents.

use super::fields::{content, is_digits};
use super::shape::{Fate, Refusal, Shape};
use crate::expression;
use crate::input::chunk::{Chunk, Limit, Note};
use crate::input::lines::Line;
use crate::input::sieve_rows::Heading;
use crate::input::skip::Skip;

#[derive(Default)]
pub struct Srsieve {
    /// The text before and after `n`.
    sequence: Option<(String, String)>,
    depth: Option<u64>,
}

pub fn is_header(text: &str) -> bool {
    text.strip_prefix("pmin=").is_some_and(is_digits)
}

impl Shape for Srsieve {
    fn read_line(&mut self, line: &Line, chunk: &mut Chunk) -> Result<Fate, Refusal> {
        let text = content(&line.text);
        let sequence = text.split_once('n').filter(|(before, after)| {
            let has_constant = after.starts_with(['+', '-']) && text.len() < 1000;
            before.ends_with('^') && has_constant && expression::parse(&format!("{before}1{after}")).is_ok()
        });
        match (sequence, &self.sequence) {
            _ if text.is_empty() => return Ok(Fate::COMMENT),
            _ if is_header(text) => {
                self.depth = text["pmin=".len()..].parse().ok();
                return Ok(Fate::Skipped(Skip::Header));
            }
            (Some((before, after)), _) => {
                if let Some(name) = chunk.options.first.filter(|&name| name != 'k') {
                    return Err(Refusal::at(
                        line.number,
                        format!(
                            "--first {name} does not apply to an srsieve file, which has one \
                             sequence for each k; use --first k"
                        ),
                    ));
                }
                let template = format!("{before}$n{after}");
                chunk.keep_heading(line.number, || Heading {
                    template,
                    letters: vec!['n'],
                    depth: self.depth,
                    first: None,
                });
                self.sequence = Some((before.into(), after.into()));
                return Ok(Fate::Skipped(Skip::Header));
            }
            (_, Some(_)) if is_digits(text) && chunk.keep_values(line.number, &[text]) => {}
            (_, Some((before, after))) if is_digits(text) => {
                chunk.push(&format!("{before}{text}{after}"), line.number);
                if chunk.options.first.is_some() {
                    let limit = Limit::first_prime_of(&format!("{before}{after}"));
                    chunk.annotate_from(chunk.items.len() - 1, Note::Limit(limit));
                }
            }
            // The line may be a damaged sequence, whose exponents must not be given to the sequence above it.
            _ => {
                return Err(Refusal::at(
                    line.number,
                    "expected a sequence such as 4*5^n+1, followed by one exponent on each line",
                ));
            }
        }
        Ok(Fate::Read)
    }
}
