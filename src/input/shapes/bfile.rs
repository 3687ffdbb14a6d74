//! OEIS b-files: an index and a value on each line.

use super::fields::{content, fields, is_digits, is_signed_integer};
use super::shape::{Fate, Refusal, Shape};
use crate::input::chunk::Chunk;
use crate::input::lines::Line;

pub struct BFile;

/// Whether a path ends like `b000040.txt`.
pub fn is_named(path: &str) -> bool {
    let name = path.rsplit(['/', '\\']).next().unwrap_or(path).trim_end_matches(".gz");
    let number = name.strip_prefix('b').and_then(|rest| rest.strip_suffix(".txt"));
    number.is_some_and(|number| number.len() == 6 && is_digits(number))
}

impl Shape for BFile {
    fn read_line(&mut self, line: &Line, chunk: &mut Chunk) -> Result<Fate, Refusal> {
        let text = content(&line.text);
        match fields(text).take(3).collect::<Vec<_>>()[..] {
            [] => return Ok(Fate::COMMENT),
            [index, value] if is_signed_integer(index) => chunk.push(value, line.number),
            _ => chunk.push_invalid(
                text,
                line.number,
                &chunk.options.with_advice(
                    "expected an index and a value, as in an OEIS b-file",
                    "for a plain list, use --input-format list",
                ),
            ),
        }
        Ok(Fate::Read)
    }
}
