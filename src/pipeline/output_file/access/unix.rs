//! Who may read an output file, on Unix.

use std::fs::{File, Permissions};
use std::io;
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
use std::path::Path;

/// Lets only its owner read the file.
pub fn make_private(file: &File, _path: &Path) -> io::Result<()> {
    file.set_permissions(Permissions::from_mode(0o600))
}

/// Gives a file the owner of the one that it will replace, and its permissions unless it is private.
pub fn take_over(file: &File, _path: &Path, old_path: &Path, is_private: bool) {
    let Ok(old) = old_path.metadata() else { return };
    // Only the superuser may give a file away.
    let _ = fchown(file, Some(old.uid()), Some(old.gid())).or_else(|_| fchown(file, None, Some(old.gid())));
    if !is_private {
        // Some file systems have no permissions.
        let _ = file.set_permissions(old.permissions());
    }
}
