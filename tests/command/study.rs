//! `explain`, `liars`, `pseudoprimes` and `compare`.

use crate::common::{lines, primality, run};

#[track_caller]
fn assert_in_order(text: &str, parts: &[&str]) {
    let mut rest = text;
    for part in parts {
        rest = rest.split_once(part).unwrap_or_else(|| panic!("no {part:?} in its place in:\n{text}")).1;
    }
}

#[test]
fn the_worked_examples() {
    let examples: [(&str, &[&str]); 9] = [
        (
            "55 -m fermat --bases 21,15",
            &["21: a^(n-1) mod n = 1: passes", "15: a^(n-1) mod n = 25: a witness", "55: composite"],
        ),
        ("221 -m ss --bases 47,2", &["= 220 = -1, Jacobi symbol -1: passes", "= 30, Jacobi symbol -1: a witness"]),
        ("3557 -m ss --bases 1000", &["= 1, Jacobi symbol 1: passes", "3557: probable prime", "not a proof"]),
        ("21 -m mr --bases 10", &["2^2 * d, with d = 5\n", "a^d mod n = 19\n", "a^(2d) mod n = 4: a witness"]),
        (
            "341 -m mr --bases 2",
            &["2^2 * d, with d = 85\n", "= 32\n", "= 1: a witness, and gcd(32 - 1, n) = 31 is a factor"],
        ),
        ("3473 -m mr --bases 2", &["2^4 * d, with d = 217\n", "= 279\n", "= 1435\n", "= 3209\n", "= 236: a witness"]),
        (
            "3557 -m mr --bases 2,6",
            &["2^2 * d, with d = 889\n", "= 2614\n", "= 3556 = -1: passes", "6:", "= 3556 = -1: passes"],
        ),
        (
            "23 -m lucas",
            &[
                "D = 5, P = 1, Q = -1",
                "2^3 * d, with d = 3\n",
                "U(d) mod n = 2\n",
                "= 4\n",
                "= 18\n",
                "V(4d) mod n = 0: passes",
            ],
        ),
        ("10^9+7 -m aks", &["r = 13", "b = 2 to 72", "64 more", "b = 72: yes", "prime (AKS)"]),
    ];
    for (arguments, parts) in examples {
        assert_in_order(&run(&format!("explain {arguments}")).ok(), parts);
    }
}

#[test]
fn explain_ends_with_the_verdict_of_test_and_stays_short() {
    let methods =
        ["auto", "gcd --seed 1", "fermat --seed 1", "ss --seed 1", "mr --seed 1", "lucas", "bpsw -r 9 --seed 1"];
    let numbers = ["-7", "2", "91", "1018081", "2^64+13", "2^101-1", "10^50+151", "3*2^189+1", "2^521-1", "2^128+1"];
    let general = methods.iter().flat_map(|method| numbers.map(|n| format!("{n} -m {method}")));
    let others = [
        "1009 -m trial",
        "1007 -m sieve",
        "10^30+57 -m miller",
        "10^50+151 -m ecpp",
        "9973 -m mr -r all",
        "3*2^94-1 -m llr",
        "31 -m aks --aks-variant 2004",
    ];
    for arguments in general.chain(others.map(String::from)) {
        let story = run(&format!("explain {arguments}")).ok();
        assert_eq!(story.lines().nth_back(1), run(&format!("test {arguments}")).ok().lines().next());
        assert!(story.lines().count() < 120 && story.lines().all(|line| line.len() < 160), "{story}");
    }
    run("explain 11 -m pepin").refused("2^2^k+1");
}

#[test]
fn lucas_values_are_right_after_a_gap() {
    assert_in_order(
        &run("explain 8191 -m lucas").ok(),
        &["Q = 3", "V(2d) mod n = 8186\n", "more", "V(2^10 d) mod n = 1262\n", "= 0: passes"],
    );
}

#[test]
fn the_published_liar_counts() {
    let counts = [
        (9, [2, 2, 2], 2),
        (91, [36, 18, 18], 18),
        (221, [16, 8, 6], 28),
        (341, [100, 50, 50], 40),
        (561, [320, 80, 10], 240),
        (1387, [324, 162, 162], 90),
        (1729, [1296, 648, 162], 432),
    ];
    for (n, liars, shared) in counts {
        let report = run(&format!("liars {n}")).ok();
        let found =
            report.lines().skip(4).take(3).map(|row| row.split_whitespace().nth(1).unwrap().parse::<u32>().unwrap());
        assert!(found.eq(liars) && report.contains(&format!(", {shared} share a factor")), "{report}");
        assert_eq!(report.contains("It is a Carmichael"), n == 561 || n == 1729);
    }
    let strong = [1, 9, 10, 12, 16, 17, 22, 29, 38, 53, 62, 69, 74, 75, 79, 81, 82, 90];
    assert_eq!(run("liars 91 --list -m mr").ok(), lines(strong));
}

#[test]
fn liars_of_other_numbers() {
    for (n, words) in [
        ("97", "is prime"),
        ("10", "is even"),
        ("1", "below 2"),
        ("(2^107-1)*(2^127-1)", "95% confidence intervals"),
        ("(2^89-1)^2", "618970019642690137449562111^2"),
        ("3317044064679887385961981", "1287836182261 * 2575672364521"),
        ("(6*(10^20+8960)+1)*(12*(10^20+8960)+1)*(18*(10^20+8960)+1)", "It is a Carmichael"),
    ] {
        assert_in_order(&run(&format!("liars {n}")).ok(), &[words]);
    }
}

#[test]
fn liars_that_cannot_be_listed() {
    run("liars (2^107-1)*(2^127-1) --list").refused("could not be factored");
    run("liars 3317044064679887385961981 --list").refused("too many");
}

#[test]
fn a_pseudoprime_that_resists_factoring_is_named() {
    let outcome = run("pseudoprimes 2^1277-1 2^1277-1 --carmichael");
    assert_eq!((outcome.status, &outcome.out[..]), (0, ""));
    assert!(outcome.err.contains(" is left out"), "{}", outcome.err);
}

#[test]
fn the_published_pseudoprime_counts() {
    for (bound, carmichael, fermat) in [("1e4", 7, 22), ("1e5", 16, 78), ("1e6", 43, 245), ("1e7", 105, 750)] {
        assert_eq!(run(&format!("pseudoprimes {bound} --count --carmichael")).ok(), lines([carmichael]));
        assert_eq!(run(&format!("pseudoprimes {bound} --count")).ok(), lines([fermat]));
    }
    for (arguments, found) in [
        ("341 1105", &["341", "561", "645", "1105"][..]),
        ("3e7 -m mr --bases 2,3,5", &["25326001"]),
        ("11000 -m lucas", &["5459", "5777", "10877"]),
        ("1e7 -m bpsw", &[]),
        ("2^64-999 2^64+999", &["18446744073709551617"]),
        ("-5 0", &[]),
    ] {
        assert_eq!(run(&format!("pseudoprimes {arguments}")).ok(), lines(found));
    }
    run("pseudoprimes 99 --bases 1").refused("at least 2");
    run("pseudoprimes 99 -m trial").refused("no pseudoprimes");
    run("pseudoprimes 99 9").refused("reversed");
}

#[test]
fn compare_marks_and_skips() {
    let folder = tempfile::tempdir().unwrap();
    let with = |flags: &str| {
        primality(&format!("compare 2^607-1 10^38+133 97 -m trial,sieve,mr --timeout 1s {flags}")).within(&folder).run()
    };
    let statuses: Vec<_> = with("--format jsonl").records().iter().map(|record| record["status"].clone()).collect();
    assert_eq!(
        statuses,
        ["timed", "over_budget", "skipped", "timed", "not_applicable", "not_applicable", "timed", "timed", "timed"]
    );
    assert_in_order(&with("--plot a.svg").ok(), &["trial", "too slow", "skipped", "error at most 4^-64"]);
    assert_in_order(
        &std::fs::read_to_string(folder.path().join("a.svg")).unwrap(),
        &["<svg", "97, 10^38+133", "<polyline", "</svg>"],
    );
    assert_in_order(&run("compare +1 --format csv -m mr").ok(), &["input,bits,method,status,", "\n'+1,1,mr,timed,"]);
    with("--plot missing/a.svg").refused("cannot write");
}
