//! What a new user is likely to type first.

use crate::common::{primality, run};
use std::fs;

#[test]
fn test_may_be_left_out_before_a_pipe_a_flag_or_a_file() {
    assert_eq!(primality("").input("7\n8\n").run().ok(), "7: prime\n8: composite (divisible by 2)\n");
    for arguments in ["-m mr --seed 1 97", "--only prime 97 91", "data/carmichael.txt"] {
        assert_eq!(run(arguments), run(&format!("test {arguments}")));
    }
    run("-j 1 count 100").refused("`primality count -j ...`");
}

#[test]
fn a_guessed_command_gets_a_hint_that_works() {
    for guess in ["primes 100", "isprime 7", "factorize 12", "random"] {
        let outcome = run(guess);
        outcome.refused("there is no command");
        let hint = outcome.err.split("`primality ").nth(1).unwrap().trim_end().trim_end_matches('`');
        assert!(!run(hint).ok().is_empty());
    }
}

#[test]
fn a_method_may_be_spelled_in_any_case_and_with_any_separator() {
    for (spelling, name) in
        [("miller_rabin", "mr"), ("MillerRabin", "mr"), ("SolovayStrassen", "ss"), ("BAILLIE_PSW", "bpsw")]
    {
        let with = |name: &str| run(&format!("test 10^30+57 --seed 1 --method {name}")).ok();
        assert_eq!(with(spelling), with(name));
    }
    assert_ne!(run("test 2^89-1 -m N-1").ok(), run("test 2^89-1 -m N+1").ok());
    run("test 97 --method miller_rabn").refused("Miller-Rabin. Error at most");
}

#[test]
fn the_short_help_has_the_common_flags_and_the_long_help_has_all() {
    let (short, long) = (primality("test -h").columns(80).run().ok(), run("test --help").ok());
    assert!(short.lines().count() <= 40 && short.lines().all(|line| line.len() <= 80), "{short}");
    assert!(short.find("--method").unwrap() < short.find("--file").unwrap() && !short.contains("--sheet"));
    assert!(["--sheet", "--shard", "Agrawal-Kayal-Saxena", "Exit status"].iter().all(|words| long.contains(words)));
}

#[test]
fn a_range_may_be_written_with_dots_and_a_dash_gets_a_warning() {
    for command in ["list", "count", "pseudoprimes"] {
        assert_eq!(run(&format!("{command} 100..1000")), run(&format!("{command} 100 1000")));
        assert_eq!(run(&format!("{command} ..1000")), run(&format!("{command} 1000")));
    }
    run("list 1..").refused("has no end");
    run("list 1..5 9").refused("three ends");
    for (arguments, range) in [("count 1-100", "write 1..100"), ("search n+2 --for n=200-500", "write 200..500")] {
        let outcome = run(arguments);
        assert!(outcome.status == 0 && outcome.err.contains(range), "{outcome:?}");
    }
    for arguments in ["count 2^10-1", "count -5", "search n+10 --for n=-3"] {
        assert_eq!(run(arguments).err, "");
    }
}

#[test]
fn the_usual_names_of_functions_work() {
    for (text, value) in [
        ("factorial(5)", "120"),
        ("Primorial(11)", "2310"),
        ("binomial(10,5)", "252"),
        ("lcm(4,-6)", "12"),
        ("lcm(0,0)", "0"),
        ("lcm(6^30000,10^30000)/30^30000", "1"),
    ] {
        assert_eq!(run(&format!("test --format jsonl {text}")).records()[0]["n"], value, "{text}");
    }
    assert_eq!(run("test factorial(27)+1").ok(), "factorial(27)+1: prime (N-1)\n");
}

#[test]
fn a_certificate_on_standard_output_comes_with_its_verdict() {
    let outcome = run("prove 10^30+57");
    assert_eq!(outcome.err, "10^30+57: prime (ECPP)\n");
    assert!(primality("verify").input(outcome.ok()).run().ok().contains(": prime ("));
}

#[test]
fn aks_on_a_small_prime_says_how_to_see_a_polynomial() {
    let small = run("explain 1009 -m aks").ok();
    let hint = small.split_once("try a larger prime: primality ").unwrap().1.lines().next().unwrap();
    let large = run(hint).ok();
    assert!(large.contains("x^n") && !large.contains("No polynomial"), "{large}");
}

#[test]
fn a_comparison_draws_the_classic_methods_where_they_really_ran() {
    let folder = tempfile::tempdir().unwrap();
    let compare = |arguments: &str| primality(&format!("compare --timeout 60s {arguments}")).within(&folder).run();
    let outcome = compare("1009 10007 --bases 2,3 --plot plot.png");
    assert!(outcome.err.contains("does not end in .svg"), "{outcome:?}");
    let (table, plot) = (outcome.ok(), fs::read_to_string(folder.path().join("plot.png")).unwrap());
    let rows: Vec<&str> = table.lines().skip(1).take_while(|row| !row.is_empty()).collect();
    assert!(
        rows.iter().map(|row| row.split(' ').next().unwrap()).eq("trial sieve fermat ss mr bpsw aks ecpp".split(' '))
    );
    assert!(
        rows.iter().map(|row| row.contains('(')).eq([false, false, false, false, false, false, true, true]),
        "{table}"
    );
    assert!(plot.contains("Miller-Rabin, 2 fixed bases") && !plot.contains("AKS") && !plot.contains("ECPP"));
    assert!(!compare("1009 -m aks --aks-variant 2004").ok().contains("s)"));
}

/// Runs the command on a terminal, with this text typed at it.
#[cfg(target_os = "linux")]
fn on_terminal(arguments: &str, typed: &str) -> Option<String> {
    let mut script = assert_cmd::Command::new("script");
    script.args(["--quiet", "--command", &format!("'{}' {arguments}", crate::common::BINARY), "/dev/null"]);
    let output = script.env("NO_COLOR", "1").write_stdin(typed).timeout(std::time::Duration::from_secs(600)).output();
    // A machine may lack util-linux.
    Some(String::from_utf8(output.ok()?.stdout).unwrap())
}

#[cfg(target_os = "linux")]
#[test]
fn a_terminal_gets_a_hint_an_error_for_each_bad_line_and_a_readable_manual() {
    let Some(session) = on_terminal("test", "is 97 prime?\nhello\n7\n\u{4}") else { return };
    assert!(["Ctrl-D", "stdin:1: ", "stdin:2: ", "7: prime"].iter().all(|words| session.contains(words)), "{session}");
    let page = on_terminal("man", "").unwrap();
    assert!(page.contains("primality audit\r\n=====") && !page.contains(".SH"));
}

#[cfg(target_os = "linux")]
#[test]
fn an_interrupted_run_names_resume_and_still_dies_of_the_signal() {
    use std::os::unix::process::ExitStatusExt;
    use std::process::{Command, Stdio};
    let folder = tempfile::tempdir().unwrap();
    // A test that was started in the background would pass on a signal that is ignored.
    let mut command = Command::new("env");
    command.args(["--default-signal=INT", crate::common::BINARY, "test", "7", "2^6972593-1", "-m", "prp", "-o", "out"]);
    let child =
        command.args(["--checkpoint-interval", "1ns"]).current_dir(&folder).stderr(Stdio::piped()).spawn().unwrap();
    crate::common::wait_until(|| folder.path().join("out.progress").exists());
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.signal(), Some(2));
    assert!(String::from_utf8(output.stderr).unwrap().contains("again with --resume"));
}

#[test]
fn a_guessed_flag_or_argument_gets_a_next_step() {
    run("test 97 --json").refused("--format jsonl");
    run("list 100 --twins").refused("--tuple 0,2");
    run("count --from 1 --to 100").refused("two numbers");
    run("generate 512").refused("--bits 512");
    for arguments in ["", "-f number.txt", "data/large-primes.txt", "97 101", "-", "97 --certificates folder"] {
        run(&format!("prove {arguments}")).refused("`primality test FILE --certificates FOLDER`");
    }
    run("search --first 3*2^n+1 --for n=1..9").refused("put any expression before it");
    assert!(!run("list 100 --only prime").err.contains("as a value"));
}
