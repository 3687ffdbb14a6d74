//! An output that is not a regular file: standard output, a pipe or a device.

use crate::runtime::text::path_name;
use anyhow::{Context, Result};
use same_file::Handle;
use std::fs::OpenOptions;
use std::io::{self, Write};
use std::path::Path;

pub struct Stream {
    name: String,
    writer: Box<dyn Write + Send>,
}

impl Stream {
    pub fn standard_output(has_colour: bool) -> Self {
        let writer: Box<dyn Write + Send> =
            if has_colour { Box::new(anstream::AutoStream::always(io::stdout())) } else { Box::new(io::stdout()) };
        Self { name: "the output".into(), writer }
    }

    /// `None` stands for standard output.
    pub fn open(device: Option<&Path>, has_colour: bool) -> Result<Self> {
        let Some(device) = device else { return Ok(Self::standard_output(has_colour)) };
        // Two handles of one regular file would each write at an offset of their own.
        if device.is_file() && Handle::from_path(device).ok() == Handle::stdout().ok() {
            return Ok(Self::standard_output(has_colour));
        }
        // The console of Windows cannot be opened to append.
        let file = OpenOptions::new().write(true).append(!cfg!(windows)).open(device);
        let name = path_name(device);
        Ok(Self { writer: Box::new(file.with_context(|| format!("cannot open {name}"))?), name })
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        let written = self.writer.write_all(bytes).and_then(|()| self.writer.flush());
        written.with_context(|| format!("cannot write {}", self.name))
    }
}
