//! `primality factor`.

use crate::common::{backends, kill_when, lines, primality, run, visible_files};
use serde_json::json;
use std::fs;

/// No search here can part its factors.
const HARD: &str = "(10^50+151)*(10^60+7)";

#[test]
fn plain_decimals_are_printed_as_by_gnu_factor() {
    let out = primality("factor").input("0\n1\n2\n+012\n360\n18446744073709551617\n").run().ok();
    assert_eq!(out, "0:\n1:\n2: 2\n12: 2 2 3\n360: 2 2 2 3 3 5\n18446744073709551617: 274177 67280421310721\n");
    assert_eq!(run("factor --exponents 360 2^64*9").ok(), "360: 2^3 3^2 5\n2^64*9: 2^64 3^2\n");
}

#[test]
fn each_factor_is_marked_proved_or_probable() {
    let outcome = run("factor 9*(10^50+151) --format jsonl");
    let probable = json!({"factor": format!("1{:050}", 151), "exponent": 1, "verdict": "probable_prime"});
    assert_eq!(outcome.records()[0]["factors"], json!([{"factor": "3", "exponent": 2, "verdict": "prime"}, probable]));
    assert_eq!(run("factor 9*(10^50+151) 10^50+151").err.matches("are probable primes").count(), 1);
    assert_eq!(run("factor 12 --format csv").ok(), "input,bits,verdict,factors,reason\n12,4,composite,2 2 3,\n");
}

#[test]
fn a_part_that_is_left_comes_last_in_brackets() {
    let outcome = run(&format!("factor 12*{HARD} 15 --timeout 0.5"));
    assert!(outcome.status == 3 && outcome.out.contains(": 2 2 3 [1000") && outcome.out.ends_with("057]\n15: 3 5\n"));
    let outcome = run(&format!("factor {HARD} -m ecm --b1 100 --b2 900 --curves 11 --format jsonl"));
    assert!(outcome.status == 3 && outcome.out.contains("11 curves up to B1 = 100, B2 = 900"), "{outcome:?}");
    let outcome = run("factor -m p-1 --b1 3 --b2 3 2^100043-1");
    assert!(outcome.status == 3 && outcome.out.contains(": 200087 [(2^100043-1)/200087]"), "{outcome:?}");
}

#[test]
fn the_result_depends_on_neither_the_threads_nor_the_back_end() {
    let arguments = format!("factor 1000000000039*1000000000061*{HARD} -m ecm --b1 3000 --curves 30 --format jsonl");
    let expected = run(&format!("{arguments} -j 1"));
    assert!(expected.out.contains(r#""factor":"1000000000061""#), "{expected:?}");
    for backend in backends() {
        assert_eq!(primality(&format!("{arguments} -j 3")).backend(backend).run(), expected);
    }
}

#[test]
fn bad_input_and_bad_flags_are_refused() {
    run("factor 13A").refused("13A");
    run("factor 5-20").refused("negative");
    run("factor 15 --b1 100").refused("cannot use --b1");
    run("factor 15 -m p-1 --curves 3").refused("cannot use --curves");
    run("factor 15 -m ecm --b1 2").refused("--b1 must");
    run("factor 15 -m ecm --b1 100 --b2 99").refused("--b2 must");
    run("factor 15 --format bit").refused("cannot show factors");
    let outcome = run("factor 15 5-20 21");
    assert_eq!((outcome.status, outcome.out.as_str()), (2, "15: 3 5\n21: 3 7\n"));
}

#[test]
fn a_killed_run_resumes_to_the_same_bytes() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("in"), lines((1..600).map(|offset| (1u128 << 90) + offset))).unwrap();
    let in_folder = |arguments: &str| primality(arguments).within(&folder).run();
    let is_midway = || visible_files(&folder).iter().any(|name| name.starts_with("out") && name.contains("checkpoint"));
    kill_when("factor in -o out -j 1", folder.path(), is_midway);
    in_folder("factor in -o out --resume").ok();
    assert_eq!(fs::read_to_string(folder.path().join("out")).unwrap(), in_folder("factor in").ok());
}

#[cfg(target_os = "linux")]
#[test]
fn ctrl_c_prints_the_factors_found_so_far() {
    use std::process::{Command, Stdio};
    let folder = tempfile::tempdir().unwrap();
    // A test that was started in the background would pass on a signal that is ignored.
    let mut command = Command::new("env");
    command.args([
        "--default-signal=INT",
        crate::common::BINARY,
        "factor",
        "4*(2^1257787-1)",
        "-m",
        "p-1",
        "-o",
        "out",
    ]);
    command.args(["--checkpoint-interval", "1ns"]).current_dir(&folder).stderr(Stdio::piped());
    let child = command.spawn().unwrap();
    crate::common::wait_until(|| folder.path().join("out.progress").exists());
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    let message = String::from_utf8(child.wait_with_output().unwrap().stderr).unwrap();
    assert!(message.contains("not finished: 4*(2^1257787-1): 2 2 ["), "{message}");
    assert_eq!(fs::read(folder.path().join("out")).unwrap(), b"");
}

/// Two primes of 25 digits.
const FOR_THE_SIEVE: &str = "(10^24+7)*(3*10^24+7)";
const ITS_FACTORS: &str = ": 1000000000000000000000007 3000000000000000000000007\n";

#[test]
fn the_quadratic_sieve_runs_alone_on_every_back_end() {
    for backend in backends() {
        assert!(primality(&format!("factor -m qs {FOR_THE_SIEVE}")).backend(backend).run().ok().ends_with(ITS_FACTORS));
    }
    assert_eq!(run("factor -m qs 1 15 10403").ok(), "1:\n15: 3 5\n10403: 101 103\n");
    let too_long = run(&format!("factor -m qs {HARD}"));
    assert!(too_long.status == 3 && too_long.err.contains("CADO-NFS"), "{too_long:?}");
    assert_eq!(run("factor -m qs --timeout 0.3 (10^40+121)*(10^50+151)").status, 3);
    run("factor 15 -m qs --b1 100").refused("cannot use --b1");
}

/// The sample is from a run that was stopped by its time limit.
#[test]
fn the_relations_of_a_stopped_sieve_are_resumed_or_refused() {
    let sample = fs::read_to_string("tests/samples/sieve-relations-1.progress").unwrap();
    let resumed = |progress: &str| {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("out.progress"), progress).unwrap();
        let outcome = primality(&format!("factor -m qs {FOR_THE_SIEVE} -o out --resume")).within(&folder).run();
        (outcome, fs::read_to_string(folder.path().join("out")).unwrap_or_default())
    };
    assert!(resumed(&sample).1.ends_with(ITS_FACTORS));
    let (outcome, output) = resumed(&sample.replace("ab", "ba"));
    assert!(outcome.status == 2 && outcome.err.contains("damaged") && output.is_empty(), "{outcome:?}");
}
