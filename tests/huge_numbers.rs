//! Special forms, and checkpoints inside one number.

#![cfg(feature = "cli")]

mod common;

use common::{BACKENDS, BINARY, primality, run, wait_until};
use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

#[test]
fn auto_spots_a_form_however_it_is_typed() {
    let cases = [
        ("2^127-1", "prime (Lucas-Lehmer)"),
        ("170141183460469231731687303715884105727", "prime (Lucas-Lehmer)"),
        ("12*2^187+1", "prime (Proth)"),
        ("3*4^47-1", "prime (Lucas-Lehmer-Riesel)"),
        ("2^113-1", "composite (divisible by 3391)"),
        ("2^101-1", "composite (Lucas-Lehmer residue D0DD748DD7817436)"),
        ("fermat(7)", "composite (Pepin residue 95984E80E902C504)"),
        // k is above 2^n, where the theorems do not hold.
        ("10^200+357", "probable prime (Baillie-PSW)"),
    ];
    for backend in BACKENDS {
        for (n, verdict) in cases {
            assert_eq!(primality(&format!("test {n}")).backend(backend).run().ok(), format!("{n}: {verdict}\n"));
        }
    }
}

#[test]
fn another_form_is_an_error_and_the_batch_goes_on() {
    for (method, form, fitting) in
        [("lucas-lehmer", "2^p-1", 31), ("pepin", "2^2^k+1", 17), ("proth", "k*2^n+1", 13), ("llr", "k*2^n-1", 11)]
    {
        let outcome = run(&format!("test 19 2^100+277 10 {fitting} -m {method} --format bit"));
        assert_eq!((outcome.status, &*outcome.out, outcome.err.matches(form).count()), (2, "?\n?\n0\n1\n", 2));
    }
    assert_eq!(run("test 2047 -m lucas-lehmer --format jsonl").records()[0]["residue"], "00000000000006C8");
}

/// Whether a loop has saved a state in its course. `steps` counts up or down, and is 0 at one end.
fn has_saved_state(folder: &Path) -> bool {
    let text = fs::read_to_string(folder.join("out.progress")).unwrap_or_default();
    let content: serde_json::Value = serde_json::from_str(text.lines().nth(1).unwrap_or("{}")).unwrap();
    content["marks"]
        .as_array()
        .into_iter()
        .flatten()
        .any(|state| state["steps"].as_array().unwrap().last().unwrap() != 0)
}

/// The first run saves as often as it can, and its state then has to suit another back end.
fn survives_a_kill(arguments: &str, verdict: &str) {
    let folder = tempfile::tempdir().unwrap();
    let arguments = format!("test {arguments} -o out --resume");
    let mut command = Command::new(BINARY);
    command.args(arguments.split(' ')).current_dir(&folder).env("PRIMALITY_BACKEND", "portable").stderr(Stdio::null());
    let mut child = command.args(["--checkpoint-interval", "1ns"]).spawn().unwrap();
    wait_until(|| has_saved_state(folder.path()));
    child.kill().unwrap();
    child.wait().unwrap();

    let progress = folder.path().join("out.progress");
    let intact = fs::read(&progress).unwrap();
    let mut damaged = intact.clone();
    damaged[intact.len() - 99] ^= 1;
    fs::write(&progress, damaged).unwrap();
    primality(&arguments).within(&folder).run().refused("damaged");
    fs::write(&progress, intact).unwrap();

    primality(&arguments).within(&folder).run().ok();
    assert_eq!(fs::read_to_string(folder.path().join("out")).unwrap().split_once(": ").unwrap().1.trim(), verdict);
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}

/// These residues were computed with GMP.
#[test]
fn a_killed_lucas_lehmer_test_ends_with_the_same_residue() {
    survives_a_kill("2^150001-1 -m lucas-lehmer", "composite (Lucas-Lehmer residue 8F60DB157C9AC626)");
}

#[test]
fn a_killed_pepin_test_ends_with_the_same_residue() {
    survives_a_kill("fermat(17) -m pepin", "composite (Pepin residue 5AFC1FE36DC81DDD)");
}

#[test]
fn a_killed_strong_test_ends_with_the_same_verdict() {
    survives_a_kill("2^132049-1 -m mr --bases 3", "probable prime (Miller-Rabin, 1 given base, no error bound)");
}

#[test]
fn a_form_changes_no_finding() {
    for template in ["$a!+1", "$a!-1", "$a#+1", "3*$a#-1", "2*3^$a+1", "(10^$a-1)/9"] {
        let test = |input: String| primality("test --format jsonl").input(input).run().records();
        let mut written = test(format!("ABC2 {template}\na: from 250 to 270\n"));
        let mut decimal = test(common::lines(written.iter().map(|record| record["n"].as_str().unwrap())));
        written.iter_mut().chain(&mut decimal).for_each(|record| record["input"] = "".into());
        assert!(written.len() == 21 && written == decimal, "{template}");
    }
}

/// The last number takes days, so any answer that waited for it would never come.
#[test]
fn a_finished_answer_never_waits_for_a_later_one() {
    use std::io::{BufRead, BufReader, Write};
    let follower = "ABC $a & 2^$a-1\n4\n6\n82589933\n";
    for (inputs, piped) in [("97 91 2^82589933-1", ""), ("2^400000-1 2^400001+1 2^82589933-1", ""), ("-", follower)] {
        for threads in ["-j1", "-j3"] {
            let mut command = Command::new(BINARY);
            command.args(["test", threads]).args(inputs.split(' ')).stderr(Stdio::null());
            let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
            child.stdin.take().unwrap().write_all(piped.as_bytes()).unwrap();
            let output = BufReader::new(child.stdout.take().unwrap());
            let (sender, receiver) = std::sync::mpsc::channel();
            std::thread::spawn(move || sender.send(output.lines().take(2).count()));
            let answers = receiver.recv_timeout(std::time::Duration::from_secs(300));
            child.kill().unwrap();
            child.wait().unwrap();
            assert_eq!(answers, Ok(2), "{inputs} {threads}");
        }
    }
}
