//! The response files of NIST's validation programme: `P = hex` under `[mod = ...]`.

use super::fields::{content, trimmed};
use super::shape::{Fate, Refusal, Shape};
use crate::input::chunk::Chunk;
use crate::input::lines::Line;
use crate::input::skip::Skip;

const PRIMES: [&str; 8] = ["p", "q", "prandom", "qrandom", "p1", "p2", "q1", "q2"];
const OTHERS: &str = "g h c e d n x y k r s msg seed result counter index count shaalg saltval domain_parameter_seed \
    firstseed pseed qseed pgen_counter qgen_counter xp xq xp1 xp2 xq1 xq2 bitlen1 bitlen2 bitlen3 bitlen4";

#[derive(Default)]
pub struct Responses {
    has_primes: bool,
}

pub fn is_section(text: &str) -> bool {
    text.strip_prefix("[mod").is_some_and(|rest| trimmed(rest).starts_with('='))
}

impl Shape for Responses {
    fn read_line(&mut self, line: &Line, chunk: &mut Chunk) -> Result<Fate, Refusal> {
        let text = content(&line.text);
        if text.is_empty() {
            return Ok(Fate::COMMENT);
        } else if text.starts_with('[') && text.ends_with(']') && text.contains(char::is_alphabetic) {
            return Ok(Fate::Skipped(Skip::Header));
        }
        let Some((name, value)) = text.split_once('=').map(|(name, value)| (trimmed(name), trimmed(value))) else {
            chunk.push_invalid(text, line.number, "expected a section header in [ ], or a line such as `P = value`");
            return Ok(Fate::Read);
        };
        if PRIMES.iter().any(|prime| prime.eq_ignore_ascii_case(name)) {
            self.has_primes = true;
            chunk.push(&format!("0x{value}"), line.number);
        } else if OTHERS.split(' ').any(|other| other.eq_ignore_ascii_case(name)) {
            return Ok(Fate::Skipped(Skip::Field));
        } else {
            chunk.pass_over(line.number, Skip::OtherValue, name);
        }
        Ok(Fate::Read)
    }

    fn finish(&mut self, _chunk: &mut Chunk) -> Result<(), Refusal> {
        if self.has_primes {
            Ok(())
        } else {
            Err(Refusal::of_file("found no field `P` or `Q` to test in this NIST response file"))
        }
    }
}
