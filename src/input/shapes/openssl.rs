//! What OpenSSL prints with `-text`: a label, then rows of hex bytes with colons between them.

use super::fields::{fields, is_digits, trimmed};
use super::shape::{NextShape, Refusal, Shape, TOO_LONG};
use crate::input::chunk::Chunk;
use crate::input::limits::MAX_TEXT_BYTES;
use crate::input::lines::Line;
use crate::runtime::text::excerpt;

#[derive(Default)]
pub struct OpenSsl {
    prime: Option<Prime>,
    /// The candidates so far.
    found: usize,
    /// Why the current dump has no digits, and where it says so.
    named_group: Option<Refusal>,
    /// The first line of a PEM block, which some commands print before the numbers.
    pem_line: Option<u64>,
}

/// The bytes so far under a label that names a prime.
struct Prime {
    text: String,
    line: u64,
    /// Whether the last row ended in a colon, or none has come yet.
    unfinished: bool,
}

impl Prime {
    fn under(label: &str, line: u64) -> Option<Self> {
        let label = trimmed(label).trim_end_matches(':').to_ascii_lowercase();
        let numbered = label.strip_prefix("prime").is_some_and(is_digits);
        let is_prime = numbered
            || matches!(&*label, "p" | "q" | "prime" | "order" | "prime p" | "subgroup order" | "subgroup order q");
        is_prime.then(|| Self { text: "0x".into(), line, unfinished: true })
    }
}

/// Such as `DH Parameters: (2048 bit)` or `Private-Key: (2048 bit, 2 primes)`.
pub fn is_heading(text: &str) -> bool {
    text.split_once(": (")
        .is_some_and(|(name, rest)| (name.ends_with("Parameters") || name.ends_with("Key")) && rest.contains(" bit"))
}

pub fn starts_pem(text: &str) -> bool {
    text.starts_with("-----BEGIN ")
}

fn has_only_bytes(text: &str) -> bool {
    let is_byte = |byte: &str| byte.len() == 2 && byte.bytes().all(|digit| digit.is_ascii_hexdigit());
    text.strip_suffix(':').unwrap_or(text).split(':').all(is_byte)
}

/// Long enough not to be a time of day.
pub fn is_byte_row(text: &str) -> bool {
    text.len() > 12 && has_only_bytes(text)
}

impl OpenSsl {
    pub fn after_label(label: &str, line: u64) -> Self {
        Self { prime: Prime::under(label, line), ..Self::default() }
    }

    fn end_number(&mut self, chunk: &mut Chunk) {
        let Some(prime) = self.prime.take() else { return };
        self.found += 1;
        match prime.unfinished {
            true => chunk.push_invalid(
                &prime.text,
                prime.line,
                "the rows of hex bytes under this label are cut short or damaged",
            ),
            false => chunk.push(&prime.text, prime.line),
        }
    }
}

impl Shape for OpenSsl {
    fn read_line(&mut self, line: &Line, chunk: &mut Chunk) -> NextShape {
        let text = trimmed(&line.text);
        if text.is_empty() {
            return Ok(None);
        }
        if starts_pem(text) {
            self.pem_line.get_or_insert(line.number);
        }
        if has_only_bytes(text) {
            if let Some(prime) = &mut self.prime {
                prime.text.extend(text.split(':'));
                prime.unfinished = text.ends_with(':');
                if prime.text.len() > MAX_TEXT_BYTES {
                    return Err(Refusal::at(prime.line, TOO_LONG));
                }
            }
        } else {
            self.end_number(chunk);
            let (label, value) = text.split_once(':').unwrap_or((text, ""));
            if matches!(label, "GROUP" | "ASN1 OID") {
                let cause =
                    format!("`{}` is a named group, for which OpenSSL prints no digits", excerpt(trimmed(value)));
                self.named_group.get_or_insert(Refusal::at(line.number, cause));
            }
            self.prime = Prime::under(label, line.number).filter(|_| text.contains(':'));
            // A small value stands beside its label, as in `P: 23 (0x17)`.
            if let (Some(prime), Some(small)) = (&mut self.prime, fields(value).next()) {
                (prime.text, prime.unfinished) = (small.into(), false);
            }
        }
        if self.prime.as_ref().is_some_and(|prime| !prime.unfinished) {
            self.end_number(chunk);
        }
        Ok(None)
    }

    fn finish(&mut self, chunk: &mut Chunk) -> Result<(), Refusal> {
        self.end_number(chunk);
        let nothing = || match self.pem_line {
            Some(line) => Refusal::at(
                line,
                "this is a PEM file with no prime in the clear; print its numbers with `openssl dhparam -text` or the like",
            ),
            None => {
                Refusal::of_file("no prime is printed here: there is no label such as `prime:`, `P:`, `Q:` or `Order:`")
            }
        };
        self.named_group.take().or((self.found == 0).then(nothing)).map_or(Ok(()), Err)
    }
}
