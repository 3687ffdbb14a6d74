//! The whole keys and groups of a file, for `audit`. Nothing that is read here is ever quoted.

mod ssh_lines;

use super::decode::{self, Stream};
use super::keys::{self, Absence};
use super::lines::{Lines, Next};
use super::shapes::dump::Dump;
use super::shapes::fields::trimmed;
use super::shapes::json::separator::{Piece, Separator};
use super::shapes::json::syntax::{Event, EventKind, Parser};
use super::shapes::json::{self, jwk};
use super::shapes::pem::{self, PemBlock};
use super::shapes::{self, moduli};
use crate::audit::object::{Group, Object, Scheme};
use crate::audit::standards::numbers_of;
use crate::runtime::sort::SharedSort;
use ssh_lines::Rfc4716Block;
use std::io;

const EMBEDDED: &str = "this looks like a key within other text; put the key in a file of its own";
const DAMAGED_JSON: &str = "this JSON contains keys, but it is damaged or cut short";

/// A key or group, or why what seems to be one cannot be read.
pub struct FoundObject {
    pub line: u64,
    pub object: Result<Object, &'static str>,
    pub is_in_certificate: bool,
}

/// Why a file has no entries at all.
pub enum Unread {
    /// The file is not text, and is not in any format that is known to hold keys.
    Foreign(io::Error),
    Failed(io::Error),
}

pub fn read(stream: Stream) -> Result<Vec<FoundObject>, Unread> {
    let text = decode::keys_as_text(stream).map_err(|error| {
        let holds_keys = [keys::PKCS12, keys::OPENPGP].contains(&&*error.to_string());
        if holds_keys || error.raw_os_error().is_some() { Unread::Failed(error) } else { Unread::Foreign(error) }
    })?;
    let (mut lines, mut scanner) = (Lines::new(text), Scanner::default());
    loop {
        let is_json = |bytes: &[u8]| scanner.json.is_some() || !scanner.has_text && json::starts_object("", bytes);
        match lines.next(|bytes| is_json(bytes).then(|| json::cut(bytes)).flatten()) {
            Next::Line(line) => scanner.read(trimmed(&line.text), line.number),
            Next::TooLong(line) => scanner.refuse(line.number, "too long: a line can be at most 128 MiB"),
            Next::Starved => lines.fill().map_err(Unread::Failed)?,
            Next::End => return Ok(scanner.finish()),
        }
    }
}

#[derive(Default)]
struct Scanner {
    entries: Vec<FoundObject>,
    /// The objects from OpenSSL's `-text` output, which count unless a PEM block repeats them.
    dumped: Vec<FoundObject>,
    has_text: bool,
    json: Option<(Parser, Separator)>,
    /// Where JSON first names the type of a key.
    first_json_key: Option<u64>,
    pem: Option<PemBlock>,
    rfc4716: Option<Rfc4716Block>,
    dump: Option<Dump>,
    /// Whether some line holds a whole key or group. Every other line should then hold a key or group too.
    is_list: bool,
    /// The first lines that are not a key, a group or a comment.
    other_lines: Vec<u64>,
}

impl Scanner {
    const MOST_OTHER_LINES: usize = 1000;

    fn add(&mut self, line: u64, object: Result<Object, Absence>, is_in_certificate: bool) {
        let object = match object {
            Ok(object) => Ok(object),
            Err(Absence::Unreadable(cause)) => Err(cause),
            Err(Absence::NoPrime(_)) => return,
        };
        self.entries.push(FoundObject { line, object, is_in_certificate });
    }

    fn refuse(&mut self, line: u64, cause: &'static str) {
        self.add(line, Err(Absence::Unreadable(cause)), false);
    }

    fn read(&mut self, text: &str, line: u64) {
        if text.is_empty() {
            return;
        }
        if !std::mem::replace(&mut self.has_text, true) && text.starts_with(['{', '[']) {
            self.json = Some(Default::default());
        }
        if self.json.is_none() || !self.read_json(text, line) {
            self.read_text(text, line);
        }
    }

    /// Whether the file is still JSON.
    fn read_json(&mut self, text: &str, line: u64) -> bool {
        let Some((mut parser, mut separator)) = self.json.take() else { return false };
        self.first_json_key = self.first_json_key.or(text.contains("\"kty\"").then_some(line));
        let mut read = |piece| {
            match piece {
                Piece::Key(key) => self.add(key.line, jwk::object(&key), false),
                Piece::Other(Event { kind: EventKind::Value(value), line, .. }) if value.contains("-----BEGIN ") => {
                    value.lines().for_each(|text| self.read_text(trimmed(text), line));
                }
                Piece::Other(_) => {}
            }
            Ok(())
        };
        let is_json = parser.feed(text, line, &mut |event| separator.take(event, &mut read)).is_ok();
        self.json = is_json.then_some((parser, separator));
        if !is_json && self.first_json_key.is_some() {
            self.refuse(line, DAMAGED_JSON);
        }
        is_json || self.first_json_key.is_some()
    }

    fn read_text(&mut self, text: &str, line: u64) {
        if let Some(mut block) = self.pem.take() {
            match block.read(text) {
                Some(content) => self.end_pem(&block, content),
                None => self.pem = Some(block),
            }
            if pem::label_of_start(text).is_none() {
                return;
            }
        }
        if let Some(mut block) = self.rfc4716.take() {
            match block.read(text) {
                Some(object) => self.add(block.line, object, false),
                None => self.rfc4716 = Some(block),
            }
        } else if let Some(label) = pem::label_of_start(text) {
            self.end_dump();
            self.pem = Some(PemBlock::new(label, line));
        } else if let Some(dump) = Dump::starting_at(text, line) {
            self.end_dump();
            self.dump = Some(dump);
        } else if !text.starts_with('#') {
            self.rfc4716 = Rfc4716Block::starting_at(text, line);
            self.read_single_line(text, line);
        }
    }

    fn read_single_line(&mut self, text: &str, line: u64) {
        if let Some((object, is_certificate)) = ssh_lines::key_on(text) {
            self.is_list = true;
            self.add(line, object, is_certificate);
        } else if moduli::is_entry(text) {
            self.is_list = true;
            self.add(line, group_of_moduli(text), false);
        } else if let Some(advice) = shapes::conversion_of_key(text) {
            self.refuse(line, advice);
        } else if text.starts_with("-----END ") {
            self.refuse(line, "this PEM block has an END line but no BEGIN line");
        } else if seems_to_hold_key(text) {
            self.refuse(line, EMBEDDED);
        } else if let Some(dump) = &mut self.dump {
            dump.read(text, line);
        } else if self.rfc4716.is_none() && self.other_lines.len() < Self::MOST_OTHER_LINES {
            self.other_lines.push(line);
        }
    }

    fn end_pem(&mut self, block: &PemBlock, content: Result<keys::Encoded, Absence>) {
        match &*block.label {
            "PKCS7" => self.refuse(
                block.line,
                "this is a PKCS #7 bundle; extract its certificates with `openssl pkcs7 -print_certs`",
            ),
            label if label.ends_with("SIGNATURE") || label.ends_with("MESSAGE") => {}
            _ => {
                let is_certificate = content.as_ref().is_ok_and(keys::Encoded::is_certificate);
                self.add(block.line, content.and_then(|content| content.object()), is_certificate);
            }
        }
    }

    fn end_dump(&mut self) {
        let entry = |dump: Dump| FoundObject { line: dump.line, object: dump.object(), is_in_certificate: false };
        self.dumped.extend(self.dump.take().map(entry));
    }

    fn finish(mut self) -> Vec<FoundObject> {
        self.end_dump();
        if let Some(line) = self.pem.take().map(|block| block.line).or(self.rfc4716.take().map(|block| block.line)) {
            self.refuse(line, pem::CUT_SHORT);
        }
        if let Some(line) = self.first_json_key.filter(|_| self.json.as_ref().is_some_and(|it| !it.0.is_complete())) {
            self.refuse(line, DAMAGED_JSON);
        }
        if self.is_list {
            for line in std::mem::take(&mut self.other_lines) {
                self.refuse(line, "expected a key or group on this line, as on the other lines of the file");
            }
        }
        let Self { mut entries, mut dumped, .. } = self;
        dumped.retain(|text| !beside(&entries, text.line).any(|block| repeats(text, block)));
        entries.append(&mut dumped);
        entries.shared_sort_by_key(|entry| entry.line);
        entries
    }
}

/// The entries just before and after a line.
fn beside(entries: &[FoundObject], line: u64) -> impl Iterator<Item = &FoundObject> {
    entries.iter().skip(entries.partition_point(|entry| entry.line < line).saturating_sub(1)).take(2)
}

/// Whether the text shows the same group, modulus or curve as the block, which is what programs read.
fn repeats(text: &FoundObject, block: &FoundObject) -> bool {
    match (&text.object, &block.object) {
        (Ok(Object::Group(text)), Ok(Object::Group(block))) => text.p == block.p,
        (Ok(Object::Rsa(text)), Ok(Object::Rsa(block))) => text.modulus == block.modulus,
        (Ok(Object::Curve(text)), Ok(Object::Curve(block))) => numbers_of(&text.domain) == numbers_of(&block.domain),
        (Ok(Object::FixedCurve(text)), Ok(Object::FixedCurve(block))) => {
            text.curve == block.curve
                && (text.public == block.public || text.private.is_some() && text.private == block.private)
        }
        _ => false,
    }
}

/// Whether a line seems to contain a key. A mere mention of a key, as in source code, has no long run of base64.
fn seems_to_hold_key(text: &str) -> bool {
    let longest_word = || text.split(|it: char| !it.is_ascii_alphanumeric() && !"+/".contains(it)).map(str::len).max();
    (text.contains("-----BEGIN ") || text.contains("\"kty\"")) && longest_word() >= Some(40)
}

fn group_of_moduli(text: &str) -> Result<Object, Absence> {
    let entry = moduli::entry(text).map_err(Absence::Unreadable)?;
    if !entry.is_safe_prime {
        return Err(Absence::Unreadable(
            "this modulus is not marked as a safe prime; screen it first with `ssh-keygen -M screen`",
        ));
    }
    Ok(Object::Group(Group::new(Scheme::DiffieHellman, entry.modulus, None, entry.generator)))
}
