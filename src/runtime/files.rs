//! Locking, renaming and deleting files, which Windows does in its own way.
//!
//! On Windows a lock would keep readers out too, so a run instead opens its file without sharing the right to write. A
//! file that a virus scanner or a reader has open cannot be opened that way, replaced or deleted until they close it.

use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind};
use std::path::Path;
use std::time::{Duration, Instant};

/// How long to retry a locked open. It is short, since another run holds its file until it ends.
const PATIENCE_FOR_LOCK: Duration = Duration::from_millis(200);
/// How long to retry a rename or a deletion. It is long, since a failure may end a long run.
const PATIENCE_FOR_CHANGE: Duration = Duration::from_secs(10);

const ERROR_ACCESS_DENIED: i32 = 5;
const ERROR_SHARING_VIOLATION: i32 = 32;
const ERROR_PIPE_NOT_CONNECTED: i32 = 233;

#[derive(Clone, Copy, PartialEq)]
pub enum Opening {
    Existing,
    Creating,
    /// As `Creating`, and no other user can open a new file before its permissions are set.
    CreatingPrivate,
}

/// Opens a file to read and write, and changes nothing in it. Until it is closed, any other such call fails with
/// [`ErrorKind::WouldBlock`].
pub fn open_locked(path: &Path, opening: Opening) -> io::Result<File> {
    let mut options = OpenOptions::new();
    options.read(true).write(true).create(opening != Opening::Existing).truncate(false);
    #[cfg(unix)]
    if opening == Opening::CreatingPrivate {
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    }
    #[cfg(windows)]
    {
        const FILE_SHARE_READ: u32 = 1;
        const FILE_SHARE_DELETE: u32 = 4;
        let readers = if opening == Opening::CreatingPrivate { 0 } else { FILE_SHARE_READ };
        std::os::windows::fs::OpenOptionsExt::share_mode(&mut options, readers | FILE_SHARE_DELETE);
    }
    let file = match once_free(PATIENCE_FOR_LOCK, || options.open(path)) {
        Err(error) if is_windows_error(&error, ERROR_SHARING_VIOLATION) => return Err(ErrorKind::WouldBlock.into()),
        outcome => outcome?,
    };
    // Some network file systems have no locks, which is not a reason to stop.
    if !cfg!(windows) && matches!(file.try_lock(), Err(fs::TryLockError::WouldBlock)) {
        return Err(ErrorKind::WouldBlock.into());
    }
    Ok(file)
}

/// Whether a file from [`open_locked`] is without its lock, because its file system has none.
pub fn lacks_lock(file: &File) -> bool {
    !cfg!(windows) && matches!(file.try_lock(), Err(fs::TryLockError::Error(_)))
}

pub fn rename(from: &Path, to: &Path) -> io::Result<()> {
    once_free(PATIENCE_FOR_CHANGE, || fs::rename(from, to))
}

pub fn remove(path: &Path) -> io::Result<()> {
    once_free(PATIENCE_FOR_CHANGE, || fs::remove_file(path))
}

/// Whether a write has failed because the reader of its pipe has gone.
pub fn is_closed_pipe(error: &io::Error) -> bool {
    error.kind() == ErrorKind::BrokenPipe || is_windows_error(error, ERROR_PIPE_NOT_CONNECTED)
}

fn is_windows_error(error: &io::Error, code: i32) -> bool {
    cfg!(windows) && error.raw_os_error() == Some(code)
}

/// Tries again for so long, while another program may have the file open.
fn once_free<T>(patience: Duration, attempt: impl Fn() -> io::Result<T>) -> io::Result<T> {
    let is_busy = |error: &io::Error| {
        [ERROR_ACCESS_DENIED, ERROR_SHARING_VIOLATION].iter().any(|&it| is_windows_error(error, it))
    };
    let started = Instant::now();
    loop {
        match attempt() {
            Err(error) if is_busy(&error) && started.elapsed() < patience => {
                std::thread::sleep(Duration::from_millis(10))
            }
            outcome => return outcome,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::io::Write;

    #[test]
    fn a_locked_file_keeps_out_other_runs_and_no_reader() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out");
        let mut file = open_locked(&path, Opening::Creating).unwrap();
        file.write_all(b"97").unwrap();
        assert_eq!(open_locked(&path, Opening::Existing).unwrap_err().kind(), ErrorKind::WouldBlock);
        assert_eq!(fs::read(&path).unwrap(), b"97");
    }

    #[cfg(windows)]
    #[test]
    fn a_file_is_replaced_once_its_reader_has_let_go() {
        use std::os::windows::fs::OpenOptionsExt;
        let folder = tempfile::tempdir().unwrap();
        let [old, new] = ["old", "new"].map(|name| folder.path().join(name));
        fs::write(&old, "old").and_then(|()| fs::write(&new, "new")).unwrap();
        let reader = OpenOptions::new().read(true).share_mode(1).open(&old).unwrap();
        assert!(fs::rename(&new, &old).is_err());
        std::thread::spawn(move || {
            std::thread::sleep(Duration::from_millis(100));
            drop(reader);
        });
        rename(&new, &old).unwrap();
        assert_eq!(fs::read(&old).unwrap(), b"new");
    }
}
