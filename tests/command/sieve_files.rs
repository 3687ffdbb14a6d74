//! The sieve as a job of its own: its files, its depths and its factors.

use crate::common::{Outcome, kill_when, primality, run};
use std::fs;
use tempfile::TempDir;

fn read(folder: &TempDir, name: &str) -> String {
    fs::read_to_string(folder.path().join(name)).unwrap()
}

fn within(folder: &TempDir, arguments: &str) -> Outcome {
    primality(arguments).within(folder).run()
}

fn in_sample(name: &str) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for entry in fs::read_dir(format!("tests/samples/{name}")).unwrap().map(Result::unwrap) {
        fs::copy(entry.path(), folder.path().join(entry.file_name())).unwrap();
    }
    folder
}

#[test]
fn a_sieve_in_stages_or_in_shares_gives_the_same_file() {
    let folder = tempfile::tempdir().unwrap();
    let sieve = |arguments: &str| within(&folder, &format!("search {arguments} --sieve-only")).ok();
    for family in [
        "k*2^n+1 --for k=3,1281,21181 --for n=1..3000 --first k",
        "k*6^n+c --for n=900..1:-1 --for k=5,7 --for c=-5,1",
        "k*2^90+1 k*2^90-1 --for k=3..90003:6",
        "(10^n+1)/11 --for n=primes:3..2000",
        "n!-1 --for n=1..300",
        "2^n+n^2 --for n=1..200",
    ] {
        let whole = sieve(&format!("{family} --depth 3e5"));
        assert!(whole.lines().next().unwrap().ends_with("Sieved to 300000") && whole.lines().count() > 5, "{family}");
        sieve(&format!("{family} --depth 50 -o shallow"));
        assert_eq!(sieve("-f shallow --depth 3e5"), whole, "{family}");
        sieve("-f shallow --depth 2..5000 --write-factors low");
        assert!(sieve("-f shallow --depth 5001..3e5 --write-factors high").contains("Sieved to 50\n"));
        assert_eq!(sieve("-f shallow --read-factors low --read-factors high --sieved-to 3e5"), whole, "{family}");
        sieve(&format!("{family} --depth 3e5 --write-factors all"));
        assert_eq!(sieve(&format!("{family} --depth 1 --read-factors all --sieved-to 3e5")), whole, "{family}");
        fs::write(folder.path().join("deep"), whole).unwrap();
        let finds = |search: &str| within(&folder, &format!("search {search} --print value")).ok();
        assert_eq!(finds("-f deep"), finds(family), "{family}");
    }
}

#[test]
fn each_struck_member_has_its_least_factor_and_no_prime_is_struck() {
    let outcome = run("search 2^n+c --for n=1..8 --for c=-1,1 --sieve-only --depth 99 --write-factors -").ok();
    let factors = "3 | 1*2^3+1\n3 | 1*2^4-1\n3 | 1*2^5+1\n3 | 1*2^6-1\n3 | 1*2^7+1\n3 | 1*2^8-1\n5 | 1*2^6+1\n";
    let rows = "ABC 2^$a$b // Sieved to 99\n1 +1\n2 -1\n2 +1\n3 -1\n4 +1\n5 -1\n7 -1\n8 +1\n";
    assert_eq!(outcome, [factors, rows].concat());
}

#[test]
fn sieving_primes_go_to_the_top_of_their_range() {
    // The last two are 2^61-1 and the largest prime below 2^62.
    for (form, prime) in [("2^n-1", 761_838_257_287u64), ("2^n-1", (1 << 61) - 1), ("3*2^n-171", (1 << 62) - 57)] {
        let search = format!(
            "search {form} --for n=62..130 --sieve-only --depth {}..{} --write-factors -",
            prime - 9999,
            prime + 50
        );
        let outcome = run(&search).ok();
        assert!(outcome.lines().any(|line| line.starts_with(&format!("{prime} | "))), "{outcome}");
    }
}

#[test]
fn a_false_factor_line_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let with = |line: &str| {
        fs::write(folder.path().join("f"), format!("5 | 3*2^3+1\n{line}\n")).unwrap();
        within(&folder, "search 3*2^n+1 --for n=1..4 --depth 1 --read-factors f --sieve-only")
    };
    for line in [
        "11 | 3*2^4+1",
        "7 | 3*2^1+1",
        "1 | 3*2^4+1",
        "0 | 3*2^4+1",
        "49 | 3*2^4+1",
        "7 3*2^4+1",
        "7 | 3*2^4+",
        "7 | 9^9^9^9",
    ] {
        with(line).refused("f:2");
    }
    assert_eq!(with("(7) | 49").ok(), "ABC 3*2^$a+1\n1\n2\n");
    assert_eq!(with("2^64+1 | 2^128-1").ok(), "ABC 3*2^$a+1\n1\n2\n4\n");
}

const FILES: [&str; 5] = [
    "ABC $a*2^$b+1 // Sieved to 100\n3 200\n3 201\n3 209\n5 127\n5 1947\n",
    "ABCD 3*2^$a+1 [200] // Sieved to 100\n1\n8\nABCD 5*2^$a+1 [127]\n1820\n",
    "ABC $a*2^$b$c // Sieved to 100\n3 200 +1\n3 201 +1\n3 209 +1\n5 127 +1\n5 1947 +1\n",
    "100:P:1:2:257\n3 200\n3 201\n3 209\n5 127\n5 1947\n",
    "pmin=100\n3*2^n+1\n200\n201\n209\n5*2^n+1\n127\n1947\n",
];

#[test]
fn every_kind_of_sieve_file_is_searched_and_stops_at_first_primes() {
    for file in FILES {
        let with = |arguments: &str| primality(arguments).input(file).run().ok();
        assert_eq!(
            with("search -f -"),
            with("test --only prime --format jsonl").lines().map(prime_line).collect::<String>()
        );
        assert_eq!(with("search -f - --first k --print k,n"), "3 201\n5 127\n", "{file}");
        assert_eq!(with("test --first k --only prime"), "3*2^201+1\n5*2^127+1\n", "{file}");
        let again = with("search -f - --first k --sieve-only --depth 2");
        assert!(again.contains("// {number_primes,$a,1} Sieved to 100\n") && again.lines().count() == 6, "{again}");
        assert_eq!(primality("test --only prime").input(again).run().ok(), "3*2^201+1\n5*2^127+1\n");
    }
}

fn prime_line(record: &str) -> String {
    format!(
        "{}: prime (Proth)\n",
        serde_json::from_str::<serde_json::Value>(record).unwrap()["input"].as_str().unwrap()
    )
}

#[test]
fn a_file_that_a_search_could_misread_is_refused() {
    for (file, words) in [
        ("97\n101\n", "not a sieve file"),
        ("", "not a sieve file"),
        ("ABC $a*2^$b+1\n3 5\n3\n", "2 values"),
        ("ABC $a*2^$b+1\n3 2+3\n", "whole numbers"),
        ("ABC 2^$a$b\n3 5\n", "needs a + or - sign"),
        ("ABC $a^2+4\n-3\n", "negative"),
        ("ABC $a+1 | $a-1\n4\n", "not `|`"),
        ("ABC 2^$a+1\n4\nABC $a!+1\n3\n", "differ only in their numbers"),
        ("ABC $a*2^$b+1 // {number_primes,$a,2}\n3 5\n", "first prime"),
    ] {
        primality("search -f -").input(file).run().refused(words);
    }
    primality("test --first k").input("97\n").run().refused("needs a file with variables");
    primality("test --first z").input(FILES[0]).run().refused("no such variable");
    let empty = primality("search -f - --sieve-only").input("ABC $a*2^$b+1 // Sieved to 99\n").run();
    assert_eq!(empty.ok(), "ABC $a*2^$b+1 // Sieved to 99\n");
}

const LONG_SIEVE: &str =
    "search k*2^n+1 --for k=3..21:2 --for n=1000..5000 --sieve-only --depth 3e7 --write-factors f -o out --resume";

#[test]
fn a_killed_sieve_carries_on_from_its_depth() {
    let (folder, unbroken) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let reached = || {
        let checkpoint = fs::read_to_string(folder.path().join("out.checkpoint")).ok()?;
        checkpoint.split_once("\"reached\":")?.1.split(',').next()?.parse::<u64>().ok()
    };
    kill_when(LONG_SIEVE, folder.path(), || reached() > Some(100_000) || !read_or_nothing(&folder).is_empty());
    for folder in [&folder, &unbroken] {
        within(folder, LONG_SIEVE).ok();
    }
    assert!(["out", "f"].iter().all(|name| read(&folder, name) == read(&unbroken, name)));
}

fn read_or_nothing(folder: &TempDir) -> Vec<u8> {
    fs::read(folder.path().join("out")).unwrap_or_default()
}

/// Version 2 wrote its header first and its rows piece by piece. Version 3 was left in the middle of its sieve.
#[test]
fn the_checkpoints_of_a_sieve_resume() {
    let (folder, search) = (in_sample("search-checkpoint-1-sieve"), "search 2^n+c --for n=200 --for c=-99999..99999:2");
    within(&folder, &format!("{search} --sieve-only -o out --resume")).ok();
    assert!(read(&folder, "out").starts_with("ABC 2^$a+($b)\n"));
    assert_eq!(within(&folder, "test out --only prime").ok().lines().count(), run(search).ok().lines().count());

    let search = "search 1281*2^n+1 --for n=1000..1300 --sieve-only --depth 1e8 --write-factors f -o out --resume";
    let (folder, unbroken) = (in_sample("search-checkpoint-3"), tempfile::tempdir().unwrap());
    for folder in [&folder, &unbroken] {
        assert!(!within(folder, search).err.contains(".~1~"));
    }
    assert!(["out", "f"].iter().all(|name| read(&folder, name) == read(&unbroken, name)));
    let changed = in_sample("search-checkpoint-3");
    fs::write(changed.path().join("f"), "5 | 25\n").unwrap();
    within(&changed, search).refused("f has been changed");
}

#[test]
fn a_sieve_alone_refuses_the_flags_of_a_test() {
    let folder = tempfile::tempdir().unwrap();
    for flag in ["--proofs folder", "--residue-type 2", "--aks-variant 2004"] {
        let arguments = format!("search 3*2^n+1 --for n=1..9 --sieve-only {flag}");
        primality(&arguments).within(&folder).run().refused("cannot be used with");
    }
}

/// The table of version 3 has rows that a sieve now strikes, and its checkpoint counts them.
#[test]
fn a_checkpoint_keeps_the_rows_of_its_own_version() {
    let sieve = "search 10007*2^n-1 --for n=0..300 --sieve-only --depth 1e8";
    let constant = "search k*2^300*prime(10^6)+1 --for k=1..1500 --depth 1e4 --print k";
    for (sample, search) in [("3-even", sieve), ("3-constant", constant), ("4", sieve)] {
        let folder = in_sample(&format!("search-checkpoint-{sample}"));
        assert!(!within(&folder, &format!("{search} -o out --resume")).err.contains(".~1~"));
        assert_eq!(read(&folder, "out"), run(search).ok(), "{sample}");
    }
}

#[test]
fn primes_that_divide_a_base_or_a_divisor_are_tried_too() {
    let rows = |search: &str| run(&format!("search {search} --sieve-only --depth 3")).ok();
    assert_eq!(rows("1019*2^n-1 --for n=0..4"), "ABC 1019*2^$a-1 // Sieved to 3\n2\n4\n");
    assert_eq!(rows("(2^n+1)/3 --for n=1..15"), "ABC (2^$a+1)/3 // Sieved to 3\n3\n5\n7\n11\n13\n");
}

#[test]
fn only_integers_get_factors_but_older_lines_are_still_read() {
    let folder = tempfile::tempdir().unwrap();
    let search = "search (2^n+1)/3 --for n=1..20 --depth 100";
    let found = within(&folder, &format!("{search} --write-factors f")).ok();
    assert_eq!(read(&folder, "f"), "3 | (2^9+1)/3\n3 | (2^15+1)/3\n");
    fs::write(folder.path().join("old"), "5 | (2^2+1)/3\n").unwrap();
    assert_eq!(within(&folder, &format!("{search} --read-factors f --read-factors old")).ok(), found);
    fs::write(folder.path().join("false"), "7 | (2^2+1)/3\n").unwrap();
    within(&folder, &format!("{search} --read-factors false")).refused("not a proper factor");
}

#[test]
fn the_timeout_limits_a_sieve_with_a_depth_or_with_factors() {
    let (folder, search) = (tempfile::tempdir().unwrap(), "search 3*2^n+1 --for n=10000014 --timeout 1ms");
    let outcome = within(&folder, &format!("{search} --depth 1e18"));
    assert!(outcome.status == 3 && outcome.err.contains("longer than --timeout allows"), "{outcome:?}");
    assert_eq!(within(&folder, &format!("{search} --write-factors f")).status, 3);
}

#[test]
fn a_sieve_with_a_depth_or_with_factors_reports_covering_sets() {
    let folder = tempfile::tempdir().unwrap();
    for (search, notice, found) in [
        ("78557*2^n+1 --for n=1..10^8 --depth 10", "from n=1 on: every candidate is a multiple of 3, 5, 7, 13", ""),
        ("k*2^n+1 --for k=78557,3 --for n=1..2000 --first k --write-factors f", "with k=78557, ", "3*2^1+1: prime\n"),
        ("4*81^n+1 --for n=0..2000 --depth 1e4", "from n=1 on: every candidate is of the form", "4*81^0+1: prime\n"),
    ] {
        let outcome = within(&folder, &format!("search {search}"));
        assert!(outcome.err.contains(notice) && outcome.err.lines().count() == 1, "{outcome:?}");
        assert_eq!(outcome.ok(), found);
    }
}

#[test]
fn a_loop_of_too_many_rows_is_refused_at_once() {
    let file = "ABC2 $a*2^$b+1\na: from 1 to 1000000000\nb: from 1 to 1000000\n";
    primality("search -f -").input(file).run().refused("at most 2^27 rows");
}
