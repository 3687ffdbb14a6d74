//! Where the commands that print lines of numbers write them.

use super::console::{aside, complain};
use super::status::Status;
use crate::output::Printer;
use crate::pipeline::output_file::{self, FileWriter, OutputFile, Stream, Writing};
use crate::primes::Found;
use crate::runtime::files::is_closed_pipe;
use crate::verdict::{Finding, Verdict};
use anyhow::Result;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct OutputFlags {
    /// Write the results to a file
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Add to the end of the -o file instead of replacing it
    #[arg(long, requires = "output", hide_short_help = true)]
    pub append: bool,
}

#[must_use = "a whole result reaches its file in `finish`"]
pub struct Results {
    destination: Destination,
    /// A progress bar would mix with results that go to the terminal.
    pub on_terminal: bool,
    said_probable: bool,
}

enum Destination {
    Stream(Stream),
    File(FileWriter),
}

/// `-` names standard output.
pub fn unless_standard_output(path: &Path) -> Option<&Path> {
    (path != Path::new("-")).then_some(path)
}

impl OutputFlags {
    pub fn path(&self) -> Option<&Path> {
        self.output.as_deref().and_then(unless_standard_output)
    }

    pub fn regular_path(&self) -> Option<&Path> {
        self.path().filter(|path| output_file::is_regular(path))
    }

    /// For results that are of use as they come.
    pub fn open_for_lines(&self) -> Result<Results> {
        self.open_with(Writing::Lines, false)
    }

    /// For a result that is of use only when it is complete.
    pub fn open(&self) -> Result<Results> {
        self.open_with(Writing::Whole, false)
    }

    /// As [`Self::open`], and the file is readable by its owner only.
    pub fn open_private(&self) -> Result<Results> {
        self.open_with(Writing::Whole, true)
    }

    fn open_with(&self, writing: Writing, is_private: bool) -> Result<Results> {
        let destination = match self.regular_path() {
            Some(path) => {
                let mut output = OutputFile::claim(path, is_private, complain)?;
                output.set_aside_unfinished_job(if self.append { output.length().unwrap_or(0) } else { 0 })?;
                Destination::File(FileWriter::new(output, if self.append { Writing::Appended } else { writing }))
            }
            None if self.path().is_none() => return Ok(Results::standard_output()),
            None => Destination::Stream(Stream::open(self.path(), false)?),
        };
        Ok(Results { destination, on_terminal: false, said_probable: false })
    }
}

impl Results {
    pub fn standard_output() -> Self {
        let destination = Destination::Stream(Stream::standard_output(false));
        Self { destination, on_terminal: io::stdout().is_terminal(), said_probable: false }
    }

    pub fn write(&mut self, bytes: impl AsRef<[u8]>) -> Result<()> {
        match &mut self.destination {
            Destination::File(file) => file.write(bytes.as_ref()),
            Destination::Stream(stream) if self.on_terminal => aside(|| stream.write(bytes.as_ref())),
            Destination::Stream(stream) => stream.write(bytes.as_ref()),
        }
    }

    /// Writes a line of column names, unless the results are appended to a file that has it.
    pub fn write_header(&mut self, header: &str) -> Result<()> {
        match &mut self.destination {
            Destination::File(file) => file.write_header(header.as_bytes()),
            Destination::Stream(_) => self.write(header),
        }
    }

    /// Ends a command that has given all its answers.
    pub fn finish(self) -> Result<Status> {
        if let Destination::File(file) = self.destination {
            file.finish()?;
        }
        Ok(Status::Answered)
    }

    /// Prints a notice, once per run, if any of the results is only a probable prime.
    pub fn note_certainty(&mut self, found: &[Found], advice: &str) {
        if found.iter().any(|found| found.verdict != Verdict::Prime) && !self.said_probable {
            self.said_probable = true;
            complain(&format!("results above 3.3 * 10^24 are probable primes (Baillie-PSW){advice}"));
        }
    }
}

/// The line that `test` would print.
pub fn finding_line(input: &str, finding: &Finding, shorten: bool) -> String {
    let mut line = Vec::new();
    Printer { shorten, ..Printer::default() }.write_text(input, finding, &mut line);
    String::from_utf8_lossy(&line).into_owned() + "\n"
}

/// A closed pipe ends a run quietly.
pub fn unless_pipe_closed(error: anyhow::Error) -> Result<Status> {
    let closed = error.downcast_ref::<io::Error>().is_some_and(is_closed_pipe);
    if closed { Ok(Status::Answered) } else { Err(error) }
}
