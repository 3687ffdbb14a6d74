//! The folder of `--certificates`. A file in it appears whole or not at all, and never takes the place of another.

use super::access;
use crate::arith::integer::decimal;
use crate::runtime::files::{self, Opening};
use crate::runtime::text::path_name;
use anyhow::{Context, Result};
use num_bigint::BigUint;
use sha3::{Digest, Sha3_256};
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

const EXTENSIONS: [&str; 2] = ["primo", "json"];
/// A longer number is named by so many of its first digits, and a digest.
const MOST_NAMED_DIGITS: usize = 100;
const FIRST_DIGITS: usize = 20;

pub struct CertificateFolder {
    path: PathBuf,
    /// Whether the primes are secrets, which neither the names nor the permissions of the files may reveal.
    is_private: bool,
    drafts: AtomicU64,
}

impl CertificateFolder {
    /// Creates the folder, and fails now if it cannot be written to.
    pub fn open(path: &Path, is_private: bool) -> Result<Self> {
        let folder = Self { path: path.into(), is_private, drafts: 0.into() };
        let tried = fs::create_dir_all(path).and_then(|()| files::remove(&folder.write_draft("")?));
        tried.with_context(|| format!("cannot write certificates to the folder {}", path_name(path)))?;
        Ok(folder)
    }

    /// The name of a number's files, without an extension.
    pub fn name_for(&self, n: &BigUint) -> String {
        let digest =
            || Sha3_256::digest(n.to_bytes_be())[..8].iter().map(|byte| format!("{byte:02x}")).collect::<String>();
        if self.is_private {
            return format!("{}-bits-{}", n.bits(), digest());
        }
        match decimal::print(n) {
            digits if digits.len() <= MOST_NAMED_DIGITS => digits,
            digits => format!("{}-{}-digits-{}", &digits[..FIRST_DIGITS], digits.len(), digest()),
        }
    }

    /// `NAME.json`, and then `NAME.2.json` and so on.
    fn paths(&self, name: &str, extension: &str) -> impl Iterator<Item = PathBuf> {
        (1u64..).map(move |number| match number {
            1 => self.path.join(format!("{name}.{extension}")),
            _ => self.path.join(format!("{name}.{number}.{extension}")),
        })
    }

    /// The files that have this name already. They may hold anything.
    pub fn existing(&self, name: &str) -> impl Iterator<Item = PathBuf> {
        EXTENSIONS.into_iter().flat_map(move |extension| self.paths(name, extension).take_while(|path| is_taken(path)))
    }

    /// A draft is hidden, so that `verify` passes over one that a killed run has left.
    fn write_draft(&self, text: &str) -> io::Result<PathBuf> {
        let new_path =
            || self.path.join(format!(".{}-{}.primality-draft", std::process::id(), self.drafts.fetch_add(1, Relaxed)));
        let path = std::iter::repeat_with(new_path).find(|path| !is_taken(path)).expect("numbers have no end");
        let mut file =
            files::open_locked(&path, if self.is_private { Opening::CreatingPrivate } else { Opening::Creating })?;
        let mut write = || {
            if self.is_private {
                access::make_private(&file, &path)?;
            }
            file.write_all(text.as_bytes())?;
            file.sync_all()
        };
        let written = write();
        drop(file);
        written.inspect_err(|_| drop(files::remove(&path))).map(|()| path)
    }

    /// Returns the path of the new file.
    pub fn add(&self, name: &str, certificate: &str) -> Result<PathBuf> {
        let extension = EXTENSIONS[usize::from(certificate.starts_with('{'))];
        let add = || {
            let draft = self.write_draft(certificate)?;
            // Unlike a rename, a link fails if another run has just taken the name. But some file systems have no
            // links.
            let publish = |path: PathBuf| match fs::hard_link(&draft, &path) {
                Ok(()) => Some(Ok(path)),
                Err(_) if is_taken(&path) => None,
                Err(_) => Some(files::rename(&draft, &path).map(|()| path)),
            };
            let published = self.paths(name, extension).find_map(publish).expect("numbers have no end");
            let _ = files::remove(&draft);
            published
        };
        add().with_context(|| format!("cannot write a certificate to the folder {}", path_name(&self.path)))
    }
}

fn is_taken(path: &Path) -> bool {
    path.symlink_metadata().is_ok()
}
