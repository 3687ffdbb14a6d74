//! Proofs and certificates from the factors of N - 1 and N + 1.

use crate::common::{self, kill_when, primality, run};
use primality::BigUint;
use std::fs;

/// N - 1 is a small multiple of the primes 10^30+57 and 10^40+121, which no brief search can part.
const HARD: &str = "4260000000000000000000000000242820000051546000000000000000000000002938123";

/// Each neighbour is factored to between a quarter and a third.
fn needing_both_sides() -> BigUint {
    let (threes, fives) = (BigUint::from(3u32).pow(400) * 2u32, BigUint::from(5u32).pow(272));
    let least = threes.modinv(&fives).unwrap() * (&fives - 2u32) % &fives * &threes + 1u32;
    let step = threes * fives;
    let mut numbers = std::iter::successors(Some(least + (&step << 1000)), |n| Some(n + &step));
    numbers.find(|n| primality::test(n).passed()).unwrap()
}

fn with_factors(arguments: &str, factors: &str) -> common::Outcome {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("factors"), factors).unwrap();
    primality(&format!("{arguments} --factors factors")).within(&folder).run()
}

#[test]
fn too_few_factors_leave_a_probable_prime_undecided() {
    let outcome = run("test -m pocklington 10^200+357 469!-1");
    assert_eq!((outcome.status, outcome.out.matches("undecided (only ").count()), (3, 2), "{outcome:?}");
    assert!(run("test -m n-1 (10^100+267)*(10^200+357)").out.contains(": composite (Fermat witness 3"));
    assert_eq!(outcome.out.matches("try --method n+1").count(), 1);
    assert_eq!(run("test -m morrison 469!-1").ok(), "469!-1: prime (N+1)\n");
}

#[test]
fn two_sides_together_prove_what_neither_can() {
    let n = needing_both_sides();
    for method in ["auto", "n-1", "n+1"] {
        assert!(run(&format!("test -m {method} {n}")).ok().ends_with("prime (N-1 and N+1 combined)\n"));
    }
}

#[test]
fn a_neighbour_is_split_by_its_form() {
    assert_eq!(run("test -m n-1 R(317) fib(571)").ok(), "R(317): prime (N-1)\nfib(571): prime (N-1)\n");
}

#[test]
fn offered_factors_are_checked() {
    let test = |factors: &str| with_factors(&format!("test -m n-1 {HARD}"), factors);
    let outcome = test("10^40+121\n");
    assert!(outcome.err.is_empty() && outcome.ok().ends_with("prime (N-1)\n"));

    let outcome = test("(10^30+57)*(10^40+121)\n10^50+151\n");
    assert_eq!(outcome.status, 3);
    assert!(outcome.err.contains("factors:1: `(10^30+57)*(10^40+121)` is composite"), "{outcome:?}");
    assert!(outcome.err.contains("factors:2: `10^50+151` divides neither"), "{outcome:?}");

    test("7\n13A\n").refused("factors:2");
    test("1\n").refused("at least 2");
    with_factors("test 97", "3\n").refused("cannot use --factors");
    with_factors("prove 97", "3\n").refused("cannot use --factors");
    with_factors("test -m n-1 97 -o factors", "3\n").refused("also an input");
    run("test -m n-1 97 --factors missing").refused("missing");
}

#[test]
fn each_format_takes_the_proofs_that_it_can_hold() {
    let nested = "270*(27!+1)^2+1";
    for (n, format, sign) in [
        ("154!+1", "pari", ", [2, "),
        ("379#+1", "mpu", "BLS5"),
        ("3*2^534+1", "mpu", "BLS5"),
        (nested, "pari", "[10888869450418352160768000001, "),
        ("228*(10^40+121)-1", "mpu", "BLS15"),
        ("30!-1", "mpu", "ECPP"),
        ("30!-1", "pari", "[["),
        ("317#-1", "json", "n_plus_1"),
        ("2^9689-1", "json", "n_plus_1"),
        (&needing_both_sides().to_string(), "json", "n_minus_1"),
        ("10^40+121", "json", "elliptic"),
    ] {
        let certificate = run(&format!("prove {n} --format {format}")).ok();
        assert!(certificate.contains(sign), "{n}: {certificate}");
        assert!(primality("verify").input(certificate).run().ok().contains(": prime ("));
    }
    for format in ["json", "mpu", "pari"] {
        let certificate = with_factors(&format!("prove {HARD} --format {format}"), "10^40+121").ok();
        primality("verify").input(certificate).run().ok();
        assert_eq!(run(&format!("prove 826^1024+1 --format {format}")).status, 1);
    }
}

#[test]
fn the_default_format_names_a_quicker_one() {
    let outcome = run("prove 1477!+1 --timeout 1s");
    assert!(
        outcome
            .err
            .contains("--format mpu or json would be far quicker, because the proof could use the factors of N-1"),
        "{outcome:?}"
    );
}

#[test]
fn a_killed_proof_goes_on_from_its_powers() {
    let folder = tempfile::tempdir().unwrap();
    let arguments = "prove 2*3^43956+1 --format json -o out --resume";
    kill_when(arguments, folder.path(), || folder.path().join("out.progress").exists());
    assert_eq!(primality(arguments).within(&folder).run().ok(), "2*3^43956+1: prime (N-1)\n");
    assert!(!folder.path().join("out.progress").exists() && !folder.path().join("out.checkpoint").exists());
    primality("verify out").within(&folder).run().ok();
}
