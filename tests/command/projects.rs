//! `search` for conjectures and sequences.

use crate::common::{kill_when, lines, primality, run};
use primality::BigUint;
use std::fs;
use tempfile::TempDir;

fn read(folder: &TempDir, name: &str) -> String {
    fs::read_to_string(folder.path().join(name)).unwrap()
}

fn within(folder: &TempDir, arguments: &str) -> crate::common::Outcome {
    primality(arguments).within(folder).run()
}

#[test]
fn the_remaining_k_agree_with_brute_force_in_one_stage_and_in_three() {
    let folder = tempfile::tempdir().unwrap();
    for sign in ["+", "-"] {
        let member =
            |k: u32, n: u32| if sign == "+" { (BigUint::from(k) << n) + 1u32 } else { (BigUint::from(k) << n) - 1u32 };
        let has_no_prime = |&k: &u32| (1..=300).all(|n| !primality::test(&member(k, n)).passed());
        let expected = lines((1..3000).step_by(2).filter(has_no_prime));
        assert!(expected.lines().count() > 3);
        for order in ["--for k=K --for n=N", "--for n=N --for k=K", "--for k=K --for n=N --depth 1e5"] {
            let stage = |k: &str, n: &str, left: &str| {
                let ranges = order.replace('K', k).replace('N', n);
                within(&folder, &format!("search k*2^n{sign}1 {ranges} --first k --remaining {left}")).ok();
                read(&folder, left)
            };
            assert_eq!(stage("1..2999:2", "1..300", "whole"), expected, "{order}");
            stage("1..2999:2", "1..5", "first");
            stage("@first", "6..99", "second");
            assert_eq!(stage("@second", "100..300", "third"), expected, "{order}");
        }
    }
}

#[test]
fn a_k_that_can_have_no_prime_is_reported_apart() {
    for (search, left, reason) in [
        (
            "k*2^n+1 --for k=21181,78557 --for n=1..40",
            "21181\n",
            "k=78557, for which every candidate is a multiple of 3, 5, 7",
        ),
        ("k*2^n+1 --for n=1..2000 --for k=78557,21181", "21181\n", "k=78557"),
        ("k*9^n-1 --for k=4,16,24 --for n=1..1", "24\n", "k=4, 16, for which every candidate is of the form x^2-y^2"),
        // Only the even n are ruled out.
        ("k*2^n-1 --for k=9 --for n=2..2000:2", "9\n", ""),
    ] {
        let outcome = run(&format!("search {search} --first k --remaining -"));
        assert!(outcome.status == 0 && outcome.out == left && outcome.err.contains(reason), "{search}: {outcome:?}");
    }
}

#[test]
fn values_come_from_numbers_or_sequences_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let with = |text: &str| {
        fs::write(folder.path().join("k"), text).unwrap();
        within(&folder, "search k*2^n+1 --for k=@k --for n=1..9 --first k --print k,n --remaining left")
    };
    for text in ["# left\r\n7\r\n2^4+1\r\n", "7*2^n+1\n\n17 * 2^n + 1 // a comment\n", "k,note\n7,a\n17,b\n"] {
        assert_eq!(with(text).ok(), "7 2\n17 3\n");
    }
    with("7*2^n+1\n17*2^n-1\n").refused("k:2");
    with("7*3^n+1\n").refused("does not match the search expression");
    with("7\n17*2^n+1\n").refused("k:2");
    with("7\n1.5\n").refused("k:2");
    fs::write(folder.path().join("left"), "old\n").unwrap();
    assert!(with("").err.contains("nothing to search") && read(&folder, "left").is_empty());
    within(&folder, "search k*2^n+1 --for k=@k --for n=1..9 --first k --remaining k").refused("also an input");
    within(&folder, "search 2^n+1 --for n=1..9 --composites x -o x").refused("two outputs");
    within(&folder, "search 2^n+1 --for n=1..9 --composites x --write-factors x").refused("x");
}

#[test]
fn composites_have_residues_and_test_compares_them() {
    let folder = tempfile::tempdir().unwrap();
    for form in ["3*2^n+1", "3*2^n-1", "2*3^n+1", "10^n+7"] {
        let search = format!("search {form} --for n=1..300");
        assert_eq!(within(&folder, &format!("{search} --composites c")).ok(), run(&search).ok());
        let records = read(&folder, "c");
        assert!(records.lines().count() > 10 && records.lines().all(|line| line.contains("\"residue\"")), "{records}");
        let check = |text: &str| primality("test --strict --format bit").input(text).run();
        assert_eq!(check(&records).ok(), "0\n".repeat(records.lines().count()));
        let at = records.rfind("\"residue\":\"").unwrap() + 11;
        let changed = check(&format!(
            "{}{}{}",
            &records[..at],
            if records[at..].starts_with('0') { 1 } else { 0 },
            &records[at + 1..]
        ));
        assert!(changed.status == 2 && changed.err.matches("this run's residue differs").count() == 1, "{changed:?}");
    }
}

#[test]
fn a_killed_search_resumes_to_the_same_bytes_in_every_file() {
    for ranges in [
        "--for k=3..9001:2 --for n=1..600",
        "--for n=1..600 --for k=3..9001:2",
        "--for k=3..401:2 --for n=500..900 --depth 1e6",
    ] {
        let (folder, unbroken) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
        let search = format!(
            "search k*2^n+1 {ranges} --first k --print index,k,n --composites c --remaining left -o out --resume"
        );
        kill_when(&search, folder.path(), || {
            fs::read(folder.path().join("c")).is_ok_and(|records| records.len() > 2000)
        });
        for folder in [&folder, &unbroken] {
            within(folder, &search).ok();
        }
        for name in ["out", "c", "left"] {
            assert!(
                !read(&folder, name).is_empty() && read(&folder, name) == read(&unbroken, name),
                "{ranges}: {name}"
            );
        }
    }
}

#[test]
fn ranges_go_down_or_have_no_end() {
    let terms = |search: &str| run(&format!("search {search}")).ok().split_whitespace().collect::<Vec<_>>().join(" ");
    assert_eq!(terms("3*2^n+1 --for n=1.. --count 4 --print index,n,value"), "1 1 7 2 2 13 3 5 97 4 6 193");
    assert_eq!(terms("k*2^n+1 --for k=47,383 --for n=500.. --first k --count 1 --print n"), "583");
    assert_eq!(terms("2^p-1 --for p=primes:100.. --count 3 --print p"), "107 127 521");
    assert_eq!(terms("2^p-1 --for p=primes:100..1:-1 --count 3 --print p"), "89 61 31");
    assert_eq!(terms("78557*2^n+1 --for n=1.."), "");
    assert_eq!(terms("3*2^n+2 --for n=2000..0:-1 --print n"), "0");
    for (form, up, down) in
        [("3*2^n+1", "1..1500", "1500..1:-1"), ("n*2^90-1", "3..9003:6", "9003..3:-6"), ("n!-1", "0..99", "99..0:-1")]
    {
        let [up, down] = [up, down].map(|range| terms(&format!("{form} --for n={range} --print n")));
        assert!(up.len() > 9 && up.split(' ').rev().eq(down.split(' ')), "{form}");
    }
}

#[test]
fn the_results_say_which_terms_are_only_probable() {
    let bare = run("search 10^30+n --for n=1..60 --print n");
    assert_eq!((&*bare.out, &*bare.err), ("57\n", "primality: 10^30+57 is only a probable prime\n"));
    let with_verdict = run("search 10^30+n --for n=1..60 --print n,verdict");
    assert_eq!((&*with_verdict.out, &*with_verdict.err), ("57 probable_prime\n", ""));
    let undecided = run("search 2^n-1 --for n=1257787 --timeout 10ms --print n");
    assert!(undecided.status == 3 && undecided.out.is_empty() && undecided.err.contains("undecided"));
    let record = &run("search k*2^n+1 --for k=3 --for n=5 --format jsonl").records()[0];
    assert_eq!(record["variables"], serde_json::json!({"k": "3", "n": "5"}));
}
