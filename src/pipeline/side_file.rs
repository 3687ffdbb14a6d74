//! A further file that a search writes as it goes. The checkpoint of the main output says how much of it counts.

use super::checkpoint::Extent;
use super::output_file::OutputFile;
use crate::runtime::stored::{self, Digest};
use anyhow::{Context, Result, anyhow};
use std::fs::File;
use std::io::Write;
use xxhash_rust::xxh3::Xxh3Default;

/// What a run that starts afresh does with what the file holds.
#[derive(Clone, Copy, PartialEq)]
pub enum OldContent {
    Overwritten,
    SetAside,
    Kept,
}

pub struct SideFile {
    name: String,
    writer: Box<dyn Write + Send>,
    /// `None` for a stream.
    claim: Option<(OutputFile, File)>,
    hasher: Xxh3Default,
    bytes: u64,
}

impl SideFile {
    pub fn stream(name: String, writer: Box<dyn Write + Send>) -> Self {
        Self { name, writer, claim: None, hasher: Xxh3Default::new(), bytes: 0 }
    }

    fn cut_at(mut output: OutputFile, bytes: u64, hasher: Xxh3Default) -> Result<Self> {
        let file = output.open_at(bytes)?;
        Ok(Self {
            name: output.name(),
            writer: Box::new(file.try_clone()?),
            claim: Some((output, file)),
            hasher,
            bytes,
        })
    }

    pub fn resumed(output: OutputFile, extent: Extent) -> Result<Self> {
        let refusal =
            || anyhow!("cannot resume: {} has been changed; to start again, leave out --resume", output.name());
        let hasher = output.hasher_after(extent)?.ok_or_else(refusal)?;
        Self::cut_at(output, extent.bytes, hasher)
    }

    pub fn afresh(mut output: OutputFile, old_content: OldContent) -> Result<Self> {
        match old_content {
            OldContent::Overwritten => output.set_aside_unfinished_job(0)?,
            OldContent::SetAside => output.set_aside_results(true, 0)?,
            OldContent::Kept => {}
        }
        let mut hasher = Xxh3Default::new();
        let kept =
            stored::hash_all(output.read(if old_content == OldContent::Kept { u64::MAX } else { 0 })?, &mut hasher)?;
        let lacks_line_end = kept > 0 && output.ends_within_line();
        let mut file = Self::cut_at(output, kept, hasher)?;
        file.write(if lacks_line_end { b"\n" } else { b"" }).map(|()| file)
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.hasher.update(bytes);
        self.bytes += bytes.len() as u64;
        self.writer.write_all(bytes).and_then(|()| self.writer.flush()).with_context(|| self.cannot_write())
    }

    /// Brings it to the disk.
    pub fn sync(&self) -> Result<Extent> {
        self.claim.iter().try_for_each(|(_, file)| file.sync_data()).with_context(|| self.cannot_write())?;
        Ok(Extent { bytes: self.bytes, digest: Digest(self.hasher.digest()) })
    }

    fn cannot_write(&self) -> String {
        format!("cannot write {}", self.name)
    }
}
