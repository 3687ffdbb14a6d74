//! The numbers that a log line may have after its candidate: times, residues, sizes, bases and factors.

use crate::input::shapes::integers::integers;

/// A number after one of these words is a detail of the result. They are in lower case.
const LABELS: [&str; 22] = [
    "time",
    "res64",
    "old64",
    "residue",
    "aid",
    "hash",
    "ckey",
    "pkey",
    "count",
    "program",
    "digits",
    "base",
    "witness",
    "type",
    "by",
    "because",
    "prime to",
    "factor",
    "factors",
    "factors as",
    "trivially prime",
    "factors prime",
];
/// So is a number after one of these, which are the parameters of a Lucas test or a base.
const PARAMETERS: [&str; 4] = ["P", "Q", "D", "a"];
const UNITS: [&str; 10] = ["s", "ms", "sec", "secs", "seconds", "decimal", "digits", "bits", "round", "rounds"];

/// Prime95's checksum has a label such as `Wh8`.
fn is_checksum_label(word: &str) -> bool {
    matches!(word.as_bytes(), [b'W', b'a'..=b'z', b'0'..=b'9', ..])
}

fn follows_label(before: &str) -> bool {
    let label = before.trim_end_matches([' ', ':', '=', '[', '-', '!']);
    let last_word = label.rsplit(|it: char| !it.is_ascii_alphanumeric()).next().unwrap_or("");
    let lower = label.to_ascii_lowercase();
    let is_label = |known: &&str| lower.strip_suffix(known).is_some_and(|rest| !rest.ends_with(char::is_alphabetic));
    LABELS.iter().any(is_label)
        || is_checksum_label(last_word)
        || PARAMETERS.contains(&last_word) && before[label.len()..].contains('=')
        || before.ends_with("N-")
        || before.ends_with("N+")
}

/// As in `1.5 ms`, `0.1s` and `3-PRP`.
fn has_unit(after: &str) -> bool {
    let rest = after.strip_prefix('.').map_or(after, |rest| rest.trim_start_matches(|it: char| it.is_ascii_digit()));
    let next_word = rest.trim_start().split(|it: char| !it.is_ascii_alphabetic()).next().unwrap_or("");
    UNITS.contains(&next_word)
        || after.strip_prefix('-').unwrap_or(after).starts_with(char::is_alphabetic)
        || rest.starts_with('%')
}

/// Whether the words after a candidate have a number that is not a known detail of its result.
pub fn has_other_number(words: &str) -> bool {
    let (mut last_end, mut is_in_factors) = (None, false);
    for span in integers(words) {
        let (before, gap) = (&words[..span.start], last_end.map(|end| &words[end..span.start]));
        let is_same_detail =
            gap.is_some_and(|gap| !gap.contains(' ') || is_in_factors && !gap.contains(char::is_alphabetic));
        let last_word_start = before.rfind(' ').map_or(0, |at| at + 1);
        // A residue or a checksum may start with a letter.
        let has_label = follows_label(before) || follows_label(&before[..last_word_start]);
        if !is_same_detail && !has_label && !has_unit(&words[span.end..]) {
            return true;
        }
        is_in_factors = is_same_detail && is_in_factors || !is_same_detail && before.contains("factor");
        last_end = Some(span.end);
    }
    false
}
