//! The values that a power passes through, in a file of their own until its proof is made.
//!
//! The file has one line, a byte with the depth, and a slot for each point after the start: its value and a digest.

use super::statement::Statement;
use crate::runtime::files::{self, Opening};
use num_bigint::BigUint;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use xxhash_rust::xxh3::xxh3_64_with_seed;

const FIRST_LINE: &[u8] = b"primality power points 1\n";
const DIGEST_BYTES: usize = size_of::<u64>();

pub struct PointFile {
    path: PathBuf,
    file: File,
    /// The digest of the test, so that a point saved by another test is never accepted.
    digest: u64,
}

impl PointFile {
    /// Opens the file and holds its lock, keeping whatever an earlier run has saved.
    pub fn open(path: &Path, digest: u64) -> io::Result<Self> {
        let file = files::open_locked(path, Opening::Creating).map_err(|error| match error.kind() {
            ErrorKind::WouldBlock => io::Error::other("another test of this number is already making the proof"),
            _ => error,
        })?;
        Ok(Self { path: path.into(), file, digest })
    }

    /// The depth that an earlier run stored in the file, if any.
    pub fn depth(&mut self) -> Option<u32> {
        let mut start = [0; FIRST_LINE.len() + 1];
        self.file.rewind().and_then(|()| self.file.read_exact(&mut start)).ok()?;
        Some(start.strip_prefix(FIRST_LINE)?[0].into())
    }

    pub fn start_afresh(&mut self, depth: u32) -> io::Result<()> {
        self.file.set_len(0)?;
        self.file.rewind()?;
        self.file.write_all(&[FIRST_LINE, &[depth as u8]].concat())
    }

    fn seek_slot(&mut self, statement: &Statement, point: usize) -> io::Result<u64> {
        let slot_bytes = (statement.residue_bytes() + DIGEST_BYTES) as u64;
        self.file.seek(SeekFrom::Start(FIRST_LINE.len() as u64 + 1 + (point as u64 - 1) * slot_bytes))
    }

    fn digest_of(&self, statement: &Statement, point: usize, bytes: &[u8]) -> [u8; DIGEST_BYTES] {
        xxh3_64_with_seed(bytes, self.digest ^ statement.bits_left(point)).to_le_bytes()
    }

    pub fn write(&mut self, statement: &Statement, point: usize, value: &BigUint) -> io::Result<()> {
        let bytes = statement.to_bytes(value);
        self.seek_slot(statement, point)?;
        self.file.write_all(&bytes)?;
        self.file.write_all(&self.digest_of(statement, point, &bytes))
    }

    /// `None` if it is missing or damaged.
    pub fn read(&mut self, statement: &Statement, point: usize) -> Option<BigUint> {
        let mut slot = vec![0; statement.residue_bytes() + DIGEST_BYTES];
        self.seek_slot(statement, point).and_then(|_| self.file.read_exact(&mut slot)).ok()?;
        let (bytes, digest) = slot.split_at(statement.residue_bytes());
        let is_intact = digest == self.digest_of(statement, point, bytes);
        is_intact.then(|| BigUint::from_bytes_le(bytes)).filter(|value| value < &statement.modulus)
    }

    /// A file that stays behind does no harm, and the next test of its number takes it over.
    pub fn delete(self) {
        let _ = fs::remove_file(&self.path);
    }
}
