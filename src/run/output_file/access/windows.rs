//! Who may read an output file, on Windows. Its access control list is set by its path, since the open file
//! lacks the right to change that.

use std::fs::File;
use std::io;
use std::path::Path;
use windows_permissions::constants::{SeObjectType::SE_FILE_OBJECT, SecurityInformation};
use windows_permissions::wrappers::{GetNamedSecurityInfo, SetNamedSecurityInfo};
use windows_permissions::{LocalBox, SecurityDescriptor, utilities};

/// Lets only this user read the file, whatever its folder allows.
pub fn make_private(_file: &File, path: &Path) -> io::Result<()> {
    let user = utilities::current_process_sid()?;
    set_list(path, &format!("D:P(A;;FA;;;{user})").parse::<LocalBox<SecurityDescriptor>>()?)
}

/// Gives a file the list of the one that it will replace, unless it is private.
pub fn take_over(_file: &File, path: &Path, old_path: &Path, is_private: bool) {
    if !is_private {
        // Some file systems have no lists.
        let _ = GetNamedSecurityInfo(old_path, SE_FILE_OBJECT, SecurityInformation::Dacl)
            .and_then(|old| set_list(path, &old));
    }
}

fn set_list(path: &Path, descriptor: &LocalBox<SecurityDescriptor>) -> io::Result<()> {
    let Some(list) = descriptor.dacl() else { return Ok(()) };
    // A protected list inherits nothing from its folder.
    let is_protected = descriptor.as_sddl()?.to_string_lossy().contains("D:P");
    let protection = if is_protected { SecurityInformation::ProtectedDacl } else { SecurityInformation::empty() };
    SetNamedSecurityInfo(path, SE_FILE_OBJECT, SecurityInformation::Dacl | protection, None, None, Some(list), None)
}
