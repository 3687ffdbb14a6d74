//! OpenSSH's `moduli`: time, type, tests, tries, bits - 1, generator and the modulus in bare hex.

use super::fields::{content, fields, is_digits};
use super::shape::{Fate, Refusal, Shape};
use crate::input::chunk::Chunk;
use crate::input::lines::Line;
use num_bigint::BigUint;

const SAFE_PRIME: &str = "2";
/// A bit of the field that lists the tests.
const FOUND_COMPOSITE: u32 = 1;

pub struct Moduli;

pub struct ModuliLine<'a> {
    pub is_safe_prime: bool,
    /// Whether the line says that the number has been tested, and has not been found composite.
    pub is_tested: bool,
    pub generator: BigUint,
    pub modulus: BigUint,
    digits: &'a str,
}

/// The type, tests, tries, size, generator and modulus.
fn parts(text: &str) -> Option<[&str; 6]> {
    let [time, kind, tests, tries, size, generator, modulus] = fields(text).take(8).collect::<Vec<_>>()[..] else {
        return None;
    };
    let is_hex = |field: &str| field.bytes().all(|byte| byte.is_ascii_hexdigit());
    let well_formed = time.len() == 14
        && [time, kind, tests, tries, size].into_iter().all(is_digits)
        && is_hex(generator)
        && is_hex(modulus);
    well_formed.then_some([kind, tests, tries, size, generator, modulus])
}

pub fn is_entry(text: &str) -> bool {
    parts(text).is_some_and(|[kind, ..]| kind.len() == 1)
}

pub fn entry(text: &str) -> Result<ModuliLine<'_>, &'static str> {
    let [kind, tests, tries, size, generator, digits] =
        parts(text).ok_or("expected the seven fields of an OpenSSH moduli line, ending with a hexadecimal modulus")?;
    let [generator, modulus] =
        [generator, digits].map(|hex| BigUint::parse_bytes(hex.as_bytes(), 16).expect("the digits were checked"));
    if size.parse::<u64>().ok() != modulus.bits().checked_sub(1) {
        return Err("the modulus does not match the size field of this line; the line may be cut short");
    }
    let [tests, tries] = [tests, tries].map(|field| field.parse::<u32>().unwrap_or(0));
    let is_tested = tests != 0 && tests & FOUND_COMPOSITE == 0 && tries > 0;
    Ok(ModuliLine { is_safe_prime: kind == SAFE_PRIME, is_tested, generator, modulus, digits })
}

impl Shape for Moduli {
    fn read_line(&mut self, line: &Line, chunk: &mut Chunk) -> Result<Fate, Refusal> {
        let text = content(&line.text);
        if text.is_empty() {
            return Ok(Fate::COMMENT);
        }
        match entry(text) {
            Ok(ModuliLine { is_safe_prime, modulus, digits, .. }) => {
                chunk.has_part_of_key = true;
                chunk.push(&format!("0x{digits}"), line.number);
                if is_safe_prime {
                    chunk.push(&format!("0x{:X}", modulus >> 1), line.number);
                }
            }
            Err(cause) => chunk.push_invalid(text, line.number, cause),
        }
        Ok(Fate::Read)
    }
}
