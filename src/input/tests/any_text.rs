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

#[test]
fn the_first_line_of_a_list_is_not_a_title() {
    check(
        &Options::default(),
        &[
            ("The primes are 91,\n7,\n11", "?|7|11", ""),
            ("static const int sizes[] = { 91\n, 7 };", "?|7", ""),
            ("static const int sizes[2] = {\n7, 11 };", "7|11", "1 line of words"),
            ("The first 100 primes:\n2", "2", "1 line of words"),
            ("Primes to 1000,,\nname,n,note\nx,7,y", "7", "1 line of words"),
            ("Sales 2024,n,\nx,7,", "7", ""),
        ],
    );
}

#[test]
fn a_column_or_field_that_is_named_for_the_candidates_is_never_passed_over() {
    check(
        &Options::default(),
        &[
            ("id,Primes\n5,n/a\n7,91", "n/a|91", ""),
            ("bits,p (hex)\n7,FF FF", "FF FF", ""),
            ("x,prime\n7,yes", "7", ""),
            ("n,value\n7,high", "7", ""),
            (r#"{"g":2,"group":{"modulus":"FF FF"}}"#, "FF FF", ""),
            (r#"{"bits":7,"prime":{"hex":"FF FF"}}"#, "FF FF", ""),
            (r#"{"x":7,"prime":true}"#, "7", ""),
            ("{\"id\":7}\n{\"id\":5,\"prime\":\"91\"}", "7|5|?", ""),
        ],
    );
}

#[test]
fn a_log_line_is_matched_whole() {
    let hiding = [
        "7 is prime 91",
        "7 is prime! (91)",
        "7 is prime, n = 91",
        "7 is prime and so is 91",
        "7 is odd and 91 is 3-PRP!",
        "7 is prime, M11 is prime",
        "7 is prime! Time: 1.5 s. 91",
        "7: prime (Proth), 91: prime (Proth)",
        "7 completed, 91 is prime",
        "Found prime 91",
    ];
    for line in hiding {
        check(&Options::default(), &[(&format!("5 is prime\n{line}"), "5|?", "")]);
    }
    let whole = [
        "7 is prime! (1 decimal digits)  Time : 0.5 ms.",
        "7 is base 3-Fermat PRP! (P = 5, Q = 3, D = 13) Time: 2 s.",
        "7 is prime! Wh8: A1B2C3D4,0,00000000, AID: 0123456789ABCDEF",
        "7 is prime! [N-1, Brillhart-Lehmer-Selfridge] (digits:1) (0.0012s+0.0003s)",
        "7 has factors: 3 * 5",
        "7 has a small factor : 3 !!",
        "7 is composite: RES64: [0123456789ABCDEF] (0.1s+0.0s)",
        "7 trivially factors prime!: 7",
        "7: probable prime (Miller-Rabin, bases 2, 3, 5)",
        "7 is prime!\n3^((N-1)/3)-1 is coprime to N!",
    ];
    for line in whole {
        check(&Options::default(), &[(&format!("5 is prime\n{line}"), "5|7", "")]);
    }
    check(
        &Options::default(),
        &[
            ("The number 91 is prime\n7 is prime", "?|7", ""),
            ("F8/1238926361552897 is a probable prime!", "fermat(8)/1238926361552897", ""),
        ],
    );
}

#[test]
fn doubtful_lists_get_a_warning() {
    check(
        &Options::default(),
        &[
            ("1 - 10007\n2 - 91", "1 - 10007|2 - 91", "subtraction"),
            ("100 - 3\n101 - 4", "100 - 3|101 - 4", ""),
            ("sum(i,1,3,i^2)+3\n7\nsum(k,1,3,2^k), 5", "sum(i,1,3,i^2)+3|7|sum(k,1,3,2^k)|5", ""),
            ("# 97\n// 91", "", "only numbers are in comments"),
        ],
    );
    let for_factor = Options { warns_of_spaced_groups: true, ..Options::default() };
    check(&for_factor, &[("101 099 097", "101 099 097", "--per-line"), ("101,099,097", "101,099,097", "")]);
}

#[test]
fn an_archive_or_document_is_named_as_what_it_is() {
    for (member, content, name) in [
        ("primes.txt", "7", "a zip archive"),
        ("word/document.xml", "", "Word document"),
        ("mimetype", "application/vnd.oasis.opendocument.text", "not a spreadsheet"),
    ] {
        let archive = crate::input::samples::archive([(member.into(), content.as_bytes())]);
        assert!(transcribe(&archive, 999, &Options::default(), 9).unwrap_err().to_string().contains(name));
    }
}
