//! What `cmd.exe` does to an expression: it drops each `^` outside double quotes, and keeps single quotes.

use super::console::complain;
use crate::expression;
use crate::runtime::text::excerpt;
use anyhow::{Result, bail};
use std::ffi::OsString;
use std::path::Path;

const ADVICE: &str = r#"cmd.exe drops a ^ outside double quotes, so write "2^127-1" or 2**127-1"#;

/// Warns of each argument that may have lost a `^`, and with `--strict` refuses it. Takes off the single quotes
/// that other shells need around a `!`.
pub fn repair(arguments: &mut [OsString]) -> Result<()> {
    let is_strict = arguments.iter().any(|argument| argument == "--strict");
    for argument in arguments.iter_mut().skip(1) {
        let Some(typed) = argument.to_str().filter(|text| !Path::new(text).exists()) else { continue };
        let text = match typed.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\'')) {
            Some(inside) if inside.contains('!') => inside,
            // Any other such argument is likely to have had a ^.
            Some(_) => bail!("`{}`: single quotes do not work as quotes in this shell; {ADVICE}", excerpt(typed)),
            None => typed,
        };
        if may_have_lost_caret(text) {
            let message = format!("`{}` may have lost a ^: {ADVICE}", excerpt(text.trim()));
            if is_strict {
                bail!(message);
            }
            complain(&message);
        }
        *argument = text.into();
    }
    Ok(())
}

/// Detects an addition to a plain number of several digits, as in `2127-1` or `3*2201+1`, which nobody would type on
/// purpose. A bare `1012` cannot be detected.
fn may_have_lost_caret(text: &str) -> bool {
    if text.contains('^') || text.contains("**") {
        return false;
    }
    let ends_in_plain_number = |term: &str| {
        let before = term.trim_end_matches(|it: char| it.is_ascii_digit());
        term.len() - before.len() >= 2 && !before.ends_with(|it: char| it.is_alphabetic() || ".,_'".contains(it))
    };
    let text = with_digits_for_variables(text);
    text.match_indices(['+', '-']).any(|(at, _)| ends_in_plain_number(&text[..at])) && expression::parse(&text).is_ok()
}

/// Makes `1*21+1` of `k*2n+1`, so that the form of a search is judged as a number is.
fn with_digits_for_variables(text: &str) -> String {
    let term = |term: &str| {
        let operand = term.trim_end_matches(['*', '+', '-']);
        let letters = operand.trim_start_matches(|it: char| it.is_ascii_digit());
        // The `e` of `1e+9` is not a variable.
        let is_variable = letters.len() == 1 && !letters.eq_ignore_ascii_case("e");
        term.replace(|it: char| is_variable && it.is_ascii_alphabetic(), "1")
    };
    text.split_inclusive(['*', '+', '-']).map(term).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sum_that_starts_with_a_plain_number_is_suspect() {
        for power in
            ["2^127-1", "10^200+357", "3*2^201+1", "2^5-1", "(2^1709+1)/3", "k*2^2000+1", "k*2^n-1", "10^40+10^4"]
        {
            assert!(!may_have_lost_caret(power) && !may_have_lost_caret(&power.replace('^', "**")), "{power}");
            assert!(may_have_lost_caret(&power.replace('^', "")), "{power}");
        }
        for text in [
            "97",
            "-17",
            "1e18+3",
            "1e+9",
            "2*p+1",
            "116!+1",
            "379#+1",
            "0x10+1",
            "fib(11)+2",
            "2024-01-31.txt",
            "n=10..-20",
            "1/10",
        ] {
            assert!(!may_have_lost_caret(text), "{text}");
        }
    }

    #[test]
    fn single_quotes_come_off_a_factorial_only() {
        let repaired = |words: &[&str]| {
            let mut arguments: Vec<OsString> = ["primality"].iter().chain(words).map(OsString::from).collect();
            repair(&mut arguments).ok().map(|()| arguments.swap_remove(1))
        };
        assert_eq!(repaired(&["'n!+1'"]), Some("n!+1".into()));
        assert_eq!(repaired(&["1'000'003"]), Some("1'000'003".into()));
        assert_eq!([repaired(&["'1012'"]), repaired(&["2127-1", "--strict"])], [None, None]);
    }
}
