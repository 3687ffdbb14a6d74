//! `--input-format numbers`, and the rule that a guess never hides a number.

use super::{check, of_format, pick, saved};
use crate::arith::integer::random::Random;
use crate::expression;
use crate::input::options::{Format, Options};
use crate::input::transcript::transcribe;

#[test]
fn an_integer_is_a_run_of_digits_that_does_not_continue_a_name() {
    check(
        &of_format(Format::Numbers),
        &[
            ("const A1: [u64; 2] = [10_007u64, 0x61_ULL];", "2|10_007|0x61", ""),
            ("# -7, 1,000,003 // 2^5 1.5 _11_", "7|1|000|003|2|5|1|5|11", ""),
            ("\"7\\n11\" \x1B[1m13 素数17は ９７ x_19", "7|11|1|13|17|９７", ""),
            ("0xG 3__5", "0|3|5", ""),
            ("only words, u64", "", "!no integers"),
            ("", "", ""),
        ],
    );
}

#[test]
fn every_integer_that_is_planted_in_random_text_is_found() {
    const WORDS: [&str; 12] =
        ["prime", "u64", "x_1", "deadbeef", "E", "sha256", "é", "素数", "#", "//", "ABC $a", "\\"];
    const BEFORE: [&str; 14] = [" ", ",", "-", "<td>", "\"", "(", "=", "\n", "\t", "^", ".", " _", "は", " \\n"];
    const AFTER: [&str; 10] = [" ", ", ", "</td>", "u64 ", "n;", "ULL}", ".", "\n", "!", "'"];
    let mut random = Random::for_test(35);
    for round in 0..200 {
        // Some lines are long enough to be read in pieces.
        let (count, is_one_line) = if round % 20 == 0 { (5000, true) } else { (20, false) };
        let (mut text, mut planted) = ("text ".to_owned(), Vec::new());
        for _ in 0..count {
            let bits = 2 + random.below(&200u64);
            let value = random.odd(bits);
            let spellings = [value.to_string(), format!("{value:#x}"), format!("0_{value}")];
            let pieces = [*pick(&mut random, &WORDS), *pick(&mut random, &BEFORE), &**pick(&mut random, &spellings)];
            text.extend(pieces.into_iter().chain([*pick(&mut random, &AFTER)]));
            planted.push(Ok(value.into()));
        }
        text = if is_one_line { text.replace('\n', ";") } else { text };
        // A legacy code page cannot hold every script.
        let bytes = if round % 2 == 0 {
            text.clone().into()
        } else {
            saved(&text.replace(['素', '数', 'は'], "é"), &mut random)
        };
        let transcript = transcribe(&bytes, 999, &of_format(Format::Numbers), usize::MAX).unwrap();
        assert!(transcript.candidates.iter().map(|(text, _)| expression::evaluate(text)).eq(planted), "{text:.500}");
        assert!(transcript.errors.is_empty() && transcript.notices.is_empty());
    }
}
