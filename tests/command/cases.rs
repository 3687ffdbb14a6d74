//! The tables in `data/cases`, whose answers were computed with PARI/GP and GMP.

use crate::common::{backends, lines, primality};
use primality::BigUint;
use serde_json::Value;

fn table(name: &str) -> Vec<Vec<String>> {
    let text = std::fs::read_to_string(format!("data/cases/{name}.tsv")).unwrap();
    text.lines().skip(1).map(|line| line.split('\t').map(String::from).collect()).collect()
}

fn passed(record: &Value) -> bool {
    record["verdict"] == "prime" || record["verdict"] == "probable_prime"
}

fn number(field: &Value) -> BigUint {
    field.as_str().unwrap().parse().unwrap()
}

fn verdicts(flags: &str) {
    let all = table("verdicts");
    for &backend in backends() {
        // The last case has 14,000 bits. Its point is the search for D, which no back end changes.
        let cases = &all[..all.len() - usize::from(backend != "auto" || flags != "bpsw")];
        let input = lines(cases.iter().map(|case| &case[0]));
        let records =
            primality(&format!("test --format jsonl -m {flags}")).backend(backend).input(input).run().records();
        assert_eq!(records.len(), cases.len());
        for (case, record) in cases.iter().zip(&records) {
            assert!(if case[1] == "prime" { passed(record) } else { record["verdict"] == case[1] }, "{record}");
            if flags == "auto"
                && case[1] == "prime"
                && number(&record["n"]) < 3_317_044_064_679_887_385_961_981u128.into()
            {
                assert_eq!(record["verdict"], "prime");
            }
            if let Some(factor) = record.get("factor").map(number) {
                let n = number(&record["n"]);
                assert!(BigUint::ONE < factor && factor < n && n % factor == BigUint::ZERO, "{record}");
            }
        }
    }
}

#[test]
fn verdicts_by_default() {
    verdicts("auto");
}

#[test]
fn verdicts_by_baillie_psw() {
    verdicts("bpsw");
}

#[test]
fn verdicts_by_miller_rabin() {
    verdicts("mr -r 20 --seed 1");
}

#[test]
fn each_method_is_fooled_by_exactly_the_known_pseudoprimes() {
    let odd = || (5..100_000u32).step_by(2);
    for case in table("pseudoprimes") {
        let known: Vec<u32> = case[1].split_whitespace().map(|n| n.parse().unwrap()).collect();
        let expected = lines(odd().filter(|n| known.contains(n) || (2..=n.isqrt()).all(|d| n % d != 0)));
        for &backend in backends() {
            let found =
                primality(&format!("test --only prime {}", case[0])).backend(backend).input(lines(odd())).run().ok();
            assert!(found == expected, "{} on {backend}", case[0]);
        }
    }
}

#[test]
fn expressions() {
    for case in table("expressions") {
        let outcome = primality("test --format jsonl").arg(&case[0]).run();
        let record = &outcome.records()[0];
        match &*case[1] {
            "error" => {
                assert!(outcome.status == 2 && !outcome.err.is_empty() && record["verdict"] == "invalid", "{outcome:?}")
            }
            value => assert_eq!(record["n"], value, "{}", case[0]),
        }
    }
}

#[test]
fn files_by_name_and_on_standard_input() {
    for case in table("files") {
        let [name, flags, status, message, candidates] = &case[..] else { panic!("{case:?}") };
        let (path, command) = (format!("data/cases/files/{name}"), format!("test --format jsonl {flags}"));
        let mut outcomes = vec![primality(&command).arg(&path).run()];
        // These two are known by their names.
        if name != "b000668.txt" && name != "pfgw.log" {
            outcomes.push(primality(&command).input(std::fs::read(&path).unwrap()).run());
        }
        for outcome in outcomes {
            let read: Vec<String> = outcome
                .records()
                .iter()
                .map(|it| it.get("n").unwrap_or(&it["verdict"]).as_str().unwrap().into())
                .collect();
            // A file that is refused whole has no record.
            let read = if read.is_empty() && candidates == "invalid" { candidates.clone() } else { read.join(" ") };
            assert_eq!((&read, &outcome.status.to_string()), (candidates, status), "{name}");
            assert!(outcome.err.replace("stdin", name).contains(message), "{name}: {}", outcome.err);
        }
    }
}

#[test]
fn the_sample_files_are_what_their_names_say() {
    for name in ["small-primes", "large-primes"] {
        primality(&format!("test --check data/{name}.txt")).run().ok();
    }
    for name in ["composites", "carmichael", "strong-pseudoprimes"] {
        assert_eq!(primality(&format!("test --only prime data/{name}.txt")).run().ok(), "");
    }
    primality("test --check -m mr --bases 2 data/strong-pseudoprimes.txt").run().ok();
    primality("test --check -m fermat --bases 2,101 data/carmichael.txt").run().ok();
}

#[test]
fn forms_are_proved_and_have_the_residues_of_other_programs() {
    let cases = table("forms");
    for &backend in backends() {
        let test = |flags: &str, input: String| {
            primality(&format!("test --format jsonl {flags}")).backend(backend).input(input).run().records()
        };
        let written = test("", lines(cases.iter().map(|case| &case[0])));
        let decimal = test("", lines(written.iter().map(|record| record["n"].as_str().unwrap_or("4"))));
        let by_prp = test("-m prp", lines(cases.iter().map(|case| &case[0])));
        for (index, case) in cases.iter().enumerate() {
            assert!(written[index]["verdict"] == case[1] && decimal[index]["verdict"] == case[1], "{}", case[0]);
            assert_eq!(by_prp[index]["residue"].as_str().unwrap_or(""), case[2], "{}", case[0]);
        }
    }
}

/// Every power of these bases has periodic digits, whose rounding errors do not behave like noise.
#[test]
fn periodic_bases_give_the_right_residues() {
    for row in table("periodic-bases") {
        let [number, base, residue] = &row[..] else { panic!("{row:?}") };
        for &backend in backends() {
            // Eight copies share the lanes of a transform.
            for copies in [1, 8] {
                let test = primality(&format!("test -m prp --format jsonl --bases {base}")).backend(backend);
                let records = test.input(lines(vec![number; copies])).run().records();
                assert!(records.len() == copies && records.iter().all(|it| it["residue"] == **residue), "{number}");
            }
        }
    }
}
