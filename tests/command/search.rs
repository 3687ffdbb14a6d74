//! `list`, `count`, `next`, `prev` and `generate`.

use crate::common::{self, backends, lines, primality, run};
use primality::{BigUint, Verdict};
use std::collections::BTreeSet;

fn numbers(arguments: &str) -> Vec<BigUint> {
    run(arguments).ok().lines().map(|line| line.parse().unwrap()).collect()
}

fn passes(n: &BigUint) -> bool {
    matches!(primality::test(n), Verdict::Prime | Verdict::ProbablePrime)
}

#[test]
fn counts_are_the_known_ones() {
    for (bounds, count) in [
        ("0", 0),
        ("2", 1),
        ("100", 25),
        ("1e6", 78_498),
        ("1e9", 50_847_534),
        ("7 7", 1),
        ("8 10", 0),
        ("-9 -2", 0),
        ("-5", 0),
    ] {
        assert_eq!(run(&format!("count {bounds}")).ok(), format!("{count}\n"), "{bounds}");
    }
    for (&backend, threads) in backends().iter().cycle().zip([1, 3, 40]) {
        assert_eq!(primality(&format!("count 1e14 1e14+1e8 -j {threads}")).backend(backend).run().ok(), "3102679\n");
    }
}

#[test]
fn lists_agree_with_testing_every_number() {
    let power = |base: u32, exponent| BigUint::from(base).pow(exponent);
    for middle in [
        power(2, 13),
        power(2, 32),
        power(2, 63),
        power(2, 64),
        3_317_044_064_679_887_385_961_981u128.into(),
        power(10, 40),
    ] {
        let (from, to) = (&middle - 5000u32, &middle + 5000u32);
        let expected: Vec<BigUint> = (0..=10_000u32).map(|offset| &from + offset).filter(passes).collect();
        let outcome = run(&format!("list {from} {to} -j 3"));
        assert_eq!(outcome.err.matches("probable").count(), usize::from(middle.bits() > 80));
        assert_eq!(outcome.ok(), lines(&expected));

        let (first, last, count) = (&expected[0], &expected[expected.len() - 1], expected.len());
        assert_eq!(run(&format!("count {first} {last}")).ok(), format!("{count}\n"));
        assert_eq!(numbers(&format!("next {first} --count {}", count - 1)), expected[1..]);
        assert!(numbers(&format!("prev {last} --count {}", count - 1)).iter().eq(expected.iter().rev().skip(1)));
    }
    assert_eq!(run("list -10 10").ok(), "2\n3\n5\n7\n");
    assert!(run("list 3e7 -j 1") == run("list 3e7 -j 5"));
}

#[test]
fn the_nearest_primes_are_strict_and_work_at_any_size() {
    let cases = [
        ("next -5", "2"),
        ("next 2", "3"),
        ("prev 3", "2"),
        ("next 2^64-59", "2^64+13"),
        ("prev 2^64+13", "2^64-59"),
        ("next 2^64-1", "2^64+13"),
        ("prev 2^64", "2^64-59"),
        ("next 10^400", "10^400+69"),
        ("prev 2^1024", "2^1024-105"),
    ];
    for (arguments, expected) in cases {
        let value = run(&format!("test --format jsonl {expected}")).records()[0]["n"].as_str().unwrap().to_owned();
        assert_eq!(run(arguments).ok(), value + "\n", "{arguments}");
    }
    assert_eq!(numbers("next 0 --count 1e6")[999_999], 15_485_863u32.into());
}

#[test]
fn impossible_requests_are_refused() {
    let cases = [
        ("list 10 5", "reversed"),
        ("count -1 -5", "reversed"),
        ("prev 2", "no prime below 2"),
        ("prev -7", "no prime"),
        ("generate --bits 1", "2 bits"),
        ("generate --bits 2 --safe", "no safe prime"),
        ("generate --bits -8", "negative"),
        ("generate --bits 2^40", "too large"),
        ("next 7 --count 0", "at least 1"),
        ("list 13A", "0x"),
        ("list 2^9 - 1", "unexpected"),
    ];
    for (arguments, words) in cases {
        run(arguments).refused(words);
    }
    let short = run("prev 6 --count 4");
    assert!(short.status == 2 && short.out == "5\n3\n2\n" && short.err.contains("only 3 primes"));
}

#[test]
fn generated_primes_have_their_size_and_kind() {
    for bits in (2..=12).chain([63, 64, 65, 66, 83, 256]) {
        for prime in numbers(&format!("generate --bits {bits} --count {}", if bits > 4 { 5 } else { 2 })) {
            assert!(prime.bits() == bits && passes(&prime) && (bits <= 64 || prime.bit(bits - 2)), "{prime}");
        }
        for prime in numbers(&format!("generate --bits {} --safe --count {}", bits + 1, if bits > 7 { 3 } else { 1 })) {
            assert!(prime.bits() == bits + 1 && passes(&prime) && passes(&(&prime >> 1)), "{prime}");
        }
    }
    let mut all = numbers("generate --bits 7 --count 13");
    all.sort();
    assert_eq!(all, numbers("list 64 127"));
    let too_many = run("generate --bits 7 --count 14");
    assert!(too_many.status == 2 && too_many.err.contains("only 13 primes"), "{too_many:?}");
    let in_thin_class = run("generate --bits 90 --mod 2^80 --count 500");
    let (primes, distinct) =
        (in_thin_class.out.lines().count(), in_thin_class.out.lines().collect::<BTreeSet<_>>().len());
    assert_eq!([primes, distinct], [numbers("list 2^89 2^90 --mod 2^80").len(); 2]);
}

#[test]
fn only_a_seed_repeats_and_it_comes_with_a_warning() {
    let seeded = run("generate --bits 300 --count 3 --hex --seed 1 -j 1");
    assert!(seeded.err.contains("not secret") && seeded.out.starts_with("0x"));
    assert_eq!(primality("generate --bits 300 --count 3 --hex --seed 1 -j 4").backend("portable").run(), seeded);
    assert_ne!(run("generate --bits 300").ok(), run("generate --bits 300").ok());
}

#[cfg(unix)]
#[test]
fn a_generated_file_is_private_even_if_it_was_not() {
    use std::os::unix::fs::PermissionsExt;
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("old"), "9".repeat(99)).unwrap();
    for name in ["old", "new"] {
        primality(&format!("generate --bits 8 -o {name}")).within(&folder).run().ok();
        let metadata = folder.path().join(name).metadata().unwrap();
        assert_eq!((metadata.permissions().mode() & 0o777, metadata.len()), (0o600, 4));
    }
}

#[test]
fn generated_groups_read_back_with_their_congruences() {
    for (format, residue, candidates) in [("dhparam", 23u32, 3), ("moduli", 11, 6)] {
        let groups = primality(&format!("generate --bits 512 --safe --count 3 --seed 1 --format {format}")).run().ok();
        let records = primality("test --format jsonl").input(groups).run().records();
        assert_eq!(records.len(), candidates);
        for record in records.iter().filter(|record| record["bits"] == 512) {
            let prime: primality::BigUint = record["n"].as_str().unwrap().parse().unwrap();
            assert!(primality::test(&prime).passed() && primality::test(&(&prime >> 1)).passed());
            assert_eq!(prime % 24u32, residue.into());
        }
    }
    primality("generate --bits 511 --format moduli").run().refused("512");
}

#[test]
fn wide_counts_and_the_kth_prime() {
    for backend in common::backends() {
        let answer = |arguments: &str| common::primality(arguments).backend(backend).run().ok();
        assert_eq!(answer("count 1e13"), "346065536839\n");
        assert_eq!(answer("count 1e9+7 3e9+19 -j3"), answer("count 1e9+7 3e9+19 --method sieve"));
        assert_eq!(answer("nth 1") + &answer("nth 1e10"), "2\n252097800623\n");
    }
    assert_eq!(run("next prime(10^10)-1").ok(), "252097800623\n");
    run("nth 0").refused("from 1 to");
    run("nth 1e18").refused("below 2^64");
}
