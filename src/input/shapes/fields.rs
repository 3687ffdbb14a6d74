//! A line without its comment, and the fields that blanks divide it into.

use crate::expression::{self, is_blank};
use std::borrow::Cow;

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

/// A spreadsheet's `#N/A`, `#NUM!` or `#NAME?`, in any language.
pub fn is_error_cell(cell: &str) -> bool {
    let is_name = |name: &str| name.len() >= 3 && name.chars().all(|it| it.is_uppercase() || "/0_¡¿".contains(it));
    cell.strip_prefix('#').is_some_and(|name| {
        name.strip_suffix(['!', '?']).is_some_and(is_name) || matches!(name, "N/A" | "NV" | "N/D" | "N/B" | "Н/Д")
    })
}

/// Where a comment starts: at `//`, or at a `#` that begins a word, since `13#` is a primorial.
pub fn comment_start(text: &str) -> Option<usize> {
    let begins_word =
        |at: usize| text[..at].chars().next_back().is_none_or(|before| is_blank(before) || ",;[]\"".contains(before));
    let word = |at: usize| text[at..].split(|it| is_blank(it) || ",;\"".contains(it)).next().unwrap_or("");
    let starts = |&at: &usize| {
        text[at..].starts_with("//") || text[at..].starts_with('#') && begins_word(at) && !is_error_cell(word(at))
    };
    memchr::memchr2_iter(b'#', b'/', text.as_bytes()).find(starts)
}

/// The text without its comment and the blanks around it.
pub fn content(text: &str) -> &str {
    trimmed(&text[..comment_start(text).unwrap_or(text.len())])
}

/// For matching phrases in text from a web page, whose blanks may be of other kinds.
pub fn with_plain_blanks(text: &str) -> Cow<'_, str> {
    if text.is_ascii() { text.into() } else { text.replace(is_blank, " ").into() }
}
