//! OpenSSH's `moduli`: time, type, tests, tries, bits - 1, generator and the modulus in bare hex.

use super::fields::{content, fields, is_digits};
use super::shape::{Fate, Refusal, Shape};
use crate::input::chunk::Chunk;
use crate::input::lines::Line;
use num_bigint::BigUint;

const SAFE_PRIME: &str = "2";

pub struct Moduli;

/// The type, size and modulus.
fn entry(text: &str) -> Option<[&str; 3]> {
    let [time, kind, tests, tries, size, generator, modulus] = fields(text).take(8).collect::<Vec<_>>()[..] else {
        return None;
    };
    let is_hex = |field: &str| field.bytes().all(|byte| byte.is_ascii_hexdigit());
    let well_formed = time.len() == 14
        && [time, kind, tests, tries, size].into_iter().all(is_digits)
        && is_hex(generator)
        && is_hex(modulus);
    well_formed.then_some([kind, size, modulus])
}

pub fn is_entry(text: &str) -> bool {
    entry(text).is_some_and(|[kind, ..]| kind.len() == 1)
}

impl Shape for Moduli {
    fn read_line(&mut self, line: &Line, chunk: &mut Chunk) -> Result<Fate, Refusal> {
        let text = content(&line.text);
        if text.is_empty() {
            return Ok(Fate::COMMENT);
        }
        let Some([kind, size, digits]) = entry(text) else {
            chunk.push_invalid(
                text,
                line.number,
                "a moduli file has seven fields on each line, the last in hexadecimal",
            );
            return Ok(Fate::Read);
        };
        let modulus = BigUint::parse_bytes(digits.as_bytes(), 16).expect("the digits were checked");
        if size.parse::<u64>().ok() != modulus.bits().checked_sub(1) {
            chunk.push_invalid(
                text,
                line.number,
                "the modulus does not have the size that the line gives; is it cut short?",
            );
            return Ok(Fate::Read);
        }
        chunk.push(&format!("0x{digits}"), line.number);
        if kind == SAFE_PRIME {
            chunk.push(&format!("0x{:X}", modulus >> 1), line.number);
        }
        Ok(Fate::Read)
    }
}
