//! `--resume` and `--shard`.

use crate::common::{BINARY, Outcome, lines, primality, wait_until};
use std::fs;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

fn candidates(count: usize) -> String {
    lines(
        (0..count)
            .map(|index| if index % 1000 == 999 { "13A".into() } else { format!("10^{}+{index}", 3 + index % 30) }),
    )
}

fn saved_candidates(folder: &Path) -> Option<u64> {
    let checkpoint = fs::read_to_string(folder.join("out.checkpoint")).ok()?;
    serde_json::from_str::<serde_json::Value>(checkpoint.lines().nth(1)?).ok()?["position"]["candidates"].as_u64()
}

/// Feeds `saved` candidates, waits for their checkpoint, feeds half of the rest and kills the run.
fn kill_after(folder: &Path, arguments: &str, saved: usize, total: usize) {
    let mut command = Command::new(BINARY);
    command.args(arguments.split(' ')).current_dir(folder).stdin(Stdio::piped()).stderr(Stdio::null());
    let mut child = command.spawn().unwrap();
    let (first, more) = (candidates(saved), candidates(saved.midpoint(total)));
    child.stdin.as_mut().unwrap().write_all(first.as_bytes()).unwrap();
    wait_until(|| saved_candidates(folder) == Some(saved as u64));
    child.stdin.as_mut().unwrap().write_all(&more.as_bytes()[first.len()..]).unwrap();
    child.kill().unwrap();
    child.wait().unwrap();
}

fn output(folder: impl AsRef<Path>) -> String {
    fs::read_to_string(folder.as_ref().join("out")).unwrap()
}

fn survives_kills(flags: &str) {
    const TOTAL: usize = 20_000;
    let folder = tempfile::tempdir().unwrap();
    let unbroken = primality(&format!("test {flags}")).input(candidates(TOTAL)).run();
    let arguments = format!("test {flags} -o out --resume");
    for saved in [0, 1, 11_000, 19_000] {
        kill_after(folder.path(), &arguments, saved, TOTAL);
        // What a crash in the middle of a write leaves behind.
        fs::OpenOptions::new().append(true).open(folder.path().join("out")).unwrap().write_all(b"10^5+").unwrap();
    }
    let resumed = primality(&format!("{arguments} -j 3 --summary")).within(&folder).input(candidates(TOTAL)).run();
    assert!(output(&folder) == unbroken.out);
    assert_eq!(resumed.status, unbroken.status);
    assert!(!resumed.err.contains("stdin:1000:"), "finished work was done again");
    // The job cannot tell that it wrote the torn lines, so it keeps each in a file.
    let mut files = crate::common::visible_files(&folder);
    files.sort();
    assert_eq!(files, ["out", "out.~1~", "out.~2~", "out.~3~", "out.~4~"]);
    assert!(files[1..].iter().all(|name| fs::read(folder.path().join(name)).unwrap().ends_with(b"10^5+")));
}

#[test]
fn a_killed_run_ends_with_the_same_bytes() {
    survives_kills("-m mr -r 2 --seed 3 --format csv");
}

#[test]
fn a_killed_filter_of_one_shard_ends_with_the_same_bytes() {
    survives_kills("--only prime --shard 2/2");
}

#[test]
fn any_change_is_refused_and_nothing_is_touched() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    fs::write(path("later"), "5\n").unwrap();
    kill_after(folder.path(), "test - later -o out", 100, 100);
    let refuses = |flags: &str, input: String, words: &str| {
        let files = || ["out", "out.checkpoint"].map(|name| fs::read(path(name)).unwrap());
        let before = files();
        primality(&format!("test - later -o out --resume {flags}")).within(&folder).input(input).run().refused(words);
        assert!(files() == before);
    };
    refuses("--only prime", candidates(200), "--only");
    refuses("-m bpsw", candidates(200), "--method");
    refuses("", candidates(99), "input has changed");
    refuses("", candidates(200).replacen("+7\n", "+9\n", 1), "input has changed");
    for (name, from, to, words) in [
        ("later", "5", "7", "input has changed"),
        ("out", "composite", "Composite", "results so far"),
        ("out.checkpoint", ":100", ":101", "damaged"),
        ("out.checkpoint", "\"version\":4", "\"version\":5", "later release"),
    ] {
        let original = fs::read_to_string(path(name)).unwrap();
        fs::write(path(name), original.replacen(from, to, 1)).unwrap();
        refuses("", candidates(200), words);
        fs::write(path(name), original).unwrap();
    }
    primality("test - later -o out --resume").within(&folder).input(candidates(200)).run().ok();
    assert_eq!(output(&folder).lines().count(), 201);
}

/// The sample was left by a killed run of the release that introduced version 1.
#[test]
fn a_checkpoint_of_version_1_resumes() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["out", "out.checkpoint", "in"] {
        fs::copy(Path::new("tests/samples/test-checkpoint-1").join(name), folder.path().join(name)).unwrap();
    }
    let flags = "test 3 in - -m mr -r 2 --seed 1 --format csv";
    let with = |more: &str| -> Outcome {
        primality(&format!("{flags} {more}")).within(&folder).input("13A\n101\n1001\n").run()
    };
    let resumed = with("-o out --resume");
    assert_eq!((resumed.status, &*resumed.err), (2, ""));
    assert_eq!(output(&folder), with("").out);
}

#[test]
fn the_shards_add_up_to_the_whole() {
    let with = |flags: &str| {
        primality(&format!("test -m mr -r 1 --seed 2 --format jsonl {flags}")).input(candidates(10_001)).run().out
    };
    let shards: Vec<String> = (1..=3).map(|part| with(&format!("--shard {part}/3"))).collect();
    let mut rows: Vec<_> = shards.iter().map(|shard| shard.lines()).collect();
    assert!(lines((0..).map_while(|index| rows[index % 3].next())) == with(""));
}

#[test]
fn a_follower_stays_with_its_leader_and_runs_only_after_a_pass() {
    let with = |flags: &str| {
        primality(&format!("test --only prime {flags}")).input("ABC2 $a & $a+2 & $a+6\na: from 5 to 13\n").run().ok()
    };
    assert_eq!(with(""), lines(["5", "5+2", "5+6", "7", "11", "11+2", "11+6", "13"]));
    assert_eq!(with("--shard 1/3"), lines(["5", "5+2", "5+6", "11", "11+2", "11+6"]));
}

#[test]
fn limits_hold_across_chunks_and_threads() {
    let loops = "ABC2 $a*2^$b+1 // {number_primes,$a,1}\na: from 1 to 19999 step 2\nb: from 1 to 4\n";
    let first = |k: u64| (1..=4).find(|n| primality::is_prime((k << n) + 1));
    let out = primality("test -j 3").input(loops).run().ok();
    assert_eq!(out.lines().count(), (1..20_000).step_by(2).map(|k| first(k).unwrap_or(4)).sum::<usize>());
}

#[test]
fn a_checkpoint_of_version_2_resumes_with_its_limits() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["out", "out.checkpoint"] {
        fs::copy(Path::new("tests/samples/test-checkpoint-2").join(name), folder.path().join(name)).unwrap();
    }
    let input = "ABC $a+$b // {number_primes,$a,1}\n4 1\n6 2\n4 3\n6 1\n";
    primality("test -o out --resume").within(&folder).input(input).run().ok();
    assert_eq!(output(&folder), "4+1: prime\n6+2: composite (divisible by 2)\n6+1: prime\n");
}

#[cfg(target_os = "linux")]
#[test]
fn running_out_of_memory_is_an_error_and_keeps_the_checkpoint() {
    let folder = tempfile::tempdir().unwrap();
    let script = format!("ulimit -v 300000; exec {BINARY} test 31 2^136279841-1 -m lucas-lehmer -j1 -o out --resume");
    let output = Command::new("sh").args(["-c", &script]).current_dir(&folder).output().unwrap();
    let message = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.code() == Some(2) && message.contains("out of memory: the work needs at least"), "{message}");
    assert!(folder.path().join("out.checkpoint").exists());
}
