//! Tells lines of words from lines of numbers.

use crate::input::expression;

/// Whether a run of letters and digits is a word, as opposed to a number or a mistyped one.
pub fn is_word(run: &str, called: bool) -> bool {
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
