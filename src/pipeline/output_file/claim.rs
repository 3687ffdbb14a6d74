//! A run's sole right to write one regular file.
//!
//! The right is a lock on the file. While there is no such file it is a lock on the file's draft, so that a
//! run that is killed leaves no empty file in the place of its result.

use super::beside::Beside;
use crate::runtime::files::{self, Opening};
use crate::runtime::stored::{self, with_suffix};
use crate::runtime::text::path_name;
use anyhow::{Context, Result, bail};
use same_file::Handle;
use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};

pub struct OutputFile {
    path: PathBuf,
    /// At least one of these two is open and locked.
    file: Option<File>,
    draft: Option<File>,
    /// Whether only its owner may read the file, from before anything is written to it.
    pub(super) is_private: bool,
    notify: fn(&str),
}

/// Whether the path names a regular file, or nothing yet. Anything else is written as a stream.
pub fn is_regular(path: &Path) -> bool {
    // These may lead to a regular file, which then belongs to whoever opened it.
    let names_descriptor = ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc"].iter().any(|it| path.starts_with(it));
    !names_descriptor && !is_windows_device(path) && (path.is_file() || !path.exists())
}

/// `NUL`, `CON` and named pipes do not exist as files do.
fn is_windows_device(path: &Path) -> bool {
    cfg!(windows) && std::path::absolute(path).is_ok_and(|path| path.to_string_lossy().starts_with(r"\\.\"))
}

/// Opens a file without changing it, and locks it. `None` if it is not there, or has just been replaced.
fn open_locked(path: &Path, create: bool, output: &OutputFile) -> Result<Option<File>> {
    let opening = match (create, output.is_private) {
        (false, _) => Opening::Existing,
        (true, false) => Opening::Creating,
        (true, true) => Opening::CreatingPrivate,
    };
    let file = match files::open_locked(path, opening) {
        Err(error) if error.kind() == ErrorKind::NotFound && !create => return Ok(None),
        Err(error) if error.kind() == ErrorKind::WouldBlock => {
            let or_else = if cfg!(windows) { ", or another program has it open" } else { "" };
            bail!("another run is writing {}{or_else}", output.name())
        }
        outcome => outcome.with_context(|| output.cannot_write())?,
    };
    // Windows opens and locks in one step.
    let is_still_there = cfg!(windows) || Handle::from_path(path).ok() == Some(Handle::from_file(file.try_clone()?)?);
    Ok(is_still_there.then_some(file))
}

impl OutputFile {
    /// Fails if another run has the file, or if it cannot be written. `notify` gets the notices of renamed files.
    pub fn claim(path: &Path, is_private: bool, notify: fn(&str)) -> Result<Self> {
        let mut output = Self { path: path.into(), file: None, draft: None, is_private, notify };
        loop {
            output.file = open_locked(path, false, &output)?;
            if output.file.is_some() {
                output.release_draft();
                break;
            }
            output.draft()?;
            // Another run may have made the file, and let go of the draft, in between.
            if !path.exists() {
                break;
            }
        }
        if output.file.iter().chain(&output.draft).any(files::lacks_lock) {
            notify(&format!(
                "the file system of {} has no locks, so nothing stops a second run from writing the same file",
                output.name()
            ));
        }
        Ok(output)
    }

    pub fn name(&self) -> String {
        path_name(&self.path)
    }

    pub fn beside(&self) -> Beside<'_> {
        Beside(&self.path)
    }

    pub fn cannot_write(&self) -> String {
        format!("cannot write {}", self.name())
    }

    /// `None` if there is no such file.
    pub fn length(&self) -> Option<u64> {
        Some(self.file.as_ref()?.metadata().ok()?.len())
    }

    pub fn has_results(&self) -> bool {
        self.length().is_some_and(|length| length > 0)
    }

    /// The first so many bytes, or fewer.
    pub fn read(&self, length: u64) -> io::Result<Box<dyn Read + '_>> {
        self.read_range(0..length)
    }

    pub fn starts_with(&self, bytes: &[u8]) -> io::Result<bool> {
        let mut start = Vec::new();
        self.read(bytes.len() as u64)?.read_to_end(&mut start)?;
        Ok(start == bytes)
    }

    /// The bytes in this range, or fewer.
    pub fn read_range(&self, range: Range<u64>) -> io::Result<Box<dyn Read + '_>> {
        let Some(mut file) = self.file.as_ref() else { return Ok(Box::new(io::empty())) };
        file.seek(SeekFrom::Start(range.start))?;
        Ok(Box::new(file.take(range.end - range.start)))
    }

    /// Fails unless checkpoints can be saved beside the file.
    pub fn check_room_for_checkpoints(&self) -> Result<()> {
        stored::check_replaceable(&self.beside().checkpoint())
    }

    /// The locked draft. It is empty when it is first taken.
    pub(super) fn draft(&mut self) -> Result<&File> {
        let path = self.beside().draft();
        while self.draft.is_none() {
            self.draft = open_locked(&path, true, self)?;
            if self.draft.as_ref().is_some_and(|draft| draft.metadata().is_ok_and(|it| it.len() > 0)) {
                let (_locked, backup) = (self.draft.take(), self.beside().free_backup());
                files::rename(&path, &backup).with_context(|| self.cannot_write())?;
                (self.notify)(&format!(
                    "the partial output of an interrupted run has been moved to {}",
                    path_name(&backup)
                ));
            }
        }
        Ok(self.draft.as_ref().expect("the loop has ended"))
    }

    /// Deletes the draft, unless it holds results.
    pub(super) fn release_draft(&mut self) {
        if let Some(draft) = self.draft.take().filter(|draft| draft.metadata().is_ok_and(|it| it.len() == 0)) {
            let _ = fs::remove_file(self.beside().draft());
            drop(draft);
        }
    }

    /// Puts the draft in the file's place, at once where the file system allows that.
    pub(super) fn replace_with_draft(&mut self) -> Result<()> {
        let (from, to) = (self.beside().draft(), self.beside().target());
        self.draft()?.sync_all().with_context(|| self.cannot_write())?;
        self.forget_finished_jobs();
        let mut is_renamed = fs::rename(&from, &to).is_ok();
        if cfg!(windows) && !is_renamed {
            // Not every file system of Windows can replace a file that is open, as this one is by us.
            self.file = None;
            is_renamed = files::rename(&from, &to).is_ok();
        }
        if is_renamed {
            self.file = self.draft.take();
            return Ok(());
        }
        // A file that is mounted by itself cannot be renamed over.
        let mut draft = self.draft.take().expect("it was just taken");
        let mut file = self.open_at(0)?;
        let copied = draft.rewind().and_then(|()| io::copy(&mut draft, &mut file)).and_then(|_| fs::remove_file(from));
        copied.with_context(|| self.cannot_write())
    }

    /// The file itself, cut to this length and ready to be written from there.
    pub fn open_at(&mut self, length: u64) -> Result<File> {
        while self.file.is_none() {
            self.file = open_locked(&self.path, true, self)?;
        }
        self.release_draft();
        if length == 0 {
            self.forget_finished_jobs();
        }
        let mut file = self.file.as_ref().expect("the loop has ended").try_clone()?;
        file.set_len(length).and_then(|()| file.seek(SeekFrom::Start(length))).with_context(|| self.cannot_write())?;
        Ok(file)
    }

    /// A record that cannot be deleted does no harm, since it no longer matches the file.
    fn forget_finished_jobs(&self) {
        let _ = stored::remove(&self.beside().finished());
    }

    /// Whether the last line lacks its end, so that an appended line would run on from it.
    pub fn ends_within_line(&self) -> bool {
        let mut last = [b'\n'];
        if let Some(mut file) = self.file.as_ref() {
            let _ = file.seek(SeekFrom::End(-1)).and_then(|_| file.read_exact(&mut last));
        }
        last != [b'\n']
    }

    /// For a run that does not resume. If it appends, the file still starts as it did.
    pub fn set_aside_unfinished_job(&mut self, kept_bytes: u64) -> Result<()> {
        if !self.beside().checkpoint().exists() && !self.beside().progress().exists() {
            return Ok(());
        }
        let backup = self.set_aside(true, kept_bytes)?;
        (self.notify)(&format!(
            "{} held an unfinished job, which is now in {backup}; `-o {backup} --resume` resumes it",
            self.name()
        ));
        Ok(())
    }

    /// For a run that resumes, and cannot resume from these results.
    pub fn set_aside_results(&mut self, with_saved_work: bool, kept_bytes: u64) -> Result<()> {
        let has_saved_work = with_saved_work && self.beside().progress().exists();
        if self.length().unwrap_or(0) > kept_bytes || has_saved_work {
            let backup = self.set_aside(with_saved_work, kept_bytes)?;
            (self.notify)(&format!("{} held the results of an earlier run, which are now in {backup}", self.name()));
        }
        Ok(())
    }

    /// Copies the end of the file to a new file, before a resumed job cuts it off.
    pub fn save_bytes_from(&self, start: u64) -> Result<()> {
        let backup = self.beside().free_backup();
        let copy = || {
            let mut file = File::create_new(&backup)?;
            io::copy(&mut self.read_range(start..u64::MAX)?, &mut file)?;
            file.sync_all()
        };
        copy().with_context(|| format!("cannot write {}", path_name(&backup)))?;
        (self.notify)(&format!(
            "{} held bytes that this job has no record of writing, so they have been moved to {}",
            self.name(),
            path_name(&backup)
        ));
        Ok(())
    }

    /// Renames the file and what belongs to it, and returns the new name. The first so many bytes stay too.
    fn set_aside(&mut self, with_saved_work: bool, kept_bytes: u64) -> Result<String> {
        let (path, backup) = (&self.path.clone(), &self.beside().free_backup());
        let cannot_rename = || format!("cannot rename {} to {}", path_name(path), path_name(backup));
        // What is linked to, or is in part kept, must stay where it is.
        let stays = kept_bytes > 0 || path.is_symlink();
        if self.file.is_some() && stays {
            let copied = fs::copy(path, backup).and_then(|_| OpenOptions::new().write(true).open(backup)?.sync_all());
            copied.with_context(cannot_rename)?;
        } else if self.file.is_some() {
            self.draft()?;
            files::rename(path, backup).with_context(cannot_rename)?;
            self.file = None;
        }
        let suffixes = self.beside().checkpoint_suffixes().into_iter().chain([".progress".into()]);
        for suffix in suffixes.filter(|suffix| with_saved_work && with_suffix(path, suffix).exists()) {
            files::rename(&with_suffix(path, &suffix), &with_suffix(backup, &suffix)).with_context(cannot_rename)?;
        }
        if self.beside().finished().exists() {
            fs::copy(self.beside().finished(), Beside(backup).finished()).with_context(cannot_rename)?;
        }
        if self.file.is_some() {
            self.open_at(kept_bytes)?;
        } else {
            self.forget_finished_jobs();
        }
        Ok(path_name(backup))
    }
}

impl Drop for OutputFile {
    fn drop(&mut self) {
        self.release_draft();
    }
}
