//! `--dry-run`, `--strict`, `-H`, `--keep-columns`, and the double-check of logs.

use crate::common::primality;
use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

const TABLE: &str = "name;n\n\"a;\nb\";97\n;\n=c;91\n";

#[test]
fn a_dry_run_tells_the_fate_of_each_line_and_leaves_results_alone() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("out"), "results").unwrap();
    let input = "Some primes\n# note\n2^9999999-1 13A\n12\\\n34\n";
    let outcome = primality("test --dry-run -o out").within(&folder).input(input).run();
    let fates = "stdin:1: skipped (line of words)\nstdin:2: skipped (comment)\nstdin:3: candidate 2^9999999-1\n\
        stdin:3: invalid 13A (not a number; hexadecimal needs 0x before it)\nstdin:4: candidate 1234\n\
        stdin:5: continued (from line 4)\n";
    assert_eq!((&*outcome.out, outcome.status), (fates, 2));
    assert_eq!(std::fs::read_to_string(folder.path().join("out")).unwrap(), "results");
    let records = primality("test --dry-run --format jsonl").input("7\n").run().ok();
    assert_eq!(records, "{\"file\":\"stdin\",\"line\":1,\"fate\":\"candidate\",\"input\":\"7\"}\n");
}

#[test]
fn a_strict_coprocess_gets_each_answer_at_once() {
    let mut child = Command::new(env!("CARGO_BIN_EXE_primality"))
        .args(["test", "--strict", "--format", "bit"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let (mut input, mut answers) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    for (line, answer) in [("NA", "?"), ("some words", "?"), ("97", "1"), ("end", "?"), ("91", "0")] {
        writeln!(input, "{line}").unwrap();
        assert_eq!(answers.next().unwrap().unwrap(), answer);
    }
    drop(input);
    assert_eq!(child.wait().unwrap().code(), Some(2));
}

#[test]
fn results_name_their_file_and_line() {
    let test = |flags: &str| primality(&format!("test -H {flags}")).within("data/cases/files").run();
    assert_eq!(test("--only composite hash-cell.csv").ok(), "hash-cell.csv:2: 91\n");
    assert_eq!(test("5").ok(), "argument 1: 5: prime\n");
    let record = &test("--format jsonl hash-cell.csv").records()[2];
    assert!(record["file"] == "hash-cell.csv" && record["line"] == 4);
    assert!(
        test("--format csv hash-cell.csv")
            .ok()
            .contains(",reason,file,line\n91,91,7,composite,trial,7,,,,,,hash-cell.csv,2\n")
    );
    test("--format bit 5").refused("cannot use");
}

#[test]
fn a_table_keeps_its_columns() {
    let test = |flags: &str, input: &str| primality(&format!("test --keep-columns {flags}")).input(input).run();
    let rows = "name,n,input,n,bits,verdict,method,factor,witness,rounds,error_log2,residue,reason\n\
        \"a;\nb\",97,97,97,7,prime,trial,,,,,,\n,,,,,,,,,,,,\n'=c,91,91,91,7,composite,trial,7,,,,,\n";
    assert_eq!(test("--format csv", TABLE).out, rows);
    assert_eq!(test("--only prime", TABLE).out, "\"a;\nb\";97\n");
    assert_eq!(test("--only prime", "3\t5 # twins\n9\n7\n").ok(), "3\t5 # twins\n7\n");
    assert_eq!(test("--only prime", r#"{"kty":"RSA","p":"0w","q":"3w"}"#).ok(), "p\nq\n");
    test("--format jsonl", TABLE).refused("needs --format csv");
    let two_tables = test("--format csv - data/cases/files/hash-cell.csv", TABLE);
    assert!(two_tables.status == 2 && two_tables.out == rows && two_tables.err.contains("the same columns"));
}

#[test]
fn a_finished_job_with_kept_columns_is_known_again() {
    let folder = tempfile::tempdir().unwrap();
    let test = || primality("test --keep-columns --format csv -o out --resume").within(&folder).input(TABLE).run();
    assert_eq!(test().status, 0);
    assert!(test().err.contains("finished"));
    assert_eq!(crate::common::visible_files(&folder), ["out"]);
}

#[test]
fn an_empty_file_fails_a_check_beside_a_good_one() {
    let outcome = primality("test --check data/small-primes.txt -").input("# none\n").run();
    assert!(outcome.status == 2 && outcome.err.contains("stdin: there is no number to check"), "{outcome:?}");
}

#[test]
fn a_log_claims_only_what_it_says() {
    let check = |method: &str, log: &str| {
        let outcome = primality(&format!("test --strict -m {method}")).input(format!("PRST version 13\n{log}\n")).run();
        assert_eq!(outcome.status == 2, outcome.err.contains("differs"), "{log}: {outcome:?}");
        (outcome.out.lines().count(), outcome.status)
    };
    let no_claims = ["has no small factor.", "is prime to 10", "is not 3-PRP!", "is odd"];
    for (number, wording) in ["97", "91"].into_iter().flat_map(|number| no_claims.map(|wording| (number, wording))) {
        assert_eq!(check("auto", &format!("{number} {wording}")), (1, 0));
    }
    let passes = [
        "is prime!",
        "is 3-PRP! (0.1s)",
        "is Fermat and Lucas PRP, Starting Frobenius test sequence",
        "is a probable prime, time = 00:00:01.",
    ];
    let failures = ["is not prime.", "has factors: 7", "is not a probable prime.", "is composite, res64 = 1"];
    for (wordings, right, wrong) in [(passes, "97", "91"), (failures, "91", "97")] {
        for wording in wordings {
            assert_eq!(check("auto", &format!("{right} {wording}")), (1, 0));
            assert_eq!(check("auto", &format!("{wrong} {wording}")), (1, 2));
        }
    }
    assert_eq!(check("auto", "91 is Fermat PSP, but composite!!"), (1, 0));
    assert_eq!(check("auto", "97 is Fermat PSP, but composite!!"), (1, 2));
    assert_eq!(check("auto", "91 is 3-PRP!\n91 is not prime, although base 3-Fermat PSP!!"), (1, 0));
    assert_eq!(check("auto", "91 is prime!\n91 is not prime."), (2, 2));

    // PRST's label serves Proth's test and Fermat's.
    for (residue, status) in [("2A7E6F67077CDA93", 0), ("97A6D7446188A4A1", 0), ("97A6D7446188A4A0", 2)] {
        for method in ["prp", "proth"] {
            assert_eq!(check(method, &format!("3*2^277+1 is not prime. RES64: {residue}, time: 0.0 s.")), (1, status));
        }
    }
    for (residue, status) in [("288BE38A641F9F62", 0), ("288BE38A641F9F63", 2)] {
        let line = format!(r#"{{"status":"C", "exponent":109, "worktype":"LL", "res64":"{residue}"}}"#);
        assert_eq!(check("lucas-lehmer", &line), (1, status));
    }
}
