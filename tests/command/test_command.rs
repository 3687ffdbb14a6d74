//! The flags, output and exit statuses of `primality test`.

use crate::common::{self, BINARY, backends, lines, primality, run};
use serde_json::json;
use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

#[test]
fn text_gives_the_verdict_and_its_grounds() {
    let expected = "97: prime\n561: composite (divisible by 3)\n1: not prime (primes start at 2)\n\
                    -7: not prime (primes start at 2)\n-2^2+11: prime\n10^200+357: probable prime (Baillie-PSW)\n";
    assert_eq!(run("test 97 561 1 -7 -2^2+11 10^200+357").ok(), expected);
    let cases = [
        ("1000000007 --method mr --rounds 10", "probable prime (Miller-Rabin, 10 rounds, error at most 2^-20)"),
        ("101 -m s", "probable prime (Solovay-Strassen, 64 rounds, error at most 2^-64)"),
        ("341 -m fermat --bases 2", "probable prime (Fermat, 1 given base, no error bound)"),
        ("341 -m mr --bases 341,343", "composite (strong witness 2)"),
        ("101 -m f -r all", "prime (Fermat, every base)"),
        ("101 -m miller", "probable prime (Miller, bases 2 to 42, prime if GRH holds)"),
        ("2047 -m b", "composite (fails the strong Lucas test with D = 5, P = 1, Q = -1)"),
        ("10^30+57 -r 3", "probable prime (Baillie-PSW and Miller-Rabin, 3 rounds, error at most 2^-6)"),
        ("10^9+7 -m aks", "prime (AKS)"),
    ];
    for (arguments, verdict) in cases {
        assert_eq!(run(&format!("test {arguments}")).ok().trim_end().split_once(": ").unwrap().1, verdict);
    }
}

#[test]
fn records_line_up_with_the_input() {
    let input = "0x61\n561\n=1+1\n-7\n2^64+13\n";
    let outcome = primality("test -m mr -r 2 --seed 5 --format jsonl").input(input).run();
    let records = outcome.records();
    assert_eq!((outcome.status, records.len()), (2, 5));
    assert!(outcome.err.starts_with("primality: stdin:3: "));
    let first = json!({"input": "0x61", "n": "97", "bits": 7, "verdict": "probable_prime", "method": "mr", "rounds": 2, "error_log2": -4});
    assert_eq!(records[0], first);
    assert!(records[1]["witness"].is_string() && records[2]["verdict"] == "invalid" && records[3]["n"] == "-7");

    assert_eq!(primality("test --format bit").input(input).run().out, "1\n0\n?\n0\n1\n");
    assert_eq!(primality("test --only prime").input(input).run().out, "0x61\n2^64+13\n");
    assert_eq!(primality("test --only composite").input(input).run().out, "561\n");
    let csv = primality("test --format csv").input(input).run().out;
    let expected = "input,n,bits,verdict,method,factor,witness,rounds,error_log2,residue,reason\n0x61,97,7,prime,trial,,,,,,\n\
                    561,561,10,composite,trial,3,,,,,\n'=1+1,,,invalid,,,,,,,unexpected `=1+1`\n-7,-7,3,not_prime,";
    assert!(csv.starts_with(expected), "{csv}");
}

#[test]
fn n_is_left_out_above_ten_thousand_digits() {
    let records = run("test --format jsonl 10^10000-2 10^10000").records();
    assert_eq!((records[0]["n"].as_str().unwrap().len(), records[1].get("n")), (10_000, None));
}

#[test]
fn users_text_stays_text() {
    let input = "7\n@SUM(1)\n+1+2\n-1+4\n\"=2,3\"\n7\u{1B}[2J\n5\u{9B}\u{202E}\n2 +\t1\n";
    for format in ["text", "jsonl", "csv"] {
        let outcome = primality("test --format").arg(format).input(input).run();
        assert!(!(outcome.out + &outcome.err).contains(|c: char| (c.is_control() && c != '\n') || c == '\u{202E}'));
    }
    let csv = primality("test --format csv").input(input).run().out;
    assert!(csv.lines().all(|row| !row.trim_start_matches('"').starts_with(['=', '+', '-', '@'])), "{csv}");
    assert!(primality("test").input("7\n".to_owned() + &"9x".repeat(100_000)).run().err.len() < 200);
}

#[test]
fn exit_statuses() {
    let cases = [
        ("4 5", 0),
        ("--check 5 10^30+57", 0),
        ("--check 4 5", 1),
        ("-q 1", 1),
        ("--check 4 x1!", 2),
        ("-m mr --bases 7 7", 3),
        ("-m sieve 2^64+13", 3),
        ("--check -m sieve 2^64+13 4", 1),
        ("", 0),
        ("--check", 2),
        ("-q", 2),
    ];
    for (arguments, status) in cases {
        assert_eq!(primality(&format!("test {arguments}")).input("").run().status, status, "{arguments}");
    }
    assert_eq!(run("test -q 7").ok(), "");
}

#[test]
fn bad_usage_is_refused_by_name() {
    let cases = [
        ("7 -m mr --rounds 0", "at least 1"),
        ("7 -r -1", "negative"),
        ("7 -m trial -r 5", "cannot use --rounds"),
        ("7 -m lucas --bases 2", "cannot use --bases"),
        ("7 -m aks --seed 1", "cannot use --seed"),
        ("7 --aks-variant 2004", "cannot use --aks-variant"),
        ("7 -r 2 --bases 2", "cannot be used"),
        ("7 -j 0", "at least 1"),
        ("7 --timeout soon", "30s"),
        ("7 --shard 0/2", "K/N"),
        ("7 --resume", "--output"),
        ("2^127 - 1", "quote"),
        ("2^127 -1", "quote"),
        ("2^127- 1", "quote"),
        ("3 * 5", "quote"),
        ("7 missing.txt", "cannot read missing.txt"),
        ("src", "folder"),
        ("--input-format hex --column 1", "cannot use --column"),
    ];
    for (arguments, words) in cases {
        run(&format!("test {arguments}")).refused(words);
    }
    primality("test 7").backend("sse9").run().refused("PRIMALITY_BACKEND");
}

#[test]
fn a_seed_fixes_the_output_whatever_runs_it() {
    let input = lines((0..30_000u32).map(|index| format!("{}^{}+{}", 3 + index % 2 * 2, 9 + index % 90, 2 * index)));
    let with = |flags: &str, backend| {
        primality(&format!("test -m mr -r 3 {flags}")).backend(backend).input(&*input).run().ok()
    };
    let expected = with("--seed 7 -j 1", "auto");
    for (&backend, threads) in backends().iter().cycle().zip([2, 3, 9]) {
        assert!(with(&format!("--seed 7 -j {threads}"), backend) == expected);
    }
    assert!(with("--seed 8", "auto") != expected && with("", "auto") != with("", "auto"));
}

#[test]
fn a_timeout_leaves_one_number_undecided() {
    let outcome = run("test -m trial --timeout 1s --summary 10^40+121 97 10^40+3");
    assert_eq!(outcome.out, "10^40+121: undecided (timed out)\n97: prime\n10^40+3: composite (divisible by 7)\n");
    assert_eq!(outcome.status, 3);
    assert!(outcome.err.contains("3 candidates, 1 prime, 1 composite, 1 undecided;"), "{}", outcome.err);
}

#[test]
fn numbers_and_files_keep_their_order_and_inputs_are_never_overwritten() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("in"), "5\n").unwrap();
    let within = |arguments| primality(arguments).within(&folder).input("11").run();
    assert_eq!(within("test --only prime 3 -f in 7 - in").ok(), "3\n5\n7\n11\n5\n");
    within("test in -o ./in").refused("also an input");
    assert_eq!(within("test in -o out").ok(), "");
    let names = crate::common::visible_files(&folder).len();
    let read = |name| std::fs::read_to_string(folder.path().join(name)).unwrap();
    assert_eq!((&*read("in"), &*read("out"), names), ("5\n", "5: prime\n", 2));
}

#[test]
fn it_answers_through_two_pipes_and_ends_quietly_when_one_closes() {
    let piped = Stdio::piped;
    let mut child =
        Command::new(BINARY).args(["test", "-j", "2"]).stdin(piped()).stdout(piped()).stderr(piped()).spawn().unwrap();
    let (mut input, mut output) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()));
    for (question, expected) in
        [("7\n", "7: prime\n"), ("3^2\r", "3^2: composite (divisible by 3)\n"), ("\n11\n", "11: prime\n")]
    {
        input.write_all(question.as_bytes()).unwrap();
        let mut answer = String::new();
        output.read_line(&mut answer).unwrap();
        assert_eq!(answer, expected);
    }
    drop(output);
    // A process that another test is starting may hold the pipe open for a moment.
    while input.write_all(b"13\n").is_ok() {}
    let ending = child.wait_with_output().unwrap();
    assert_eq!((ending.status.code(), &ending.stderr[..]), (Some(0), &b""[..]));
}

#[cfg(target_os = "linux")]
#[test]
fn a_failed_write_is_an_error() {
    run("test 7 -o /dev/full").refused("cannot write /dev/full");
}

#[test]
fn the_version_names_the_paths_in_use() {
    assert!(primality("--version").backend("portable").run().ok().ends_with("(portable)\n"));
}

#[test]
fn a_private_key_shows_no_digit_of_its_primes() {
    // A toy key in PKCS #1, whose primes are 30011 and 30013.
    let integer = |value: u16| [2, 2, (value >> 8) as u8, value as u8];
    let key =
        [&[0x30, 35, 2, 1, 0][..], &[999, 999, 999, 30_011, 30_013, 999, 999, 999].map(integer).concat()].concat();
    assert_eq!(primality("test").input(key.clone()).run().ok(), "prime1: prime\nprime2: prime\n");
    for format in ["jsonl", "csv"] {
        let out = primality(&format!("test --format {format}")).input(key.clone()).run().ok();
        assert!(out.contains("prime2") && !out.contains("3001") && !out.contains("753"), "{out}");
    }
}

#[test]
fn a_log_that_disagrees_gets_a_warning() {
    let outcome = primality("test").input("2^11-1 is prime!\n2^13-1 is prime!\n2^5-1 has factors: 3\n").run();
    assert!(outcome.err.contains("stdin:1:") && !outcome.err.contains("stdin:2:") && outcome.err.contains("stdin:3:"));
}

#[test]
fn a_chain_of_expressions_stops_where_pfgw_stops() {
    for (template, rows, tested) in [
        ("$a & $b | $c", "4 5 7\n3 4 7\n3 5 7", "4 3 4 3 5 7"),
        ("$a | $b & $c", "4 6 7\n3 4 7\n4 5 7", "4 6 3 4 7 4 5 7"),
        ("$a | $b // {number_comps,$a,2}", "3 4\n3 6\n3 8\n5 7", "3 4 3 6 5 7"),
    ] {
        let out = primality("test").input(format!("ABC {template}\n{rows}")).run().ok();
        assert_eq!(out.lines().map(|line| line.split(':').next().unwrap()).collect::<Vec<_>>().join(" "), tested);
    }
}

/// A sign takes a number off the path for plain digits.
#[test]
fn two_words_get_the_findings_of_any_other_number() {
    let edges = [
        1u128 << 64,
        3_317_044_064_679_887_385_961_981,
        318_665_857_834_031_151_167_461,
        3 << 94,
        1 << 127,
        u128::MAX - 300,
    ];
    let spread = (65..=128).map(|bits| 0xD1B5_4A32_D192_ED03_9E37_79B9_7F4A_7C15u128 >> (128 - bits));
    let squares = [(1u128 << 61) - 1, (1 << 64) - 59].map(|root| root * root);
    let factorial = (1..=27).product::<u128>();
    let numbers: Vec<u128> =
        edges.into_iter().chain(spread).chain(squares).chain([factorial]).flat_map(|n| n - 300..=n + 300).collect();
    for backend in common::backends() {
        let findings = |sign: &str| {
            let input = common::lines(numbers.iter().map(|n| format!("{sign}{n}")));
            let mut records =
                primality("test --format jsonl --input-format list").backend(backend).input(input).run().records();
            records.iter_mut().for_each(|record| record["input"] = "".into());
            records
        };
        let plain = findings("");
        assert!(plain.len() == numbers.len() && plain == findings("+"));
    }
}

#[test]
fn a_filter_prints_and_counts_as_the_full_output_does() {
    let ranges = [0, 2_600_000, 1 << 40, (1 << 64) - 20_000, 1 << 64, 1 << 81, u128::MAX - 19_999];
    let mut inputs = ranges.map(|first| common::lines(first..=first + 19_999)).to_vec();
    inputs.push(common::lines((0..10_000u128).flat_map(|step| [(1 << 90) + step, (1 << 50) + step])));
    for input in inputs {
        let [all, filtered] = ["", "--only prime"].map(|flags| {
            primality(&format!("test --format jsonl --input-format list --summary {flags}")).input(input.clone()).run()
        });
        let primes: Vec<&str> =
            all.out.lines().filter(|line| !line.contains("composite") && !line.contains("not_prime")).collect();
        assert!(primes.len() > 150 && filtered.out.lines().eq(primes), "from {:?}", input.lines().next());
        let counts = |summary: &str| summary.split_once(';').unwrap().0.to_owned();
        assert_eq!(counts(&filtered.err), counts(&all.err));
    }
}
