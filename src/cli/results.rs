//! Where the commands that print lines of numbers write them.

use super::console::{aside, complain};
use super::status::Status;
use crate::output::Printer;
use crate::pipeline::output_file::{self, FileWriter, OutputFile, Writing};
use crate::primes::Found;
use crate::runtime::files::is_closed_pipe;
use crate::runtime::text::path_name;
use crate::verdict::{Finding, Verdict};
use anyhow::{Context, Result};
use std::fs::OpenOptions;
use std::io::{self, IsTerminal, Write};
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
    /// With its name.
    Stream(String, Box<dyn Write + Send>),
    File(FileWriter),
}

impl OutputFlags {
    pub fn path(&self) -> Option<&Path> {
        self.output.as_deref().filter(|path| *path != Path::new("-"))
    }

    pub fn regular_path(&self) -> Option<&Path> {
        self.path().filter(|path| output_file::is_regular(path))
    }

    /// Opens an output that is not a regular file. Returns its name for messages, and its writer.
    pub fn stream(&self, has_colour: bool) -> Result<(String, Box<dyn Write + Send>)> {
        Ok(match self.path() {
            Some(device) => {
                // The console of Windows cannot be opened to append.
                let file = OpenOptions::new().write(true).append(!cfg!(windows)).open(device);
                (path_name(device), Box::new(file.with_context(|| format!("cannot open {}", path_name(device)))?))
            }
            None if has_colour => (STANDARD_OUTPUT.into(), Box::new(anstream::AutoStream::always(io::stdout()))),
            None => (STANDARD_OUTPUT.into(), Box::new(io::stdout())),
        })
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
            None => self.stream(false).map(|(name, writer)| Destination::Stream(name, writer))?,
        };
        Ok(Results { destination, on_terminal: false, said_probable: false })
    }
}

const STANDARD_OUTPUT: &str = "the output";

pub fn say_finished(path: &Path) {
    complain(&format!("this job has already finished, and {} is left as it is", path_name(path)));
}

impl Results {
    pub fn standard_output() -> Self {
        let destination = Destination::Stream(STANDARD_OUTPUT.into(), Box::new(io::stdout()));
        Self { destination, on_terminal: io::stdout().is_terminal(), said_probable: false }
    }

    pub fn write(&mut self, bytes: impl AsRef<[u8]>) -> Result<()> {
        let (name, writer) = match &mut self.destination {
            Destination::File(file) => return file.write(bytes.as_ref()),
            Destination::Stream(name, writer) => (name, writer),
        };
        let mut write = || writer.write_all(bytes.as_ref()).and_then(|()| writer.flush());
        if self.on_terminal { aside(write) } else { write() }.with_context(|| format!("cannot write {name}"))
    }

    /// Ends a command that has given all its answers.
    pub fn finish(self) -> Result<Status> {
        if let Destination::File(file) = self.destination {
            file.finish()?;
        }
        Ok(Status::Answered)
    }

    /// Prints a notice, once per run, if any of the results is only a probable prime.
    pub fn note_certainty(&mut self, found: &[Found]) {
        if found.iter().any(|found| found.verdict != Verdict::Prime) && !self.said_probable {
            self.said_probable = true;
            complain(
                "results above 3.3 * 10^24 are probable primes (Baillie-PSW); to prove one, run `primality prove`",
            );
        }
    }
}

/// The line that `test` would print.
pub fn finding_line(input: &str, finding: &Finding, shorten: bool) -> String {
    let mut line = Vec::new();
    Printer { shorten, ..Printer::default() }.write_text(input, finding, &mut line);
    String::from_utf8_lossy(&line).into_owned() + "\n"
}

/// One number a line.
pub fn word_lines(numbers: &[u64]) -> Vec<u8> {
    let mut lines = Vec::with_capacity(numbers.len() * 21);
    let mut digits = itoa::Buffer::new();
    for &number in numbers {
        lines.extend_from_slice(digits.format(number).as_bytes());
        lines.push(b'\n');
    }
    lines
}

/// A closed pipe ends a run quietly.
pub fn unless_pipe_closed(error: anyhow::Error) -> Result<Status> {
    let closed = error.downcast_ref::<io::Error>().is_some_and(is_closed_pipe);
    if closed { Ok(Status::Answered) } else { Err(error) }
}
