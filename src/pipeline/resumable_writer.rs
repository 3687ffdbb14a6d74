//! Writes one file of a job line by line, and keeps track of what a checkpoint needs to know about it.

use super::output_file::OutputFile;
use super::saved_file::{Extent, LatestWrite, LineCounts, SavedFile};
use crate::runtime::stored::{self, Digest};
use anyhow::{Context, Result};
use std::borrow::Cow;
use std::fs::File;
use std::io::{BufRead, BufReader, Write};
use std::ops::Range;
use xxhash_rust::xxh3::{Xxh3Default, xxh3_64};

pub struct ResumableWriter {
    output: OutputFile,
    file: File,
    /// The hasher has read the whole file.
    hasher: Xxh3Default,
    saved: SavedFile,
}

/// Adds the lines in a range of the file to the counts.
pub fn count_lines(file: &OutputFile, range: Range<u64>, counts: &mut LineCounts) -> Result<()> {
    for line in BufReader::new(file.read_range(range)?).split(b'\n') {
        *counts.entry(Digest(xxh3_64(&line?))).or_default() += 1;
    }
    Ok(())
}

impl ResumableWriter {
    /// Cuts the file to this length, and writes from there.
    pub fn at(mut output: OutputFile, length: u64, appended_at: u64, written_ahead: LineCounts) -> Result<Self> {
        let mut hasher = Xxh3Default::new();
        let bytes = stored::hash_all(output.read(length)?, &mut hasher)?;
        let saved = SavedFile { extent: Extent { bytes, digest: Digest(hasher.digest()) }, appended_at, written_ahead };
        let ends_within_line = bytes > 0 && Some(bytes) == output.length() && output.ends_within_line();
        let mut writer = Self { file: output.open_at(bytes)?, output, hasher, saved };
        if ends_within_line {
            writer.write_bytes(b"\n", &mut |_| Ok(()))?;
        }
        Ok(writer)
    }

    pub fn output(&self) -> &OutputFile {
        &self.output
    }

    /// `announce` must record the write, which happens afterwards.
    pub fn write(&mut self, lines: &[u8], announce: &mut dyn FnMut(LatestWrite) -> Result<()>) -> Result<()> {
        let lines = self.without_lines_written_ahead(lines);
        if lines.is_empty() { Ok(()) } else { self.write_bytes(&lines, announce) }
    }

    fn without_lines_written_ahead<'a>(&mut self, lines: &'a [u8]) -> Cow<'a, [u8]> {
        let counts = &mut self.saved.written_ahead;
        if counts.is_empty() {
            return lines.into();
        }
        let mut new_lines = Vec::new();
        for line in lines.split_inclusive(|&byte| byte == b'\n') {
            let digest = Digest(xxh3_64(line.strip_suffix(b"\n").unwrap_or(line)));
            match counts.remove(&digest) {
                None => new_lines.extend_from_slice(line),
                Some(count) => counts.extend((count > 1).then(|| (digest, count - 1))),
            }
        }
        new_lines.into()
    }

    fn write_bytes(&mut self, bytes: &[u8], announce: &mut dyn FnMut(LatestWrite) -> Result<()>) -> Result<()> {
        let before = self.saved.extent;
        self.hasher.update(bytes);
        let after = Extent { bytes: before.bytes + bytes.len() as u64, digest: Digest(self.hasher.digest()) };
        announce(LatestWrite { before, after })?;
        if let Err(error) = self.file.write_all(bytes) {
            // A full disk may have taken a part of the bytes, which a later run could not recognise as ours.
            if self.file.set_len(before.bytes).is_ok() {
                let _ = announce(LatestWrite { before, after: before });
            }
            return Err(error).with_context(|| self.output.cannot_write());
        }
        self.saved.extent = after;
        Ok(())
    }

    /// Brings the file to the disk.
    pub fn sync(&self) -> Result<SavedFile> {
        self.file.sync_data().with_context(|| self.output.cannot_write())?;
        Ok(self.saved.clone())
    }
}
