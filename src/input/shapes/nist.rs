//! The response files of NIST's validation programme: `P = hex` under `[mod = ...]`.

use super::fields::{content, trimmed};
use super::shape::{NextShape, Refusal, Shape};
use crate::input::chunk::Chunk;
use crate::input::lines::Line;
use crate::runtime::text::excerpt;

const PRIMES: [&str; 8] = ["p", "q", "prandom", "qrandom", "p1", "p2", "q1", "q2"];
const OTHERS: &str = "g h c e d n x y k r s msg seed result counter index count shaalg saltval domain_parameter_seed \
    firstseed pseed qseed pgen_counter qgen_counter xp xq xp1 xp2 xq1 xq2 bitlen1 bitlen2 bitlen3 bitlen4";

#[derive(Default)]
pub struct Responses {
    has_primes: bool,
    has_unknown_field: bool,
}

pub fn is_section(text: &str) -> bool {
    text.strip_prefix("[mod").is_some_and(|rest| trimmed(rest).starts_with('='))
}

impl Shape for Responses {
    fn read_line(&mut self, line: &Line, chunk: &mut Chunk) -> NextShape {
        let text = content(&line.text);
        if text.is_empty() || text.starts_with('[') && text.ends_with(']') {
            return Ok(None);
        }
        let Some((name, value)) = text.split_once('=').map(|(name, value)| (trimmed(name), trimmed(value))) else {
            chunk.push_invalid(text, line.number, "expected a section in [ ], or `name = value`");
            return Ok(None);
        };
        if PRIMES.iter().any(|prime| prime.eq_ignore_ascii_case(name)) {
            self.has_primes = true;
            chunk.push(&format!("0x{value}"), line.number);
        } else if !self.has_unknown_field && !OTHERS.split(' ').any(|other| other.eq_ignore_ascii_case(name)) {
            self.has_unknown_field = true;
            chunk.notice(
                line.number,
                &format!("`{}` is skipped, as is every field that is not known to be a prime", excerpt(name)),
            );
        }
        Ok(None)
    }

    fn finish(&mut self, _chunk: &mut Chunk) -> Result<(), Refusal> {
        if self.has_primes { Ok(()) } else { Err(Refusal::of_file("there is no field `P` or `Q`")) }
    }
}
