//! Writes the results of a command that keeps no checkpoint of its output.

use super::access;
use super::claim::OutputFile;
use anyhow::{Context, Result};
use std::fs::File;
use std::io::Write;
use std::path::Path;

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

    /// A line of column names is not repeated in a file that already starts with it.
    pub fn write_header(&mut self, header: &[u8]) -> Result<()> {
        let is_there = self.writing == Writing::Appended && self.output.starts_with(header)?;
        if is_there { Ok(()) } else { self.write(header) }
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
                let (draft, beside) = (draft.try_clone()?, self.output.beside());
                // A server that could read the old file must be able to read the new one.
                access::take_over(&draft, &beside.draft(), &beside.target(), self.output.is_private);
                self.make_private(&draft, &beside.draft())?;
                Ok(Destination::Draft(draft))
            }
        }
    }

    fn in_place(&mut self, length: u64) -> Result<File> {
        let file = self.output.open_at(length)?;
        self.make_private(&file, &self.output.beside().target())?;
        Ok(file)
    }

    fn make_private(&self, file: &File, path: &Path) -> Result<()> {
        if self.output.is_private {
            access::make_private(file, path).with_context(|| format!("cannot make {} private", self.output.name()))?;
        }
        Ok(())
    }
}
