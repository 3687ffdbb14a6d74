//! Comments, titles and other words around the numbers.

use crate::input::expression::{self, is_blank};

pub fn trimmed(text: &str) -> &str {
    text.trim_matches(is_blank)
}

pub fn fields(text: &str) -> impl Iterator<Item = &str> + Clone {
    text.split(is_blank).filter(|field| !field.is_empty())
}

pub fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

pub fn is_signed_integer(text: &str) -> bool {
    is_digits(text.strip_prefix(expression::is_sign).unwrap_or(text))
}

/// Where a comment starts: at `//`, or at a `#` that begins a word, since `13#` is a primorial.
pub fn comment_start(text: &str) -> Option<usize> {
    let begins_word =
        |at: usize| text[..at].chars().next_back().is_none_or(|before| is_blank(before) || ",;[]\"".contains(before));
    let starts = |&at: &usize| text[at..].starts_with("//") || (text[at..].starts_with('#') && begins_word(at));
    memchr::memchr2_iter(b'#', b'/', text.as_bytes()).find(starts)
}

/// The text without its comment and the blanks around it.
pub fn content(text: &str) -> &str {
    trimmed(&text[..comment_start(text).unwrap_or(text.len())])
}

/// Whether a run of letters and digits is a word, as opposed to a number or a mistyped one.
fn is_word(run: &str, called: bool) -> bool {
    let has_digit = run.contains(|character: char| character.is_ascii_digit());
    let is_hex = run.bytes().all(|byte| byte.is_ascii_hexdigit());
    run.starts_with(char::is_alphabetic)
        && !called
        && !(is_hex && (has_digit || run.len() >= 8))
        && !expression::is_number(run)
}

/// Whether a line is prose: it has no digit, or starts with a word, or is at least half words.
pub fn is_prose(text: &str) -> bool {
    if !text.contains(char::is_numeric) {
        return true;
    }
    let (mut words, mut others) = (0, 0);
    for piece in text.split_inclusive(|character: char| !character.is_alphanumeric() && character != '_') {
        let run = piece.trim_end_matches(|character: char| !character.is_alphanumeric());
        match is_word(run, piece.ends_with('(') && expression::is_function(run)) {
            true if others == 0 => return true,
            true => words += 1,
            // Later digit groups, as in "1,000,000 primes", are no further numbers.
            false => others += usize::from(!(run.is_empty() || others > 0 && run.len() == 3 && run.starts_with('0'))),
        }
    }
    words >= others
}
