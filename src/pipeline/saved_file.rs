//! What a checkpoint knows about each file that its job writes.

use super::output_file::OutputFile;
use crate::runtime::stored::{self, Digest};
use anyhow::Result;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use xxhash_rust::xxh3::Xxh3Default;

/// What a job writes to a file.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Role {
    Results,
    Composites,
    Factors,
    /// This file is written whole, when the search ends.
    Remaining,
}

/// The start of a file: its length and its digest.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Extent {
    pub bytes: u64,
    pub digest: Digest,
}

impl Extent {
    pub fn of(content: &[u8]) -> Self {
        Self { bytes: content.len() as u64, digest: Digest(xxhash_rust::xxh3::xxh3_64(content)) }
    }

    pub fn is_start_of(self, file: &OutputFile) -> Result<bool> {
        let mut hasher = Xxh3Default::new();
        let length = stored::hash_all(file.read(self.bytes)?, &mut hasher)?;
        Ok(length == self.bytes && Digest(hasher.digest()) == self.digest)
    }
}

/// How often each line occurs, by its digest.
pub type LineCounts = BTreeMap<Digest, u64>;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct SavedFile {
    /// The file at the checkpoint.
    #[serde(flatten)]
    pub extent: Extent,
    /// The job wrote every byte of the extent from here on.
    pub appended_at: u64,
    /// Lines that the file holds already, and that the job must leave out when it produces them again.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub written_ahead: LineCounts,
}

impl SavedFile {
    pub fn whole(content: &[u8]) -> Self {
        Self { extent: Extent::of(content), appended_at: 0, written_ahead: LineCounts::new() }
    }
}

/// The file before and after the job's latest write. This is recorded first, so the write may not have happened.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct LatestWrite {
    pub before: Extent,
    pub after: Extent,
}

/// Who wrote the bytes that follow a checkpoint.
#[derive(Clone, Copy)]
pub enum Tail {
    /// The job wrote all of them, if there are any.
    Own,
    /// The job wrote up to this offset, and someone else wrote the rest.
    ForeignFrom(u64),
    /// The job wrote up to this offset, and may have written more.
    UnknownFrom(u64),
}

impl SavedFile {
    /// `None` if the file no longer starts as it did. Earlier releases did not record their latest write.
    pub fn tail_of(&self, file: &OutputFile, latest: Option<LatestWrite>) -> Result<Option<Tail>> {
        if !self.extent.is_start_of(file)? {
            return Ok(None);
        }
        let (own_end, is_certain) = match latest {
            Some(LatestWrite { after, .. }) if after.is_start_of(file)? => (after.bytes, true),
            Some(LatestWrite { before, .. }) if before.is_start_of(file)? => (before.bytes, false),
            _ => (self.extent.bytes, false),
        };
        Ok(Some(if own_end == file.length().unwrap_or(0) {
            Tail::Own
        } else if is_certain {
            Tail::ForeignFrom(own_end)
        } else {
            Tail::UnknownFrom(own_end)
        }))
    }
}
