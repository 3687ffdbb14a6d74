//! Who may read an output file, on Windows.

use std::fs::File;
use std::io;
use std::os::windows::fs::OpenOptionsExt;
use std::path::Path;
use windows_permissions::constants::{AccessRights, SeObjectType, SecurityInformation};
use windows_permissions::wrappers::{GetNamedSecurityInfo, SetSecurityInfo};
use windows_permissions::{LocalBox, SecurityDescriptor, utilities};

/// Lets only this user read the file, whatever its folder allows.
pub fn make_private(_file: &File, path: &Path) -> io::Result<()> {
    let user = utilities::current_process_sid()?;
    set_list(path, &format!("D:P(A;;FA;;;{user})").parse::<LocalBox<SecurityDescriptor>>()?)
}

/// Gives a file the access control list of the one that it will replace, unless it is private.
pub fn take_over(_file: &File, path: &Path, old_path: &Path, is_private: bool) {
    if !is_private {
        // Some file systems have no lists.
        let _ = GetNamedSecurityInfo(old_path, SeObjectType::SE_FILE_OBJECT, SecurityInformation::Dacl)
            .and_then(|old| set_list(path, &old));
    }
}

fn set_list(path: &Path, descriptor: &LocalBox<SecurityDescriptor>) -> io::Result<()> {
    let Some(list) = descriptor.dacl() else { return Ok(()) };
    // A protected list inherits nothing from its folder.
    let is_protected = descriptor.as_sddl()?.to_string_lossy().contains("D:P");
    let protection = if is_protected { SecurityInformation::ProtectedDacl } else { SecurityInformation::empty() };
    // The file is opened again, since the right to write it is not the right to change its list.
    let mut file =
        File::options().access_mode((AccessRights::ReadControl | AccessRights::WriteDac).bits()).open(path)?;
    // To the list of a file object, Wine adds that of its folder, protected or not.
    let kind = SeObjectType::SE_KERNEL_OBJECT;
    SetSecurityInfo(&mut file, kind, SecurityInformation::Dacl | protection, None, None, Some(list), None)
}
