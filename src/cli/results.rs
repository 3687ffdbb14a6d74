//! Where the commands that print lines of numbers write them.

use super::console::{aside, complain};
use super::status::Status;
use crate::arith::integer::decimal;
use crate::output::Printer;
use crate::primes::Found;
use crate::runtime::text::path_name;
use crate::verdict::{Finding, Verdict};
use anyhow::{Context, Result};
use std::fs::{File, OpenOptions};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct OutputFlag {
    /// Write the results to a file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub struct Results {
    name: String,
    writer: Box<dyn Write>,
    /// A progress bar would mix with results that go to the terminal.
    pub on_terminal: bool,
    said_probable: bool,
}

impl OutputFlag {
    pub fn path(&self) -> Option<&Path> {
        self.output.as_deref().filter(|path| *path != Path::new("-"))
    }

    pub fn open(&self) -> Result<Results> {
        self.open_with(|path| File::create(path))
    }

    /// The file is readable by its owner only, before anything is written to it.
    pub fn open_private(&self) -> Result<Results> {
        self.open_with(|path| {
            let mut options = OpenOptions::new();
            #[cfg(unix)]
            std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
            let file = options.write(true).create(true).truncate(false).open(path)?;
            if file.metadata()?.is_file() {
                #[cfg(unix)]
                file.set_permissions(std::os::unix::fs::PermissionsExt::from_mode(0o600))?;
                file.set_len(0)?;
            }
            Ok(file)
        })
    }

    fn open_with(&self, open: impl FnOnce(&Path) -> io::Result<File>) -> Result<Results> {
        let Some(path) = self.path() else { return Ok(Results::standard_output()) };
        let name = path_name(path);
        let file = open(path).with_context(|| format!("cannot open {name}"))?;
        Ok(Results { name, writer: Box::new(file), on_terminal: false, said_probable: false })
    }
}

impl Results {
    pub fn standard_output() -> Self {
        Self {
            name: "the output".into(),
            writer: Box::new(io::stdout()),
            on_terminal: io::stdout().is_terminal(),
            said_probable: false,
        }
    }

    pub fn write(&mut self, bytes: impl AsRef<[u8]>) -> Result<()> {
        let mut write = || self.writer.write_all(bytes.as_ref()).and_then(|()| self.writer.flush());
        if self.on_terminal { aside(write) } else { write() }.with_context(|| format!("cannot write {}", self.name))
    }

    /// The line that `test` would print.
    pub fn write_finding(&mut self, input: &str, finding: &Finding) -> Result<()> {
        let mut line = Vec::new();
        Printer { shorten: self.on_terminal, ..Printer::default() }.write_text(input, finding, &mut line);
        line.push(b'\n');
        self.write(line)
    }

    /// Says once if any of them is not proved.
    pub fn note_certainty(&mut self, found: &[Found]) {
        if found.iter().any(|found| found.verdict != Verdict::Prime) && !self.said_probable {
            self.said_probable = true;
            complain("results above 3.3 * 10^24 are probable primes (Baillie-PSW); `primality prove` can prove one");
        }
    }

    pub fn write_found(&mut self, found: &[Found]) -> Result<()> {
        self.note_certainty(found);
        self.write(found.iter().map(|found| decimal::print(&found.value) + "\n").collect::<String>())
    }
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
    let closed = error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe);
    if closed { Ok(Status::Answered) } else { Err(error) }
}
