//! `--proofs`, `verify --power` and Prime95's residue types.

use crate::common::{self, backends, kill_when, primality, run, visible_files};
use std::fs;
use std::path::{Path, PathBuf};

const COFACTOR: &str = "(2^10007-1)/240169/60282169/136255313";

fn files_in(folder: &Path) -> Vec<PathBuf> {
    visible_files(folder).iter().map(|name| folder.join(name)).collect()
}

#[test]
fn each_long_power_leaves_a_proof_of_its_residue_which_no_back_end_changes() {
    let plain = (num_bigint::BigUint::from(10u32).pow(700) + 12_345_678_901_234_567_890_123_457u128).to_string();
    for (number, flags) in [
        ("2^11239-1", "-m prp"),
        ("2^11239-1", "-m prp --bases 5 --residue-type 4"),
        ("(2^10007-1)/14477908246561", "-m prp --residue-type 5"),
        ("3*2^20000+1", "-m proth"),
        ("2^8192+1", "-m pepin"),
        ("2*3^12000-1", "-m prp --bases 11"),
        ("1000030^256+1", "-m prp"),
        ("500!+1", "-m prp"),
        ("3*900!2-1", "-m prp --bases 1009"),
        ("2003#+1", "-m prp"),
        ("fib(4001)", "-m prp"),
        (&plain, "-m prp"),
    ] {
        let (expected, mut proofs) = (run(&format!("test {number} {flags}")).ok(), Vec::new());
        for &backend in backends() {
            let folder = tempfile::tempdir().unwrap();
            let test = primality(&format!("test {number} {flags} --proofs .")).backend(backend);
            assert_eq!(test.within(&folder).run().ok(), expected);
            let [path] = &files_in(folder.path())[..] else { panic!("{number}") };
            proofs.push(fs::read(path).unwrap());
        }
        assert!(proofs.iter().all(|proof| *proof == proofs[0]), "{number}");
        assert_eq!(primality("verify --power").input(proofs[0].clone()).run().ok(), format!("stdin: {expected}"));
    }
}

#[test]
fn auto_starts_with_a_power_and_still_proves_what_it_did() {
    let folder = tempfile::tempdir().unwrap();
    let test = "test 97 2^127-1 2^2203-1 2^4421-1 3*2^2208+1 3*2^3276-1 2^4001+1 --proofs new/proofs";
    let results = primality(test).within(&folder).run().ok();
    let verdicts: Vec<&str> = results.lines().skip(2).map(|line| line.split_once(": ").unwrap().1).collect();
    let fermat = "composite (Fermat witness 3, residue B45CF72F1682620C)";
    let proved = ["prime (Lucas-Lehmer)", fermat, "prime (Proth)", "prime (Lucas-Lehmer-Riesel)"];
    assert_eq!(verdicts[..4], proved);
    let proofs = folder.path().join("new/proofs");
    assert_eq!(files_in(&proofs).len(), 4);
    let checked = primality("verify --power M2203.proof").within(&proofs).run().ok();
    assert_eq!(checked, "M2203.proof: 2^2203-1: probable prime (Fermat to base 3)\n");

    // A second run keeps a good proof, and any other file too.
    fs::write(proofs.join("M4421.proof"), "mine").unwrap();
    assert_eq!(primality(test).within(&folder).run().ok(), results);
    assert_eq!((files_in(&proofs).len(), fs::read(proofs.join("M4421.proof")).unwrap()), (5, b"mine".to_vec()));
    primality("verify --power M4421.2.proof").within(&proofs).run().ok();
}

#[test]
fn a_search_leaves_a_proof_for_each_member_that_it_tests() {
    let folder = tempfile::tempdir().unwrap();
    let search = "search 3*2^n-1 --for n=3200..3300";
    let found = primality(&format!("{search} --proofs proofs --composites rest")).within(&folder).run().ok();
    assert_eq!(found, run(search).ok());
    let proofs = files_in(&folder.path().join("proofs"));
    let checked = proofs.iter().fold(primality("verify --power"), |run, path| run.arg(path)).run().ok();
    let composites = fs::read_to_string(folder.path().join("rest")).unwrap().lines().count();
    assert_eq!((checked.matches("composite").count(), checked.matches("probable").count()), (composites, 1));
}

#[test]
fn a_killed_run_gives_the_same_proof_even_if_a_point_is_damaged() {
    for number in ["2^100003-1 -m prp", "2*3^100000-1 -m prp"] {
        let (killed, unbroken) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
        let (arguments, proofs) =
            (format!("test {number} --proofs proofs -o out --resume"), killed.path().join("proofs"));
        let has_points =
            || files_in(&proofs).first().is_some_and(|path| path.metadata().is_ok_and(|it| it.len() > 40_000));
        kill_when(&arguments, killed.path(), || killed.path().join("out.progress").exists() && has_points());
        let points = files_in(&proofs).remove(0);
        let mut bytes = fs::read(&points).unwrap();
        bytes[1000] ^= 1;
        fs::write(&points, bytes).unwrap();
        assert!(primality(&arguments).within(&killed).run().err.contains("will be computed again"));
        primality(&arguments).within(&unbroken).run().ok();
        let contents = |folder: &Path| {
            files_in(&folder.join("proofs")).into_iter().map(|it| fs::read(it).unwrap()).collect::<Vec<_>>()
        };
        assert!(contents(killed.path()) == contents(unbroken.path()) && contents(killed.path()).len() == 1);
    }
}

#[cfg(unix)]
#[test]
fn a_full_disk_costs_the_proof_and_not_the_test() {
    let folder = tempfile::tempdir().unwrap();
    let script = "trap '' XFSZ; ulimit -f 4; exec \"$0\" test 2^11239-1 -m prp --proofs .";
    let output =
        std::process::Command::new("sh").args(["-c", script, common::BINARY]).current_dir(&folder).output().unwrap();
    assert!(
        output.status.success() && String::from_utf8_lossy(&output.stderr).contains("gets no PRP proof: cannot write")
    );
    assert_eq!(String::from_utf8_lossy(&output.stdout), run("test 2^11239-1 -m prp").ok());
    assert!(visible_files(&folder).is_empty());
}

#[test]
fn stored_proofs_hold_and_other_files_are_refused() {
    let [own, gimps] =
        ["1.proof", "gimps-2.proof"].map(|name| fs::read(format!("tests/samples/power-proofs/{name}")).unwrap());
    let changed = |bytes: &[u8], old: &str, new: &str| {
        let at = bytes.windows(old.len()).position(|it| it == old.as_bytes()).unwrap();
        primality("verify --power").input([&bytes[..at], new.as_bytes(), &bytes[at + old.len()..]].concat()).run()
    };
    for bytes in [&own, &gimps] {
        assert!(primality("verify --power").input(bytes.clone()).run().ok().contains("probable prime"));
        primality("verify").input(bytes.clone()).run().refused("--power");
    }
    for swapped in [changed(&own, "3*2^2208+1", "3*2^2208-1"), changed(&gimps, "M2203", "M2207")] {
        assert!(swapped.status == 1 && swapped.out.is_empty() && swapped.err.contains("the proof is invalid"));
    }
    for (bytes, old, new, cause) in [
        (&own, "VERSION=1", "VERSION=2", "later release"),
        (&own, "3*2^2208+1", "10000000!+1", "larger than the file says"),
        (&own, "3*2^2208+1", "3*2^2208", "must be odd"),
        (&own, "BASE=11", "BASE=1", "from 2 to N-2"),
        (&own, "BITS=2210", "BITS=200000000", "shorter than its header"),
        (&gimps, "POWER=2", "POWER=1", "longer than its header"),
        (&gimps, "POWER=2", "POWER=7x2", "several proofs"),
        (&gimps, "HASHSIZE=64", "HASHSIZE=32", "HASHSIZE=32 is not supported"),
        (&gimps, "M2203", "F14", "NUMBER=F14 is not supported"),
        (&gimps, "M2203", "M2203/7", "do not divide"),
        (&gimps, "M2203", "M99999999999", "the exponent is"),
        (&gimps, "PRP", "QRP", "not a PRP proof"),
    ] {
        changed(bytes, old, new).refused(cause);
    }
    run("test 97 -m mr --proofs unused").refused("cannot use --proofs");
    run("test 97 --proofs Cargo.toml").refused("cannot make the folder");
    run("test 97 --residue-type 5").refused("cannot use --residue-type");
}

/// These residues were computed with PARI.
#[test]
fn a_line_of_work_brings_its_own_base_and_type() {
    let factors = "\"240169,60282169,136255313\"";
    let work =
        format!("PRP=1,2,10007,-1,{factors}\nPRP=1,2,10007,-1,99,0,3,1,{factors}\nPRP=N/A,1,2,11239,-1,99,0,5,4\n");
    let expected = [
        format!("{COFACTOR}: composite (witness 3, type 5 residue 81FDA3E5F3D030EF)"),
        format!("{COFACTOR}: composite (Fermat witness 3, residue 6FA2F6CB5C1B1D95)"),
        "2^11239-1: composite (witness 5, type 4 residue 6DDCA58C9F964F1A)".into(),
    ];
    assert_eq!(primality("test -m prp").input(work.clone()).run().ok(), common::lines(&expected));
    assert_eq!(run(&format!("test {COFACTOR} -m prp --residue-type 5")).ok().trim(), expected[0]);
    assert_eq!(run(&format!("test {COFACTOR} -m prp")).ok().trim(), expected[1]);
    assert!(primality("test --strict").input(work).run().err.contains("use --method prp"));
    primality("test -m prp").input("PRP=1,2,11239,-1,99,0,3,6\n").run().refused("residue type");
}

#[test]
fn each_type_passes_a_prime_and_is_compared_in_a_log() {
    for residue_type in 1..=5 {
        let primes = "7 2^61-1 2^521-1 3*2^201+1 2^200+235 2^200-75 (2^167+1)/3 10^100+267";
        run(&format!("test -q -m prp --bases 3,5,11 --residue-type {residue_type} {primes}")).ok();
    }
    // It is 3^41, so each power of the base is 0.
    let power_of_base = run("test 33171997*2^40-40879802269 -m prp --residue-type 3").ok();
    assert!(power_of_base.contains("composite (witness 3, type 3"));
    let json = |fields: &str| format!("{{\"status\":\"C\", {fields}}}\n");
    let logs = [
        "M11239 is not prime.  Base-5 Type-4 RES64: 6DDCA58C9F964F1A. Wh4: 12345678,00000000\n".into(),
        "M10007/240169/60282169/136255313 is not prime.  Type-5 RES64: 81FDA3E5F3D030EF. Wh4: 12345678,00000000\n"
            .into(),
        json(r#""exponent":11239, "worktype":"PRP-5", "res64":"6DDCA58C9F964F1A", "residue-type":4"#),
        json(
            r#""exponent":10007, "known-factors":["240169","60282169","136255313"], "worktype":"PRP-3", "res64":"81FDA3E5F3D030EF", "residue-type":5"#,
        ),
        run("test 2^11239-1 -m prp --bases 5 --residue-type 4").ok(),
        run("test 2^11239-1 -m prp --bases 5 --residue-type 4 --format jsonl").ok(),
    ];
    for log in logs {
        primality("test -m prp --strict").input(log.clone()).run().ok();
        let outcome =
            primality("test -m prp --strict").input(log.replace("4F1A", "4F1B").replace("30EF", "30EE")).run();
        assert!(outcome.status == 2 && outcome.err.contains("differs"), "{log}");
    }
}

/// One would pass the prime 2^2281-1 off as composite, and the other gives a cofactor a false residue.
#[test]
fn forged_proofs_are_refused() {
    for name in ["forged-2281", "forged-cofactor"] {
        for flags in ["--power", "--power --exact"] {
            let outcome = run(&format!("verify {flags} tests/samples/power-proofs/{name}.proof"));
            assert!(outcome.status == 1 && outcome.out.is_empty() && outcome.err.contains("repeating"), "{outcome:?}");
        }
    }
}
