//! `prove`, `verify` and `test --method ecpp`.

use crate::common::{backends, kill_when, primality, run};
use std::fs;

const N: &str = "10000000000000000000000000000000000000121";

#[test]
fn every_format_is_verified_on_every_backend() {
    for (format, &backend) in ["primo", "pari", "mpu"].into_iter().zip(backends().iter().cycle()) {
        for n in ["2", "97", N] {
            let certificate = primality(&format!("prove {n} --format {format}")).backend(backend).run().ok();
            for &backend in backends() {
                let verdict = primality("verify").backend(backend).input(&*certificate).run().ok();
                assert!(verdict.starts_with(&format!("stdin: {n}: prime (")), "{verdict}");
            }
        }
    }
    assert_eq!(
        run("test -m ecpp 10^40+121 10^40+3 1").ok(),
        "10^40+121: prime (ECPP)\n10^40+3: composite (divisible by 7)\n1: not prime (primes start at 2)\n"
    );
}

/// Each was written by the first release that had its format.
#[test]
fn stored_certificates_still_verify() {
    let verdicts = primality("verify 1.primo 1.pari 1.mpu").within("tests/samples/certificates").run().ok();
    assert_eq!(verdicts.matches(&format!("{N}: prime")).count(), 3);
    let verdicts = primality("verify 1.json 1-with-curves.json 2.json").within("tests/samples/certificates").run().ok();
    assert_eq!(verdicts.matches(": prime (").count(), 3);
}

#[test]
fn a_number_that_is_not_prime_gets_its_evidence_and_no_file() {
    let folder = tempfile::tempdir().unwrap();
    for (n, verdict) in [
        ("561", "composite (divisible by 3)"),
        ("3317044064679887385961981", "composite (fails the strong Lucas"),
        ("-7", "not prime"),
    ] {
        let outcome = primality(&format!("prove {n} -o proof")).within(&folder).run();
        assert!(outcome.status == 1 && outcome.out.starts_with(&format!("{n}: {verdict}")), "{outcome:?}");
    }
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 0);
}

#[test]
fn a_refusal_names_the_step_and_never_says_composite() {
    let good = run(&format!("prove {N} --seed 1")).ok();
    let bad =
        primality("verify").input(good.replacen("W=", "W=1", 1).replace("W=1-", "W=").replace("W=1$", "W=-$")).run();
    assert!(
        bad.status == 1
            && bad.out.is_empty()
            && bad.err.contains("the certificate is invalid: step 1 fails")
            && !bad.err.contains("composite"),
        "{bad:?}"
    );
    primality("verify").input(&good[..good.len() / 2]).run().refused("stdin: ");
    let several = primality("verify missing - tests/samples/certificates/1.mpu").input("91").run();
    assert_eq!((several.status, several.out.lines().count(), several.err.lines().count()), (2, 1, 2));
}

#[test]
fn a_seed_fixes_the_certificate() {
    let with = |flags: &str, backend| primality(&format!("prove 10^100+267 {flags}")).backend(backend).run().ok();
    assert_eq!(with("--seed 4 -j 1", "auto"), with("--seed 4 -j 3", "portable"));
    assert_ne!(with("--seed 4", "auto"), with("--seed 5", "auto"));
}

fn saved_links(folder: &tempfile::TempDir) -> Option<Vec<serde_json::Value>> {
    let checkpoint = fs::read_to_string(folder.path().join("proof.checkpoint")).ok()?;
    serde_json::from_str::<serde_json::Value>(checkpoint.lines().nth(1)?).ok()?["links"].as_array().cloned()
}

#[test]
fn a_killed_proof_goes_on_from_its_checkpoint() {
    let folder = tempfile::tempdir().unwrap();
    let arguments = "prove 10^500+961 -o proof --resume";
    kill_when(&format!("{arguments} -j1"), folder.path(), || saved_links(&folder).is_some_and(|links| links.len() > 1));
    let first_cofactor = saved_links(&folder).unwrap()[0]["s"].as_str().unwrap().to_uppercase();

    primality("prove 10^40+121 -o proof --resume").within(&folder).run().refused("another number");
    let cut_short = primality(&format!("{arguments} --timeout 1ms")).within(&folder).run();
    assert!(cut_short.status == 3 && cut_short.out.contains("undecided") && saved_links(&folder).unwrap().len() > 1);
    assert_eq!(primality(arguments).within(&folder).run().ok(), "10^500+961: prime (ECPP)\n");
    assert!(fs::read_to_string(folder.path().join("proof")).unwrap().contains(&format!("[1]\nS=${first_cofactor}\n")));
    assert_eq!(crate::common::visible_files(&folder), ["proof"]);
}

/// The sample was left by an interrupted run of the release that introduced version 1.
#[test]
fn a_checkpoint_of_version_1_resumes() {
    let folder = tempfile::tempdir().unwrap();
    fs::copy("tests/samples/prove-checkpoint-1", folder.path().join("proof.checkpoint")).unwrap();
    let links = saved_links(&folder).unwrap();
    primality("prove 10^100+267 -o proof --resume").within(&folder).run().ok();
    let proof = fs::read_to_string(folder.path().join("proof")).unwrap();
    for (number, link) in (1..).zip(links) {
        assert!(proof.contains(&format!("[{number}]\nS=${}\n", link["s"].as_str().unwrap().to_uppercase())));
    }
}

#[test]
fn an_mpu_certificate_may_change_its_base_on_any_line() {
    let text =
        "[MPU - Primality Certificate]\nProof for:\nBase 16\nN 61\nBase 10\nType Small\nBase 10\nN 97\nBase 10\n";
    assert!(primality("verify").input(text).run().ok().contains("97: prime"));
    primality("verify").input(text.replace("Base 16", "Base 62")).run().refused("");
}

/// Without `--exact`, every back end multiplies modulo this prime by transforms.
#[test]
fn an_exact_check_agrees() {
    let certificate = primality("prove 3*2^7559-1 --format json").run().ok();
    let forged = certificate.replace(r#""p": "3""#, r#""p": "7""#);
    for (text, status) in [(certificate, 0), (forged, 1)] {
        let exact = primality("verify --exact").input(text.clone()).run();
        assert_eq!(exact.status, status);
        assert_eq!(exact, primality("verify").input(text).run());
    }
}

#[test]
fn a_number_past_the_limit_is_refused_unless_it_has_a_small_factor() {
    primality("prove 2^524288+21").run().refused("too large");
    assert_eq!(primality("prove 2^524288+5").run().status, 1);
}

#[test]
fn a_proof_that_is_resumed_has_the_bytes_of_an_unbroken_one() {
    for (n, links) in [("10^250+1227", 3), ("10^250+1227", 12), ("10^300+331", 7)] {
        let folder = tempfile::tempdir().unwrap();
        let arguments = format!("prove {n} --seed 1 -o out --resume");
        let saved = || std::fs::read_to_string(folder.path().join("out.checkpoint")).unwrap_or_default();
        let is_far_enough = || saved().matches("roots").count() >= links || folder.path().join("out").exists();
        crate::common::kill_when(&arguments, folder.path(), is_far_enough);
        primality(&arguments).within(&folder).run().ok();
        let unbroken = primality(&format!("prove {n} --seed 1")).run().ok();
        assert!(std::fs::read_to_string(folder.path().join("out")).unwrap() == unbroken, "{n} {links}");
    }
}
