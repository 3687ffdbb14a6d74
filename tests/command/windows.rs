//! What only Windows has: access control lists, and shells that expand no wildcard and drop a `^`.

#![cfg(windows)]

use crate::common::{in_cmd, primality};
use std::fs;
use std::path::Path;
use windows_permissions::constants::{SeObjectType::SE_FILE_OBJECT, SecurityInformation};

/// Whether the file's list names anyone but its user and the system, which Wine always adds.
fn is_shared(path: &Path) -> bool {
    let descriptor =
        windows_permissions::wrappers::GetNamedSecurityInfo(path, SE_FILE_OBJECT, SecurityInformation::Dacl).unwrap();
    let (list, user) = (descriptor.dacl().unwrap(), windows_permissions::utilities::current_process_sid().unwrap());
    let mut named = (0..list.len()).map(|index| list.get_ace(index).unwrap().sid().unwrap().to_string());
    named.any(|it| it != user.to_string() && it != "S-1-5-18")
}

#[test]
fn only_its_user_may_read_a_generated_prime() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["replaced", "appended"] {
        fs::write(folder.path().join(name), "2\n").unwrap();
        assert!(is_shared(&folder.path().join(name)));
    }
    for (name, flags) in [("new", ""), ("replaced", ""), ("appended", "--append"), ("begun", "--append")] {
        primality(&format!("generate --bits 20 -o {name} {flags}")).within(&folder).run().ok();
        assert!(!is_shared(&folder.path().join(name)), "{name}");
    }
    primality("count 30 -o new").within(&folder).run().ok();
    assert!(!is_shared(&folder.path().join("new")));
}

#[test]
fn a_wildcard_names_files_and_never_changes_a_number() {
    let folder = tempfile::tempdir().unwrap();
    for (name, content) in [("a[1].txt", "5"), ("B.TXT", "7"), (".c.txt", "11"), ("2023", "13")] {
        fs::write(folder.path().join(name), content).unwrap();
    }
    let within = |arguments: &str| primality(arguments).within(&folder).run();
    for (arguments, primes) in [("?.txt 3", "7 3"), ("-f a[1]*", "5"), ("2*3 20??", "13"), ("*.txt", "7 5")] {
        assert_eq!(within(&format!("test --only prime {arguments}")).ok().trim().replace('\n', " "), primes);
    }
    within("test *.csv").refused("cannot read *.csv");
    within("test *.txt -o B.TXT").refused("also an input");

    for name in ["one", "two"] {
        within(&format!("prove 97 -o {name}.out")).ok();
        fs::write(folder.path().join(format!("{name}.pem")), "DH Parameters: (2048 bit)\nGROUP: dh_2048_224\n")
            .unwrap();
    }
    for command in ["verify *.out", "audit *.pem"] {
        assert_eq!(within(command).ok().lines().count(), 2);
    }
}

#[test]
fn a_caret_that_cmd_has_dropped_gets_a_warning() {
    for line in ["primality 2^127-1", "primality test -q 2^127-1", "primality next 10^20+1"] {
        assert!(in_cmd(line).run().err.contains("may have lost a ^"), "{line}");
    }
    in_cmd("primality test --strict 2^127-1").run().refused("`2127-1` may have lost a ^");
    in_cmd("primality next '10^12'").run().refused("double quotes");
    let quoted = in_cmd(r#"primality "2^127-1" 2**89-1 '27!+1' --only prime"#).run();
    assert_eq!((&*quoted.out, &*quoted.err), ("2^127-1\n2**89-1\n27!+1\n", ""));
}
