//! What the messages about an input say, and that the flags which they suggest work.

use crate::common::{Outcome, primality};
use std::fs;

/// Each text has the numbers 10007 and 1022117, and is not read without a message.
const TEXTS: [&str; 14] = [
    "Run time: 12ms\n10007\n1022117\n",
    "int sizes[4] = {10007, 1022117};\n",
    "const SIZES: [u64; 2] = [\n    10007,\n    1022117,\n];\n",
    "static const unsigned int sizes[] = { 1022117,\n  10007 };\n",
    "<ul>\n<li>10007</li>\n<li>1022117</li>\n</ul>\n",
    "INSERT INTO t VALUES (10007, 'a');\nINSERT INTO t VALUES (1022117, 'b');\n",
    "x,10007\ny,1022117\n",
    "a,b\n10007,1022117\n",
    "name,a,b\nx,10007,1022117\n",
    "1 - 10007\n2 - 1022117\n",
    "1 5\n2 10007\n3 1022117\n",
    "1,50000\n2,10007\n3,1022117\n",
    "10007 is prime 1022117 is prime\n",
    "{'a': 10007, 'b': 1022117}\n",
];

fn read(flags: &str, text: &str) -> Outcome {
    primality(&format!("test --format jsonl {flags}")).input(text).run()
}

#[test]
fn every_suggested_flag_reads_every_number() {
    for text in TEXTS {
        let Outcome { status, err, .. } = read("", text);
        assert!(err.lines().count() == 1 && (status != 2 || err.contains("--input-format numbers")), "{text}: {err}");
        let words: Vec<&str> = err.split([' ', ',', ';', '\n']).collect();
        // A bare `--column` leaves the choice to the user, and `--per-line one` confirms the guess.
        let is_suggestion =
            |pair: &&[&str]| pair[0] == "--input-format" || pair[0] == "--column" && pair[1].parse::<u8>().is_ok();
        let suggestions: Vec<String> = words.windows(2).filter(is_suggestion).map(|pair| pair.join(" ")).collect();
        assert!(!suggestions.is_empty(), "{text}: {err}");
        for flags in suggestions {
            let outcome = read(&flags, text);
            let has = |number: &str| outcome.records().iter().any(|record| record["n"] == number);
            assert!(outcome.status == 0 && has("10007") && has("1022117"), "{text} {flags}: {outcome:?}");
        }
    }
    assert!(!read("", TEXTS[1]).err.contains("--column"));
}

#[test]
fn a_command_without_input_flags_suggests_none() {
    let folder = tempfile::tempdir().unwrap();
    for text in TEXTS.into_iter().chain(["1,234,567\n", "007\n011\n", "Table 17\n7\n"]) {
        fs::write(folder.path().join("in"), text).unwrap();
        for command in ["search k --for k=@in", "search -f in", "prove 97 --format json --factors in"] {
            let err = primality(command).within(&folder).run().err;
            assert!(!err.contains(" --"), "{command} on {text}: {err}");
        }
    }
}

#[test]
fn a_list_with_a_few_bad_lines_gets_a_message_for_each_and_other_text_gets_few() {
    assert_eq!(read("", "7\nabc(1)\n11\nxyz\n").err.lines().count(), 2);
    assert_eq!(read("", &"7\n<br>\n".repeat(500)).err.lines().count(), 11);
    let html = read("", &"<td>7</td>\n".repeat(5000));
    assert_eq!((html.status, html.err.lines().count(), html.records().len()), (2, 1, 5000));
}

#[test]
fn no_guess_lets_a_check_pass_with_a_composite_unread() {
    let files = [
        "other-field.json",
        "other-column.csv",
        "list-starts-in-title.txt",
        "array-first-line.h",
        "log-on-one-line.txt",
        "log-sentence.txt",
    ];
    for file in files {
        assert_eq!(primality(&format!("test -q data/cases/files/{file}")).run().status, 2, "{file}");
    }
}

#[test]
fn a_quiet_run_still_says_that_it_skipped_a_number() {
    let quiet = |text: &str| primality("test -q").input(text).run();
    assert!(quiet("Here is the number 1022117\n7\n").err.contains("1022117"));
    assert!(quiet("# 1022117\n").err.contains("in comments"));
    assert_eq!(quiet("Some primes\n7\n").err, "");
}

#[test]
fn every_integer_is_read_with_its_place_and_by_every_reading_command() {
    let with =
        |command: &str| primality(&format!("{command} --input-format numbers")).input("u64\n<b>91</b>\n").run().ok();
    assert_eq!(with("test -H --only composite"), "stdin:2: 91\n");
    assert_eq!(with("factor"), "91: 7 13\n");
    assert_eq!(with("test --dry-run"), "stdin:1: skipped (line without an integer)\nstdin:2: candidate 91\n");
}

#[test]
fn no_message_or_factor_file_has_a_raw_control_character() {
    for first in ["\x1B", "\x1B[2J", "\n"] {
        let outcome = primality("search n --for n=1..9 --first").arg(first).run();
        assert!(outcome.status == 2 && outcome.err.contains(&first.escape_default().to_string()), "{outcome:?}");
    }
    let factors = primality("search --for n=3 --write-factors -").arg("3*2^n\n+1").run().ok();
    assert_eq!(factors, "5 | 3*2^3+1\n");
}

#[test]
fn search_stops_a_file_of_one_sequence_where_test_does() {
    for file in ["ABC 3*2^$a+1\n3\n5\n6\n", "pmin=2\n3*2^n+1\n3\n5\n6\n", "ABC 2^$a-1\n4\n5\n7\n"] {
        let [search, test] =
            ["search", "test"].map(|name| primality(&format!("{name} -f - --first k")).input(file).run().ok());
        assert!(search.lines().count() == 1 && test.ends_with(&search), "{search}{test}");
    }
}

#[test]
fn a_lost_row_of_hex_is_an_error_for_test_as_for_audit() {
    let rows =
        ["    00:ff:ff:ff:ff:ff:ff:ff:ff:ff:ff:ff:ff:ff:ff:\n", "    ff:ff:ff:ff:ff:ff:ff:ff:ff:ff:ff:ff:ff:ff:ff:\n"];
    let dump = |rows: &[&str]| format!("DH Parameters: (256 bit)\nP:\n{}    ff:ff:43\nG: 2 (0x2)\n", rows.concat());
    assert!(primality("test").input(dump(&rows)).run().ok().contains("probable prime"));
    for command in ["test", "audit"] {
        let outcome = primality(command).input(dump(&rows[..1])).run();
        assert!(
            outcome.status == 2 && outcome.err.contains("damaged") && !outcome.out.contains("composite"),
            "{outcome:?}"
        );
    }
}
