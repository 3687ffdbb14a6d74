//! Primo's input: `N=decimal` or `N$=hex` under `[Candidate]`.

use super::fields::{content, trimmed};
use super::shape::{Fate, Refusal, Shape};
use crate::input::chunk::Chunk;
use crate::input::lines::Line;
use crate::input::skip::Skip;

pub const HEADER: &str = "[Candidate]";

#[derive(Default)]
pub struct Primo {
    /// A header that has had no number yet.
    open_header: Option<u64>,
}

impl Shape for Primo {
    fn read_line(&mut self, line: &Line, chunk: &mut Chunk) -> Result<Fate, Refusal> {
        let text = trimmed(content(&line.text).split(';').next().unwrap_or(""));
        let number = match text.split_once('=').map(|(key, value)| (trimmed(key), trimmed(value))) {
            None if text.is_empty() => return Ok(Fate::COMMENT),
            None if text.eq_ignore_ascii_case(HEADER) => {
                self.finish(chunk)?;
                self.open_header = Some(line.number);
                return Ok(Fate::Skipped(Skip::Header));
            }
            Some(("N$" | "n$", hex)) => format!("0x{hex}"),
            Some(("N" | "n", value)) => value.strip_prefix('$').map_or(value.into(), |hex| format!("0x{hex}")),
            _ => return Err(Refusal::at(line.number, "expected `[Candidate]`, `N=` or `N$=`")),
        };
        self.open_header = None;
        chunk.push(&number, line.number);
        Ok(Fate::Read)
    }

    fn finish(&mut self, _chunk: &mut Chunk) -> Result<(), Refusal> {
        self.open_header.map_or(Ok(()), |line| Err(Refusal::at(line, "this `[Candidate]` section has no `N=` line")))
    }
}
