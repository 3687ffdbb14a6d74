//! Files of our own that must survive a crash: named, versioned, checksummed and replaced atomically.
//!
//! Such a file is two lines: a JSON header with the format's name, its version and the XXH3 digest
//! of the second line, and then the content as JSON. A format may add a third line of its own.

use super::files;
use super::text::path_name;
use anyhow::{Context, Result, bail};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use xxhash_rust::xxh3::{Xxh3Default, xxh3_64};

pub trait Format: Serialize + DeserializeOwned {
    const NAME: &str;
    /// The version that is written. Versions count from 1.
    const VERSION: u32;

    /// Rewrites the content of an earlier `version` as that of the next. A format whose later
    /// versions only add fields with defaults has nothing to do.
    fn migrate(_version: u32, _content: &mut serde_json::Value) {}
}

/// Stored as hexadecimal text, since many JSON tools round large numbers.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Digest(pub u64);

impl From<Digest> for String {
    fn from(digest: Digest) -> Self {
        format!("{:016x}", digest.0)
    }
}

impl TryFrom<String> for Digest {
    type Error = std::num::ParseIntError;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        u64::from_str_radix(&text, 16).map(Self)
    }
}

/// For `#[serde(with)]`: a big integer as hexadecimal text.
pub mod hex {
    use num_bigint::BigUint;
    use serde::{Deserialize, Deserializer, Serializer, de};

    pub fn serialize<S: Serializer>(value: &BigUint, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&value.to_str_radix(16))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<BigUint, D::Error> {
        BigUint::parse_bytes(String::deserialize(deserializer)?.as_bytes(), 16)
            .ok_or_else(|| de::Error::custom("not hexadecimal"))
    }
}

#[derive(Serialize, Deserialize)]
struct Header {
    format: String,
    version: u32,
    digest: Digest,
}

/// Returns the number of bytes.
pub fn hash_all(mut stream: impl Read, hasher: &mut Xxh3Default) -> io::Result<u64> {
    let (mut buffer, mut total) = (vec![0; 1 << 16], 0);
    loop {
        match stream.read(&mut buffer)? {
            0 => return Ok(total),
            count => {
                hasher.update(&buffer[..count]);
                total += count as u64;
            }
        }
    }
}

pub fn hash_number(number: &num_bigint::BigUint, hasher: &mut Xxh3Default) {
    hasher.update(&number.bits().to_le_bytes());
    hasher.update(&number.to_bytes_le());
}

pub fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

/// The real file behind a path, following symbolic links, and the draft file in which its next content is written.
fn target_and_draft(path: &Path) -> (PathBuf, PathBuf) {
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let draft = with_suffix(&target, ".draft");
    (target, draft)
}

/// Leaves either the old file or the new one, whenever the program or the machine stops.
pub fn replace(path: &Path, bytes: &[u8]) -> Result<()> {
    let (target, draft) = target_and_draft(path);
    let write = || {
        let mut file = File::create(&draft)?;
        file.write_all(bytes)?;
        file.sync_all()?;
        files::rename(&draft, &target)
    };
    write().inspect_err(|_| drop(fs::remove_file(&draft))).with_context(|| format!("cannot write {}", path_name(path)))
}

/// Fails if [`replace`] would for want of access. It changes nothing.
pub fn check_replaceable(path: &Path) -> Result<()> {
    let (_, draft) = target_and_draft(path);
    File::create(&draft)
        .and_then(|_| files::remove(&draft))
        .with_context(|| format!("cannot write {}", path_name(path)))
}

pub fn save<T: Format>(path: &Path, content: &T) -> Result<()> {
    replace(path, to_text(content)?.as_bytes())
}

pub fn to_text<T: Format>(content: &T) -> Result<String> {
    let content = serde_json::to_string(content)?;
    let header = Header { format: T::NAME.into(), version: T::VERSION, digest: Digest(xxh3_64(content.as_bytes())) };
    Ok(format!("{}\n{content}\n", serde_json::to_string(&header)?))
}

/// `None` if there is no such file.
pub fn load<T: Format>(path: &Path) -> Result<Option<T>> {
    let name = path_name(path);
    let bytes = match fs::read(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
        outcome => outcome.with_context(|| format!("cannot read {name}"))?,
    };
    let damaged = || format!("{name} is damaged; delete it to start again");
    let mut lines = bytes.split(|&byte| byte == b'\n');
    let (header, content) = lines.next().zip(lines.next()).with_context(damaged)?;
    let header: Header = serde_json::from_slice(header).ok().with_context(damaged)?;
    if header.format != T::NAME {
        bail!("{name} is not a {}", T::NAME);
    }
    if header.version > T::VERSION {
        bail!("{name} has version {}, which needs a later release of primality", header.version);
    }
    let content = content.trim_ascii();
    if header.version == 0 || xxh3_64(content) != header.digest.0 {
        bail!(damaged());
    }
    let mut content: serde_json::Value = serde_json::from_slice(content).ok().with_context(damaged)?;
    for version in header.version..T::VERSION {
        T::migrate(version, &mut content);
    }
    serde_json::from_value(content).ok().map(Some).with_context(damaged)
}

/// Deletes a file if it is there, and the draft that a run killed in [`replace`] leaves.
pub fn remove(path: &Path) -> Result<()> {
    let (_, draft) = target_and_draft(path);
    for file in [&draft, path] {
        if file.symlink_metadata().is_ok() {
            files::remove(file).with_context(|| format!("cannot delete {}", path_name(file)))?;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    struct Counter<const VERSION: u32> {
        count: u64,
    }

    /// Version 2 counts in tenths, and version 3 counts from 1.
    impl<const VERSION: u32> Format for Counter<VERSION> {
        const NAME: &str = "counter";
        const VERSION: u32 = VERSION;

        fn migrate(version: u32, content: &mut serde_json::Value) {
            let count = content["count"].as_u64().unwrap();
            content["count"] = if version == 1 { 10 * count } else { count + 1 }.into();
        }
    }

    #[test]
    fn a_draft_is_removed_with_its_file() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("counter");
        save(&path, &Counter::<1> { count: 7 }).unwrap();
        fs::write(folder.path().join("counter.draft"), "half").unwrap();
        remove(&path).unwrap();
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
    }

    #[test]
    fn earlier_versions_are_migrated_and_later_ones_refused() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("counter");
        save(&path, &Counter::<1> { count: 7 }).unwrap();
        assert_eq!(load(&path).unwrap(), Some(Counter::<3> { count: 71 }));
        save(&path, &Counter::<2> { count: 7 }).unwrap();
        assert_eq!(load(&path).unwrap(), Some(Counter::<2> { count: 7 }));
        assert_eq!(load(&path).unwrap(), Some(Counter::<3> { count: 8 }));
        assert!(load::<Counter<1>>(&path).unwrap_err().to_string().contains("later release"));
    }
}
