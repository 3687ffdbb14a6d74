//! PFGW's `DECIMAL digits`, then lengths. Each candidate is that many leading digits.

use super::fields::{content, is_digits, trimmed};
use super::shape::{Fate, Refusal, Shape};
use crate::input::chunk::Chunk;
use crate::input::lines::Line;
use crate::input::skip::Skip;

pub const KEYWORD: &str = "DECIMAL ";

#[derive(Default)]
pub struct LeadingDigits {
    digits: String,
}

impl Shape for LeadingDigits {
    fn read_line(&mut self, line: &Line, chunk: &mut Chunk) -> Result<Fate, Refusal> {
        let text = content(&line.text);
        let leading = text.parse().ok().filter(|&length| length > 0).and_then(|length| self.digits.get(..length));
        match (text.strip_prefix(KEYWORD).map(trimmed), leading) {
            _ if text.is_empty() => return Ok(Fate::COMMENT),
            (Some(digits), _) if is_digits(digits) => {
                self.digits = digits.into();
                return Ok(Fate::Skipped(Skip::Header));
            }
            (_, Some(leading)) => chunk.push(leading, line.number),
            _ if is_digits(text) && !self.digits.is_empty() => chunk.push_invalid(
                text,
                line.number,
                "this length must be between 1 and the number of digits in the `DECIMAL` header",
            ),
            _ => {
                return Err(Refusal::at(
                    line.number,
                    "expected a header such as `DECIMAL 314159`, followed by one length on each line",
                ));
            }
        }
        Ok(Fate::Read)
    }
}
