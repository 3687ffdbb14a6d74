//! `--timeout` in the phases before a test. Each of these would take minutes, or far longer.

use crate::common::{primality, run};

const SLOW_TO_EVALUATE: [&str; 6] =
    ["nextprime(2^16383)", "10000000!+1", "3^160000000+2", "R8177207", "fib(380000000)", "180000000#+1"];

#[test]
fn a_number_that_is_not_evaluated_in_time_is_undecided_and_the_batch_goes_on() {
    let outcome = primality("test --timeout 20ms --format jsonl").input(SLOW_TO_EVALUATE.join("\n") + "\n97\n").run();
    let records = outcome.records();
    assert_eq!((outcome.status, &records[6]["verdict"]), (3, &"prime".into()));
    assert!(records[..6].iter().all(|record| record["verdict"] == "undecided" && record["reason"] == "timed out"));
}

#[test]
fn every_command_with_a_timeout_keeps_it_while_it_evaluates() {
    for command in ["test", "prove", "explain", "compare"] {
        let outcome = run(&format!("{command} nextprime(2^16383)*10000000!+1 --timeout 20ms"));
        assert!(outcome.status == 3 && (outcome.out + &outcome.err).contains("timed out"), "{command}");
    }
    let outcome = run("search n!+1 --for n=10000000 --timeout 20ms");
    assert_eq!((outcome.status, &*outcome.out), (3, "10000000!+1: undecided (timed out)\n"));
}

#[test]
fn a_timeout_changes_no_answer_that_comes_in_time() {
    let input = "2^70001+1\n3^50000/7\n0-3^50000\n2^70000-2^70000+97\nnextprime(10^100)\n";
    for arguments in ["test --format jsonl", "test -m proth", "search 2^70000-2^n+k --for n=70000 --for k=-3..9"] {
        let [with, without] =
            ["--timeout 1h", ""].map(|flag| primality(&format!("{arguments} {flag}")).input(input).run());
        assert_eq!(with, without);
    }
}
