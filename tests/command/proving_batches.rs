//! `--prove` and `--certificates`.

use crate::common::{backends, kill_when, lines, primality, run, visible_files};
use std::fs;
use std::path::Path;

/// N-1 and N+1 are too hard to factor, so it needs elliptic curves.
const LONG_PRIME: &str = "10^100+267";
const SHORT_PRIME: &str = "1000000000000000000000000000057";

fn sorted_files(folder: impl AsRef<Path>) -> Vec<String> {
    let mut names = visible_files(folder);
    names.sort();
    names
}

#[test]
fn every_probable_prime_becomes_prime_and_the_other_verdicts_stay() {
    // The neighbours of the shorter primes can be factored, and the sizes lie on both sides of that search's limit.
    let primes: String = [25, 26, 30, 35, 40, 50, 55, 60, 66, 67]
        .map(|digits| run(&format!("generate --digits {digits} --count 6 --seed {digits}")).ok())
        .concat();
    let input = format!("561\n{primes}3317044064679887385961981\n1\n");
    for &backend in backends() {
        let records = primality("test --prove --format jsonl").backend(backend).input(&*input).run().records();
        let verdicts: Vec<&str> = records.iter().map(|record| record["verdict"].as_str().unwrap()).collect();
        assert_eq!(verdicts, [&["composite"][..], &["prime"; 60], &["composite", "not_prime"]].concat());
    }
}

#[test]
fn a_composite_that_fools_the_named_method_is_not_called_prime() {
    // Strong pseudoprimes to base 2: below 2^64, just above it, and one whose N-1 is fully factored.
    for n in ["2047", "3825123056546413051", "318665857834031151167461", "3317044064679887385961981", "2^128+1"] {
        assert!(run(&format!("test {n} -m mr --bases 2")).ok().contains("probable prime"));
        for flags in ["--prove", "--certificates c"] {
            let folder = tempfile::tempdir().unwrap();
            let outcome = primality(&format!("test {n} -m mr --bases 2 --check {flags}")).within(&folder).run();
            assert!(outcome.status == 1 && outcome.out.starts_with(&format!("{n}: composite")), "{outcome:?}");
            assert!(fs::read_dir(folder.path().join("c")).map_or(true, |mut files| files.next().is_none()));
        }
    }
    assert_eq!(run("search 2^n+1 --for n=128..128 -m fermat --bases 2 --prove").out, "");
}

#[test]
fn each_prime_above_64_bits_gets_a_certificate_that_verify_accepts() {
    let folder = tempfile::tempdir().unwrap();
    let arguments = format!("test 97 561 2^127-1 2^64+13 {SHORT_PRIME} {LONG_PRIME} --certificates c --format jsonl");
    let records = primality(&arguments).within(&folder).run().records();
    let paths: Vec<Option<&str>> = records.iter().map(|record| record["certificate"].as_str()).collect();
    assert!(paths[..2] == [None, None] && paths[2..].iter().all(Option::is_some), "{records:?}");
    assert!(paths[2].unwrap().ends_with("170141183460469231731687303715884105727.json"));
    assert!(paths[5].unwrap().ends_with(".primo") && records[5]["method"] == "ecpp");
    let verdicts = primality("verify c").within(&folder).run().ok();
    assert_eq!(verdicts.matches(": prime (").count(), 4);
    assert!(paths[2..].iter().all(|path| verdicts.contains(path.unwrap())));
}

#[test]
fn a_valid_certificate_is_reused_and_no_other_file_is_replaced() {
    let folder = tempfile::tempdir().unwrap();
    let within = |arguments: &str| primality(arguments).within(&folder).run();
    let certificates = folder.path().join("c");
    fs::create_dir(&certificates).unwrap();
    // One file is the user's own, and the other is a valid certificate of another number.
    let taken = ["json", "primo"].map(|extension| certificates.join(format!("{SHORT_PRIME}.{extension}")));
    let contents = ["my notes".into(), run("prove 10^40+121").ok()];
    taken.iter().zip(&contents).for_each(|(path, text)| fs::write(path, text).unwrap());

    let arguments = format!("test {SHORT_PRIME} {SHORT_PRIME} -j 1 --certificates c --format jsonl");
    let first = within(&arguments).ok();
    assert!(first.contains(&format!("{SHORT_PRIME}.2.")), "{first}");
    assert_eq!(within(&arguments).ok(), first);
    assert_eq!(sorted_files(&certificates).len(), 3);
    assert_eq!(taken.map(|path| fs::read_to_string(path).unwrap()), contents);

    let outcome = within("verify c");
    assert!(outcome.status == 2 && outcome.out.lines().count() == 2 && outcome.err.contains(".json: "), "{outcome:?}");
}

#[test]
fn verify_refuses_a_folder_with_no_certificate() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join(".1-0.primality-draft"), "half a certificate").unwrap();
    primality("verify .").within(&folder).run().refused("has no certificates");
}

#[test]
fn a_proof_that_runs_out_of_time_leaves_a_probable_prime_and_status_3() {
    let folder = tempfile::tempdir().unwrap();
    // The test takes milliseconds, and the proof takes minutes.
    for _ in 0..2 {
        let outcome = primality("test 10^1500+2329 97 --prove --timeout 2s -o out --resume").within(&folder).run();
        assert!(outcome.status == 3 && !outcome.err.contains("finished"), "{outcome:?}");
        let results = fs::read_to_string(folder.path().join("out")).unwrap();
        assert_eq!(results, "10^1500+2329: probable prime (Baillie-PSW; not proved: timed out)\n97: prime\n");
        assert!(folder.path().join("out.progress").exists());
    }
}

#[test]
fn a_long_proof_resumes_from_its_last_step() {
    let folder = tempfile::tempdir().unwrap();
    let (arguments, progress) = ("test 10^200+357 --prove -o out --resume", folder.path().join("out.progress"));
    kill_when(arguments, folder.path(), || progress.exists());
    primality(arguments).within(&folder).run().ok();
    assert_eq!(fs::read_to_string(folder.path().join("out")).unwrap(), "10^200+357: prime (ECPP)\n");
    assert!(!progress.exists());
}

#[test]
fn the_other_commands_prove_their_results() {
    for (arguments, count) in [
        ("next 10^40 --count 3", 3),
        ("prev 10^40", 1),
        ("generate --bits 200 --safe", 2),
        ("factor 6*(10^30+57)*(10^6+3)", 1),
        ("search 10^40+k --for k=1..200", 2),
    ] {
        let folder = tempfile::tempdir().unwrap();
        for flags in ["--prove", "--certificates c"] {
            let outcome = primality(&format!("{arguments} {flags}")).within(&folder).run();
            assert!(outcome.status == 0 && !format!("{outcome:?}").contains("probable"), "{outcome:?}");
        }
        assert_eq!(primality("verify c").within(&folder).run().ok().lines().count(), count, "{arguments}");
    }
    run("search 10^40+k --for k=1..200 --sieve-only --prove").refused("--sieve-only tests nothing");
}

#[test]
fn a_secret_prime_gets_no_certificate() {
    let folder = tempfile::tempdir().unwrap();
    // Its primes are 2^89-1 and 2^107-1.
    let web_key = r#"{"kty": "RSA", "p": "Af______________", "q": "B_________________8"}"#;
    let dump = fs::read_to_string("tests/samples/keys/three-primes.txt").unwrap();
    for (key, primes) in [(web_key, 2), (&dump, 3)] {
        let outcome = primality("test --certificates").arg(folder.path()).input(key).run();
        assert!(outcome.status == 0 && outcome.out.matches(": prime").count() == primes, "{outcome:?}");
    }
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 0);
}

#[test]
fn the_certificates_of_generate_are_private() {
    let folder = tempfile::tempdir().unwrap();
    primality("generate --bits 100 -o prime --certificates c").within(&folder).run().ok();
    let prime = fs::read_to_string(folder.path().join("prime")).unwrap();
    let [name] = &sorted_files(folder.path().join("c"))[..] else { panic!("there is not exactly one certificate") };
    assert!(name.starts_with("100-bits-") && !name.contains(&prime[..12]), "{name}");
    #[cfg(unix)]
    {
        use std::os::unix::fs::PermissionsExt;
        assert_eq!(folder.path().join("c").join(name).metadata().unwrap().permissions().mode() & 0o077, 0);
    }
}

#[test]
fn a_killed_batch_resumes_and_keeps_the_proofs_that_it_had() {
    let folder = tempfile::tempdir().unwrap();
    let certificates = folder.path().join("c");
    fs::write(folder.path().join("primes"), run("generate --digits 70 --count 40 --seed 1").ok()).unwrap();
    let arguments = "test primes --certificates c --format jsonl -j 2 -o out --resume";
    let finished = || {
        let names = if certificates.exists() { sorted_files(&certificates) } else { Vec::new() };
        names.into_iter().filter(|name| !name.starts_with('.')).collect::<Vec<_>>()
    };
    kill_when(arguments, folder.path(), || finished().len() >= 3);
    let times = |names: &[String]| {
        names.iter().map(|name| certificates.join(name).metadata().unwrap().modified().unwrap()).collect::<Vec<_>>()
    };
    let kept = finished();
    let times_of_kept = times(&kept);

    primality(arguments).within(&folder).run().ok();
    // A second proof would have made a second file, since a certificate is never replaced.
    assert!(finished().len() == 40 && times(&kept) == times_of_kept);
    let whole = primality("test primes --certificates c --format jsonl").within(&folder).run().ok();
    assert_eq!(fs::read_to_string(folder.path().join("out")).unwrap(), whole);
    primality("verify c -q").within(&folder).run().ok();
}

#[test]
fn a_misleading_flag_or_file_name_gets_a_notice() {
    let folder = tempfile::tempdir().unwrap();
    let within = |arguments: &str| primality(arguments).within(&folder);
    assert!(within("prove 10^40+121 -o x.json").run().err.contains("add --format json"));
    assert!(within("verify x.json").run().ok().contains("Primo format"));
    assert_eq!(within("prove 10^40+121 -o y.json --format json").run().err, "");
    for numbers in [lines([97]), lines([SHORT_PRIME, LONG_PRIME])] {
        assert_eq!(within("test --proofs p").input(numbers).run().err.matches("--certificates FOLDER").count(), 1);
    }
    assert_eq!(within("test 2^2203-1 --proofs p").run().err, "");
}
