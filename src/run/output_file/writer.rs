//! Writes the results of a command that keeps no checkpoint of its output.

use super::claim::OutputFile;
use anyhow::{Context, Result};
use std::fs::File;
use std::io::Write;

#[derive(Clone, Copy, PartialEq)]
pub enum Writing {
    /// Line by line, in place. The file is emptied only when the first line is ready.
    Lines,
    /// The file is replaced once the result is complete.
    Whole,
    /// After what the file holds.
    Appended,
}

pub struct FileWriter {
    output: OutputFile,
    writing: Writing,
    destination: Option<Destination>,
}

enum Destination {
    InPlace(File),
    Draft(File),
    /// The folder takes no draft, so the file is written in place at the end.
    Memory(Vec<u8>),
}

impl FileWriter {
    pub fn new(output: OutputFile, writing: Writing) -> Self {
        Self { output, writing, destination: None }
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        let destination = match self.destination.take() {
            Some(destination) => destination,
            None => self.begin()?,
        };
        match self.destination.insert(destination) {
            Destination::InPlace(file) | Destination::Draft(file) => file.write_all(bytes),
            Destination::Memory(held) => held.write_all(bytes),
        }
        .with_context(|| self.output.cannot_write())
    }

    /// Without this, a whole result never reaches its file.
    pub fn finish(mut self) -> Result<OutputFile> {
        self.write(&[])?;
        match self.destination.take() {
            Some(Destination::Draft(_)) => self.output.replace_with_draft()?,
            Some(Destination::Memory(held)) => {
                self.in_place(0)?.write_all(&held).with_context(|| self.output.cannot_write())?
            }
            _ => {}
        }
        Ok(self.output)
    }

    fn begin(&mut self) -> Result<Destination> {
        match self.writing {
            Writing::Lines => self.in_place(0).map(Destination::InPlace),
            Writing::Appended => {
                let line_end: &[u8] = if self.output.ends_within_line() { b"\n" } else { b"" };
                let mut file = self.in_place(self.output.length().unwrap_or(0))?;
                file.write_all(line_end).with_context(|| self.output.cannot_write())?;
                Ok(Destination::InPlace(file))
            }
            Writing::Whole => {
                let Ok(draft) = self.output.draft() else { return Ok(Destination::Memory(Vec::new())) };
                let draft = draft.try_clone()?;
                self.take_over_access(&draft).with_context(|| self.output.cannot_write())?;
                Ok(Destination::Draft(draft))
            }
        }
    }

    fn in_place(&mut self, length: u64) -> Result<File> {
        let file = self.output.open_at(length)?;
        self.make_private(&file).with_context(|| self.output.cannot_write())?;
        Ok(file)
    }

    /// A server that could read the old file must be able to read the new one.
    fn take_over_access(&self, draft: &File) -> std::io::Result<()> {
        if let Some(old) = self.output.metadata() {
            #[cfg(unix)]
            {
                use std::os::unix::fs::{MetadataExt, fchown};
                // Only the superuser may give a file away.
                let _ =
                    fchown(draft, Some(old.uid()), Some(old.gid())).or_else(|_| fchown(draft, None, Some(old.gid())));
            }
            if !self.output.is_private {
                // Some file systems have no permissions.
                let _ = draft.set_permissions(old.permissions());
            }
        }
        self.make_private(draft)
    }

    #[cfg_attr(not(unix), allow(unused_variables))]
    fn make_private(&self, file: &File) -> std::io::Result<()> {
        #[cfg(unix)]
        if self.output.is_private {
            return file.set_permissions(std::os::unix::fs::PermissionsExt::from_mode(0o600));
        }
        Ok(())
    }
}
