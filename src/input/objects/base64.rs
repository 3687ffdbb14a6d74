//! Base64 as it stands within other text: wrapped, quoted, or escaped for JSON, XML or a URL.

use base64ct::{Base64Unpadded, Encoding};

/// A shorter word is not a line of wrapped base64, so the next word does not continue it.
const LEAST_LINE_LENGTH: usize = 20;

#[derive(Clone, Copy, PartialEq)]
pub enum Unit {
    /// A character of the standard alphabet.
    Digit(u8),
    /// White space or a quote, which may interrupt base64.
    Gap,
    Other(u8),
}

pub fn is_digit(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'+' | b'/' | b'-' | b'_')
}

/// The character that an escape such as `\n`, `\u002B`, `%2B` or `&#43;` stands for, and the length of the escape.
fn unescaped(bytes: &[u8]) -> Option<(u8, usize)> {
    let number = |digits: &[u8], radix: u32| u8::from_str_radix(str::from_utf8(digits).ok()?, radix).ok();
    let entity = |start: usize, radix: u32| {
        let end = bytes.iter().take(8).position(|&byte| byte == b';')?;
        Some((number(bytes.get(start..end)?, radix)?, end + 1))
    };
    match *bytes {
        [b'\\', b'n' | b'r' | b't', ..] => Some((b' ', 2)),
        [b'\\', b'u', b'0', b'0', high, low, ..] => Some((number(&[high, low], 16)?, 6)),
        [b'\\', b'/', ..] => Some((b'/', 2)),
        // A backslash may also continue a line, or be escaped itself.
        [b'\\', ..] => Some((b' ', 1)),
        [b'%', high, low, ..] => Some((number(&[high, low], 16)?, 3)),
        [b'&', b'#', b'x', ..] => entity(3, 16),
        [b'&', b'#', ..] => entity(2, 10),
        _ => None,
    }
}

/// The unit at this offset, and its length.
pub fn unit_at(bytes: &[u8], at: usize) -> Option<(Unit, usize)> {
    let rest = bytes.get(at..).filter(|rest| !rest.is_empty() && !rest.starts_with(b"----"))?;
    let (character, length) = unescaped(rest).unwrap_or((rest[0], 1));
    let is_gap = |byte: &u8| byte.is_ascii_whitespace() || b"\"'`".contains(byte);
    // In `"..." + "..."` the sign joins two strings.
    let joins_strings = || {
        let before = bytes[at.saturating_sub(200)..at].trim_ascii_end().last();
        rest.get(1).is_some_and(is_gap) && before.is_some_and(|byte| b"\"'".contains(byte))
    };
    let unit = match character {
        b'+' if joins_strings() => Unit::Gap,
        b'-' => Unit::Digit(b'+'),
        b'_' => Unit::Digit(b'/'),
        _ if is_digit(character) => Unit::Digit(character),
        _ if is_gap(&character) => Unit::Gap,
        _ => Unit::Other(character),
    };
    Some((unit, length))
}

/// Adds the digits that start at this offset, up to the first gap. Returns the offset after them.
pub fn read_word(bytes: &[u8], mut at: usize, digits: &mut Vec<u8>) -> usize {
    while let Some((Unit::Digit(digit), length)) = unit_at(bytes, at) {
        digits.push(digit);
        at += length;
    }
    at
}

/// As [`read_word`], and goes on to the next word after each word that is long enough to have been wrapped.
pub fn read_wrapped(bytes: &[u8], mut at: usize, digits: &mut Vec<u8>) -> usize {
    loop {
        let length_before = digits.len();
        at = read_word(bytes, at, digits);
        if digits.len() - length_before < LEAST_LINE_LENGTH {
            return at;
        }
        while let Some((Unit::Gap, length)) = unit_at(bytes, at) {
            at += length;
        }
    }
}

/// Bits that do not fill a last byte are dropped.
pub fn decode(digits: &[u8]) -> Vec<u8> {
    let mut padded = String::from_utf8_lossy(digits).into_owned();
    padded.extend((digits.len()..digits.len().next_multiple_of(4)).map(|_| 'A'));
    let mut bytes = Base64Unpadded::decode_vec(&padded).expect("they are digits of the standard alphabet");
    bytes.truncate(digits.len() * 3 / 4);
    bytes
}
