//! Labelled values, such as `p = 97`, `N: 0x61` and `const P: u64 = 97;`.

use super::fields::{fields, trimmed};
use crate::expression::is_blank;

/// Under any other name, a number may be a setting that changes what the rest of the file means.
const CANDIDATES: [&str; 12] = ["n", "p", "q", "g", "m", "x", "prime", "number", "num", "candidate", "value", "order"];
const BEFORE_NAMES: [&str; 11] =
    ["the", "prime", "candidate", "let", "const", "static", "final", "var", "int", "long", "subgroup"];

/// Splits a line into its label and its value. `n:` alone is the heading of a list, not a label.
pub fn split(text: &str) -> Option<(&str, &str)> {
    let (label, value) =
        text.split_once('=').or_else(|| text.split_once(':').filter(|(_, value)| !value.is_empty()))?;
    let name = trimmed(label.split(':').next()?);
    let is_name = name.starts_with(char::is_alphabetic)
        && name.chars().all(|it| it.is_alphanumeric() || it == '_' || is_blank(it));
    is_name.then_some((name, trimmed(value)))
}

/// Whether a label marks a number to test, as `p`, `P2`, `let n` and `The prime` do.
pub fn names_candidate(name: &str) -> bool {
    let name = name.to_lowercase();
    let words: Vec<&str> = fields(&name).take(5).collect();
    let Some((last, before)) = words.split_last() else { return false };
    CANDIDATES.contains(&last.trim_end_matches(|it: char| it.is_numeric() || it == '_'))
        && before.iter().all(|word| BEFORE_NAMES.contains(word))
}

/// The value of a line that labels a candidate. It is empty if it starts on the next line.
pub fn candidate(text: &str) -> Option<&str> {
    let (name, value) = split(text)?;
    (names_candidate(name) && (value.is_empty() || !super::prose::is_prose(value))).then_some(value)
}

/// Whether the name of a column or field says that it holds the candidates, as `Prime`, `values` and `p (hex)` do.
fn names_candidates(name: &str) -> bool {
    const NAMES: [&str; 7] = ["n", "p", "prime", "number", "value", "candidate", "modulus"];
    const NOTATIONS: [&str; 4] = ["hex", "hexadecimal", "dec", "decimal"];
    let is_name = |word: &&str| {
        NAMES.contains(word) || word.len() > 2 && word.strip_suffix('s').is_some_and(|it| NAMES.contains(&it))
    };
    let name = name.to_lowercase();
    let words: Vec<&str> = name.split(|it: char| !it.is_alphabetic()).filter(|word| !word.is_empty()).collect();
    words.first().is_some_and(is_name) && words[1..].iter().all(|word| is_name(word) || NOTATIONS.contains(word))
}

/// Whether a column or field with this name and first value must be read in place of another, which has a number.
pub fn outranks(name: &str, value: &str, other_name: &str) -> bool {
    // A column named `prime` may also say whether the other column is prime.
    const ANSWERS: [&str; 10] = ["yes", "no", "y", "n", "true", "false", "t", "f", "prime", "composite"];
    names_candidates(name) && !names_candidates(other_name) && !ANSWERS.contains(&&*value.to_lowercase())
}
