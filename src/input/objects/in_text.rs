//! Reads one PEM block, SSH key or JWK from the middle of any text.

use super::base64::{self, Unit};
use super::found::Decoded;
use crate::audit::envelope::Envelope;
use crate::audit::object::{FixedKey, Object};
use crate::input::keys::{self, Absence, Encoded, openssh};
use crate::input::shapes::json::{Record, jwk};
use crate::input::shapes::pem::{self, PemBlock};
use memchr::memmem;

pub const PEM_START: &[u8] = b"-----BEGIN ";
pub const RFC_4716_START: &[u8] = b"---- BEGIN SSH2 PUBLIC KEY ----";
/// Every SSH key starts with the length of a short name, which is this in base64.
pub const SSH_START: &[u8] = b"AAAA";

/// A mere mention of a key, as in source code, has no word of base64 that is this long.
const LEAST_KEY_WORD: usize = 40;
const LONGEST_LABEL: usize = 100;
const SSH_ALGORITHMS: [&str; 6] = ["ssh-rsa", "ssh-dss", "ssh-ed25519", "nistp256", "nistp384", "nistp521"];

/// The start of the line that has this offset, as far as it is near.
fn line_before(bytes: &[u8], at: usize) -> &[u8] {
    bytes[at.saturating_sub(1000)..at].rsplit(|byte| b"\n\r\0".contains(byte)).next().unwrap_or_default()
}

pub fn starts_line(bytes: &[u8], at: usize) -> bool {
    line_before(bytes, at).trim_ascii().is_empty()
}

fn has_long_word(bytes: &[u8]) -> bool {
    bytes.split(|&byte| !base64::is_digit(byte)).any(|word| word.len() >= LEAST_KEY_WORD)
}

/// The label and content of the block that starts here, and the offset after it. `None` for a mere mention.
pub fn pem_block(bytes: &[u8], start: usize) -> Option<(String, Result<Encoded, Absence>, usize)> {
    let after_start = &bytes[start + PEM_START.len()..];
    let label_length = after_start.iter().take(LONGEST_LABEL).position(|byte| b"-\r\n".contains(byte))?;
    let label = String::from_utf8_lossy(&after_start[..label_length]).into_owned();
    let dashes = after_start[label_length..].iter().take(5).take_while(|&&byte| byte == b'-').count();
    let body_start = start + PEM_START.len() + label_length + dashes;
    let body_length = memmem::find(&bytes[body_start..], b"-----").unwrap_or(bytes.len() - body_start);
    let (body, after_body) = bytes[body_start..].split_at(body_length);
    if !starts_line(bytes, start) && !has_long_word(&body[..body.len().min(300)]) {
        return None;
    }
    let last_line = format!("-----END {label}-----");
    if !after_body.starts_with(b"-----END ") {
        return Some((label, Err(Absence::Unreadable(pem::CUT_SHORT)), body_start));
    }
    let mut block = PemBlock::new(&label, 0);
    block.read(&without_gaps(body));
    let content = block.read(if after_body.starts_with(last_line.as_bytes()) { &last_line } else { "-----" })?;
    Some((label, content, body_start + body_length + "-----END ".len()))
}

/// The body of a PEM block as one line. The marks of comments, quotations and lists of strings are left out too.
fn without_gaps(body: &[u8]) -> String {
    let (mut text, mut at) = (String::new(), 0);
    while at < body.len() {
        let (unit, length) = base64::unit_at(body, at).unwrap_or((Unit::Other(b'-'), 1));
        match unit {
            Unit::Gap | Unit::Other(b'#' | b'>' | b'*' | b',') => {}
            // PEM has only the standard alphabet, and the header `Proc-Type` must stay as it is.
            _ if matches!(body[at], b'-' | b'_') => text.push(body[at].into()),
            Unit::Digit(byte) | Unit::Other(byte) => text.push(byte.into()),
        }
        at += length;
    }
    text
}

/// The key in the block of RFC 4716 that starts here, and the offset after it.
pub fn rfc_4716_block(bytes: &[u8], start: usize) -> Option<(Decoded, usize)> {
    let body_start = start + RFC_4716_START.len();
    let body_length = memmem::find(&bytes[body_start..], b"---- ").unwrap_or(bytes.len() - body_start);
    let body = &bytes[body_start..body_start + body_length];
    if !starts_line(bytes, start) && !has_long_word(&body[..body.len().min(300)]) {
        return None;
    } else if !bytes[body_start + body_length..].starts_with(b"---- END") {
        return Some((Err(openssh::DAMAGED), body_start));
    }
    // A header that ends in a backslash goes on in the next line.
    let body = String::from_utf8_lossy(body).replace("\r\n", "\n").replace("\\\n", "").replace("\\n", "\n");
    let (headers, lines): (Vec<&str>, Vec<&str>) = body.lines().map(str::trim).partition(|line| line.contains(':'));
    let comment = headers.iter().find_map(|header| Some(header.strip_prefix("Comment:")?.trim().trim_matches('"')));
    let mut digits = Vec::new();
    base64::read_word(lines.concat().as_bytes(), 0, &mut digits);
    let key = openssh::public_key(&base64::decode(&digits));
    Some((
        key.map(|key| (key.object, Envelope { label: comment.map(String::from), ..key.envelope })),
        body_start + body_length,
    ))
}

/// The name of the algorithm that stands before an SSH key.
fn ssh_algorithm_before(line: &[u8]) -> Option<String> {
    let text = String::from_utf8_lossy(&line[line.len().saturating_sub(LONGEST_LABEL)..]);
    let name = openssh::usual_name(text.trim_end_matches("%20").trim_end_matches([' ', '\t', '+']));
    let plain = name.trim_end_matches("@openssh.com").trim_end_matches("-cert-v01");
    SSH_ALGORITHMS.iter().any(|known| plain.ends_with(known)).then_some(name)
}

/// The SSH key whose base64 starts here, and the offset after it. A key that is commented out is not in use.
pub fn ssh_key(bytes: &[u8], start: usize) -> Option<(Option<Decoded>, usize)> {
    let is_after_blank = start > 0 && b" \t+0".contains(&bytes[start - 1]);
    let mut digits = Vec::new();
    base64::read_word(&bytes[..bytes.len().min(start + 12)], start, &mut digits);
    let starts_with_name = matches!(base64::decode(&digits).get(4..7), Some(b"ssh" | b"ecd" | b"sk-" | b"rsa"));
    let algorithm =
        (is_after_blank || starts_with_name).then(|| ssh_algorithm_before(line_before(bytes, start))).flatten();
    if algorithm.is_none() && !starts_with_name {
        return None;
    }
    digits.clear();
    let end = base64::read_word(bytes, start, &mut digits);
    if !starts_with_name && digits.len() < LEAST_KEY_WORD {
        return None;
    }
    let is_abridged = bytes[end..].starts_with(b"...") || bytes[end..].starts_with("…".as_bytes());
    if is_abridged || line_before(bytes, start).trim_ascii().starts_with(b"#") {
        return Some((None, end));
    }
    let key = match (openssh::public_key(&base64::decode(&digits)), algorithm) {
        (Ok(key), Some(algorithm)) if !algorithm.ends_with(&key.algorithm) => Err(openssh::DAMAGED),
        (key, Some(_)) => key,
        // A signature starts as a key does, and has no name before it.
        (Ok(key), None) if !is_ed25519_signature(&key.object) => Ok(key),
        (_, None) => return None,
    };
    let label = comment_at(bytes, end);
    Some((Some(key.map(|key| (key.object, Envelope { label, ..key.envelope }))), end))
}

fn is_ed25519_signature(object: &Object) -> bool {
    matches!(object, Object::FixedCurve(FixedKey { public: Some(bytes), .. }) if bytes.len() == 64)
}

/// The words after an SSH key, up to the end of its line or of the string that holds it.
fn comment_at(bytes: &[u8], at: usize) -> Option<String> {
    let rest = &bytes[at..bytes.len().min(at + 1000)];
    let text = String::from_utf8_lossy(rest.split(|byte| b"\n\r\0\"<".contains(byte)).next()?);
    let comment = text.split("\\n").next()?.trim_start_matches('=').strip_prefix([' ', '\t'])?.trim();
    (!comment.is_empty()).then(|| comment.into())
}

/// Whether the quoted name of a field that only a JWK has starts here.
pub fn starts_jwk_field(bytes: &[u8]) -> bool {
    let after_name = bytes[1..].strip_prefix(b"kty").or(bytes[1..].strip_prefix(b"qi"));
    after_name.is_some_and(|rest| matches!(rest, [b'"' | b'\'' | b'\\', ..]))
}

/// The distance to the brace that ends the object, going through these bytes in either direction.
fn distance_to_brace<'a>(bytes: impl Iterator<Item = &'a u8>, [opening, closing]: [u8; 2]) -> Option<usize> {
    let mut depth = 1;
    bytes.take(keys::MAX_BYTES).position(|&byte| {
        depth += i32::from(byte == opening) - i32::from(byte == closing);
        depth == 0
    })
}

/// The JWK that has a field at this offset, and the offset after it. It cannot start before `earliest`.
pub fn jwk_around(bytes: &[u8], earliest: usize, at: usize) -> (Option<Decoded>, usize) {
    const DAMAGED: &str = "this looks like a JSON Web Key, but it is damaged or cut short";
    let start = distance_to_brace(bytes[earliest..at].iter().rev(), *b"}{").map(|distance| at - distance - 1);
    let end = distance_to_brace(bytes[at..].iter(), *b"{}").map(|distance| at + distance + 1);
    let range = start.unwrap_or(at)..end.unwrap_or(bytes.len().min(at + keys::MAX_BYTES));
    let text = String::from_utf8_lossy(&bytes[range.clone()]);
    // The key may be within a JSON string, or be written as Python prints it.
    let unescaped = || text.replace("\\n", " ").replace('\\', "").replace('\'', "\"");
    let record = Record::parse(&text).or_else(|| Record::parse(&unescaped()));
    let is_key =
        |key: &Record| ["kty", "qi"].iter().any(|name| key.value(name).is_some_and(|it| jwk::is_key_field(name, it)));
    let is_json_file = || matches!(bytes.trim_ascii_start(), [b'{' | b'[', ..]);
    let decoded = match record {
        Some(key) if !is_key(&key) => None,
        _ if !is_json_file() && !has_long_word(&bytes[range.clone()]) => None,
        Some(key) => {
            let envelope = Envelope { label: key.value("kid").map(String::from), ..Envelope::default() };
            Some(jwk::object(&key).map(|object| (object, envelope)))
        }
        None => Some(Err(Absence::Unreadable(DAMAGED))),
    };
    (decoded, range.end)
}
