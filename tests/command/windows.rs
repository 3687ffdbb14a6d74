//! What only Windows has: access control lists, and shells that expand no wildcard and drop a `^`.

#![cfg(windows)]

use crate::common::primality;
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
