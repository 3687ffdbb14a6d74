//! What OpenSSL writes: PEM blocks, and with `-text` a label above rows of hex bytes with colons
//! between them. It often writes both, and a prime that is in both is read once, from the text.

use super::byte_rows::has_only_bytes;
use super::dump::{Dump, Value, sized_heading};
use super::fields::trimmed;
use super::labels;
use super::pem::{self, PemBlock};
use super::shape::{Fate, KeyText, Refusal, Shape};
use crate::expression;
use crate::input::chunk::{Chunk, Note};
use crate::input::keys::{self, Absence};
use crate::input::lines::Line;
use crate::input::skip::Skip;
use crate::runtime::text::excerpt;
use num_bigint::BigUint;
use std::collections::VecDeque;

/// At most this many primes wait to be matched between PEM and text. No dump that repeats its primes has more.
const MOST_WAITING: usize = 64;
const OTHER_LABELS: [&str; 20] = [
    "modulus",
    "exponent",
    "coefficient",
    "g",
    "generator",
    "pub",
    "priv",
    "a",
    "b",
    "j",
    "seed",
    "cofactor",
    "polynomial",
    "signature",
    "serial",
    "x509v3",
    "keyid",
    "subgroup factor",
    "log id",
    "extensions",
];

#[derive(Default)]
pub struct OpenSsl {
    dump: Dump,
    /// The candidates so far.
    found: usize,
    /// Why the current dump has no digits, and where it says so.
    named_group: Option<Refusal>,
    /// The label above the next row of bytes, if it names no prime.
    other_label: Option<String>,
    /// Whether the value under that label has been counted as unknown.
    is_value_counted: bool,
    /// Whether the lines since the last PEM block are a dump, whose fields OpenSSL defines.
    in_dump: bool,
    pem: Option<PemBlock>,
    /// The primes of PEM blocks with their lines, until it is known that no text repeats them.
    of_pem: VecDeque<(keys::Prime, u64)>,
    /// Digests of the primes in the text that no PEM block has repeated yet.
    of_text: Vec<u64>,
    /// The first PEM block that holds no prime.
    empty_pem: Option<Refusal>,
}

/// Such as `DH Parameters: (2048 bit)`, `Private-Key: (2048 bit, 2 primes)` or `Bag Attributes`.
pub fn is_heading(text: &str) -> bool {
    const STARTS: [&str; 6] =
        ["Bag Attributes", "Key Attributes", "subject=", "issuer=", "CONNECTED(", "Certificate Request:"];
    STARTS.iter().any(|start| text.starts_with(start)) || text == "Certificate:" || sized_heading(text).is_some()
}

pub fn starts_pem(text: &str) -> bool {
    pem::label_of_start(text).is_some()
}

/// Long enough not to be a time of day.
pub fn is_byte_row(text: &str) -> bool {
    text.len() > 12 && has_only_bytes(text)
}

fn digest(value: &BigUint) -> u64 {
    xxhash_rust::xxh3::xxh3_64(&value.to_bytes_le())
}

impl OpenSsl {
    fn read_pem(&mut self, outcome: Result<Vec<keys::Prime>, Absence>, line: u64, chunk: &mut Chunk) {
        match outcome {
            Ok(primes) => {
                self.named_group = None;
                self.found += primes.len();
                for prime in primes {
                    match self.of_text.iter().position(|&known| known == digest(&prime.value)) {
                        Some(place) => {
                            self.of_text.remove(place);
                            chunk.pass_over(line, Skip::Field, "");
                        }
                        None => self.of_pem.push_back((prime, line)),
                    }
                }
            }
            Err(Absence::NoPrime(cause)) => {
                self.empty_pem.get_or_insert(Refusal::at(line, cause));
                chunk.pass_over(line, Skip::Field, "");
            }
            Err(Absence::Unreadable(cause)) => {
                self.found += 1;
                chunk.refuse(Some(line), cause);
            }
        }
    }

    fn release_oldest(&mut self, chunk: &mut Chunk) {
        if let Some((prime, line)) = self.of_pem.pop_front() {
            prime.push(line, chunk);
        }
    }

    /// Skips a value, with a notice if its label is unknown, since that could be the damaged label of a prime.
    fn skip_value(&mut self, line: u64, chunk: &mut Chunk) -> Fate {
        let label = self.other_label.as_deref().unwrap_or("").to_ascii_lowercase();
        let is_known = OTHER_LABELS.iter().any(|known| {
            if known.len() == 1 { label == *known } else { label.starts_with(known) || label.ends_with(known) }
        });
        if is_known || self.is_value_counted {
            return Fate::Skipped(Skip::Field);
        }
        self.is_value_counted = true;
        // A label with digits may be a piece of a secret.
        chunk.pass_over(line, Skip::OtherValue, if label.contains(char::is_numeric) { "" } else { &label });
        Fate::Read
    }

    fn read_bytes(&mut self, text: &str, line: u64, chunk: &mut Chunk) -> Fate {
        match self.dump.read(text, line).filter(|value| value.should_be_prime()) {
            Some(prime) => Fate::PartOf(prime.line),
            None => self.skip_value(line, chunk),
        }
    }

    /// Any line outside a PEM block but a row of bytes. It may be a piece of a damaged key, so it is never quoted.
    fn read_text(&mut self, whole: &Line, chunk: &mut Chunk) -> Fate {
        let (text, line, is_indented) = (trimmed(&whole.text), whole.number, whole.text.starts_with("    "));
        let (label, value) = text.split_once(':').unwrap_or((text, ""));
        if matches!(label, "GROUP" | "ASN1 OID") {
            let cause = format!(
                "`{}` is a named group and OpenSSL does not print its primes, so there is nothing to test",
                excerpt(trimmed(value))
            );
            self.named_group.get_or_insert(Refusal::at(line, cause));
        }
        let is_prime = match Dump::starting_at(text, line) {
            Some(next) => {
                self.end_dump(chunk);
                self.dump = next;
                false
            }
            None => self.dump.read(text, line).is_some_and(Value::should_be_prime),
        };
        self.other_label = (!is_prime).then(|| trimmed(label).into());
        self.is_value_counted = false;
        self.in_dump |= is_heading(text) || is_prime;
        if is_prime {
            return Fate::PartOf(line);
        }
        let is_number = expression::is_number(text) || labels::candidate(text).is_some_and(expression::is_number);
        if is_number || text.contains("-----") && text.contains(char::is_alphabetic) {
            chunk.push_invalid("", line, "this line is not inside a PEM block or under a label such as `prime:`");
        } else if text.contains(" (0x") && !label.starts_with("Version") {
            return self.skip_value(line, chunk);
        } else if text.starts_with('#') {
            return Fate::COMMENT;
        } else if self.in_dump && (is_indented || text.contains([':', '='])) || !text.contains(char::is_numeric) {
            return Fate::Skipped(Skip::Field);
        } else {
            chunk.pass_over(line, Skip::Words, "");
        }
        Fate::Read
    }

    fn end_dump(&mut self, chunk: &mut Chunk) {
        for (prime, text) in std::mem::take(&mut self.dump).primes() {
            self.found += 1;
            chunk.has_part_of_key = true;
            match text {
                Ok(text) => {
                    match prime.number().filter(|_| chunk.options.hides_dumped_primes && prime.is_rsa_prime()) {
                        Some(value) => {
                            keys::Prime { name: prime.label.clone(), value, is_secret: true }.push(prime.line, chunk)
                        }
                        None if prime.is_rsa_prime() => {
                            let first = chunk.items.len();
                            chunk.push(text, prime.line);
                            chunk.annotate_from(first, Note::PrintedSecret);
                        }
                        None => chunk.push(text, prime.line),
                    }
                    self.match_with_pem(text, chunk);
                }
                // The digits may be a secret.
                Err(cause) => chunk.push_invalid(&prime.label, prime.line, cause),
            }
        }
    }

    fn match_with_pem(&mut self, text: &str, chunk: &mut Chunk) {
        let Ok(Ok(value)) = expression::evaluate(text).map(BigUint::try_from) else { return };
        match self.of_pem.iter().position(|(known, _)| known.value == value) {
            Some(place) => {
                self.of_pem.remove(place).into_iter().for_each(|(_, line)| chunk.pass_over(line, Skip::Field, ""))
            }
            None if self.of_text.len() < MOST_WAITING => self.of_text.push(digest(&value)),
            None => {}
        }
    }
}

impl Shape for OpenSsl {
    fn read_line(&mut self, line: &Line, chunk: &mut Chunk) -> Result<Fate, Refusal> {
        let text = trimmed(&line.text);
        if text.is_empty() {
            return Ok(Fate::Skipped(Skip::Blank));
        }
        if let Some(mut block) = self.pem.take() {
            let first_line = block.line;
            match block.read(text) {
                Some(outcome) => self.read_pem(outcome.and_then(|it| it.primes()), first_line, chunk),
                None => self.pem = Some(block),
            }
            if !starts_pem(text) {
                return Ok(Fate::PartOf(first_line));
            }
        }
        let fate = if has_only_bytes(text) {
            self.read_bytes(text, line.number, chunk)
        } else if let Some(label) = pem::label_of_start(text) {
            self.end_dump(chunk);
            (self.pem, self.other_label) = (Some(PemBlock::new(label, line.number)), None);
            (self.in_dump, self.is_value_counted) = (false, false);
            Fate::PartOf(line.number)
        } else {
            if self.dump.is_full() {
                self.end_dump(chunk);
            }
            self.read_text(line, chunk)
        };
        if self.dump.has_loose_value() {
            self.end_dump(chunk);
        }
        Ok(fate)
    }

    fn reads_keys(&self, text: KeyText) -> bool {
        text == KeyText::Lines
    }

    fn generate(&mut self, chunk: &mut Chunk) -> bool {
        let is_due = self.of_pem.len() > MOST_WAITING;
        if is_due {
            self.release_oldest(chunk);
        }
        is_due
    }

    fn finish(&mut self, chunk: &mut Chunk) -> Result<(), Refusal> {
        self.end_dump(chunk);
        if let Some((_, line)) = self.of_pem.front().filter(|_| !self.of_text.is_empty()) {
            chunk.notice(
                *line,
                "the primes in this PEM block differ from those in the text beside it, so both sets are tested",
            );
        }
        while !self.of_pem.is_empty() {
            self.release_oldest(chunk);
        }
        if let Some(block) = &self.pem {
            return Err(Refusal::at(block.line, pem::CUT_SHORT));
        }
        match (self.named_group.take(), self.empty_pem.take()) {
            (Some(refusal), _) => Err(refusal),
            (_, Some(refusal)) if self.found == 0 => Err(refusal),
            (_, Some(refusal)) => {
                chunk.notice(refusal.line.unwrap_or(0), &refusal.cause);
                Ok(())
            }
            _ if self.found == 0 => Err(Refusal::of_file(
                "found no primes in this OpenSSL output; expected a label such as `prime:`, `P:`, `Q:` or `Order:`",
            )),
            _ => Ok(()),
        }
    }
}
