//! Special forms, and checkpoints inside one number.

use crate::common::{self, BINARY, backends, kill_when, primality, run};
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
    for &backend in backends() {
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
    kill_when(&arguments, folder.path(), || has_saved_state(folder.path()));

    let progress = folder.path().join("out.progress");
    let intact = fs::read(&progress).unwrap();
    let mut damaged = intact.clone();
    damaged[intact.len() - 99] ^= 1;
    fs::write(&progress, damaged).unwrap();
    primality(&arguments).within(&folder).run().refused("damaged");
    fs::write(&progress, intact).unwrap();

    primality(&arguments).within(&folder).run().ok();
    assert_eq!(fs::read_to_string(folder.path().join("out")).unwrap().split_once(": ").unwrap().1.trim(), verdict);
    assert_eq!(crate::common::visible_files(&folder), ["out"]);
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
fn a_killed_proof_from_either_neighbour_ends_alike() {
    survives_a_kill("2*3^43956+1", "prime (N-1)");
    survives_a_kill("3507!-1 -m n+1", "prime (N+1)");
}

#[test]
fn the_residues_in_a_log_are_compared() {
    let log = "PFGW Version 4.0.4\n\
        28!+1 is composite: RES64: [000014CE6B167F31] (0.0001s+0.0001s)\n\
        383#+1 is composite: RES64: [EEFBB3C5CCED6A28] (0.0001s+0.0001s)\n\
        4*3^753-1 is not prime.  RES64: 0000000000000001  Time : 1.000 ms.\n\
        4*3^753-1 is not prime.  LLR Res64: 0000000000000002  Time : 1.000 ms.\n\
        M101 is not prime. Res64: 0000000000000003\n";
    let differences = |flags: &str| -> Vec<String> {
        let err = primality(&format!("test {flags}")).input(log).run().err;
        err.lines().filter_map(|line| Some(line.split_once("the line has the residue ")?.1.into())).collect()
    };
    assert_eq!(
        differences("-m prp"),
        [
            "EEFBB3C5CCED6A28, but this run's residue differs: EEFBB3C5CCED6A27",
            "0000000000000001, but this run's residue differs: 689E7B84B61C9F55"
        ]
    );
    assert_eq!(differences("-m lucas-lehmer"), ["0000000000000003, but this run's residue differs: D0DD748DD7817436"]);
    assert_eq!(differences("-m prp --bases 5").len(), 0);
}

#[test]
fn a_factor_of_a_mersenne_or_fermat_number_is_tested_to_base_3() {
    let records = run("test (2^1721+1)/3 (2^1709+1)/3 fermat(9)/2424833 --format jsonl").records();
    assert_eq!(
        [&records[0]["residue"], &records[1]["verdict"], &records[2]["witness"]],
        ["131B34413653DF65", "probable_prime", "3"]
    );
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
