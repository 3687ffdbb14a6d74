//! The files and folders that `audit` is given, read into one list.

use crate::audit::envelope::Envelope;
use crate::audit::object::Object;
use crate::input::Source;
use crate::input::objects::{self, Contents, FoundObject};
use crate::runtime::sort::SharedSort;
use crate::runtime::text::{has_key_material, path_name};
use std::collections::HashSet;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A key or group, or something that cannot be read.
pub struct Item {
    pub file: Arc<str>,
    pub line: Option<u64>,
    pub is_alone_in_file: bool,
    pub envelope: Arc<Envelope>,
    pub object: Result<Arc<Object>, String>,
}

impl Item {
    pub fn place(&self) -> String {
        match self.line {
            Some(line) if !self.is_alone_in_file => format!("{}:{line}", self.file),
            _ => self.file.to_string(),
        }
    }
}

/// Why a file in a folder, or a part of any file, has not been audited.
#[derive(Clone, Copy, PartialEq)]
pub enum Skip {
    NoKey,
    /// Opening a pipe or a device could wait for ever.
    NotRegular,
    Compressed,
    DanglingLink,
}

impl Skip {
    pub fn words(self) -> &'static str {
        match self {
            Self::NoKey => "no key or group was found",
            Self::NotRegular => "it is not a regular file",
            Self::Compressed => "it has compressed data that was not searched; unpack it to audit any keys in it",
            Self::DanglingLink => "it is a link to a file that does not exist",
        }
    }

    pub fn may_hide_keys(self) -> bool {
        matches!(self, Self::Compressed | Self::DanglingLink)
    }
}

#[derive(Default)]
pub struct KeyFiles {
    pub items: Vec<Item>,
    pub sources: Vec<Source>,
    pub skipped: Vec<(Arc<str>, Skip)>,
    /// The folders already read. A symbolic link could lead back to one of them.
    folders: HashSet<PathBuf>,
}

impl KeyFiles {
    pub fn read(paths: &[PathBuf]) -> Self {
        let mut files = Self::default();
        for path in paths {
            if path == Path::new("-") {
                files.add(Source::StandardInput, "stdin", objects::read(Box::new(io::stdin())), true);
            } else {
                files.read_path(path, true);
            }
        }
        files
    }

    fn read_path(&mut self, path: &Path, is_named: bool) {
        let outcome = match path.metadata() {
            Ok(metadata) if metadata.is_dir() => match self.read_folder(path) {
                Ok(()) => return,
                Err(error) => Err(error),
            },
            Ok(metadata) if !metadata.is_file() && !is_named => return self.skip(path, Skip::NotRegular),
            Err(error) if error.kind() == io::ErrorKind::NotFound && !is_named => {
                return self.skip(path, Skip::DanglingLink);
            }
            // `audit "$KEY"` is an easy mistake to make, and its message must not show the key.
            Err(_) if is_named && has_key_material(&path.to_string_lossy()) => {
                let cause = io::Error::other("no such file, and this looks like a key itself; pipe a key in instead");
                return self.add(Source::File(path.into()), "argument", Err(cause), is_named);
            }
            _ => File::open(path).and_then(|file| objects::read(Box::new(file))),
        };
        self.add(Source::File(path.into()), &path_name(path), outcome, is_named);
    }

    fn skip(&mut self, path: &Path, reason: Skip) {
        self.skipped.push((path_name(path).into(), reason));
    }

    fn read_folder(&mut self, folder: &Path) -> io::Result<()> {
        if self.folders.insert(folder.canonicalize()?) {
            let mut paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
            paths.shared_sort();
            paths.iter().for_each(|path| self.read_path(path, false));
        }
        Ok(())
    }

    fn add(&mut self, source: Source, name: &str, outcome: io::Result<Contents>, is_named: bool) {
        let file: Arc<str> = name.into();
        let is_compressed = outcome.as_ref().is_ok_and(|contents| contents.has_compressed_data);
        let cause = match outcome {
            Ok(Contents { objects, .. }) if !objects.is_empty() => {
                let is_alone_in_file = objects.len() == 1;
                self.items.extend(objects.into_iter().map(|FoundObject { line, object, envelope }| {
                    let object = object.and_then(Object::within_size_limit).map(Arc::new).map_err(String::from);
                    Item { file: file.clone(), line: Some(line), is_alone_in_file, envelope: envelope.into(), object }
                }));
                self.skipped.extend(is_compressed.then_some((file, Skip::Compressed)));
                return self.sources.push(source);
            }
            Ok(_) if !is_named => {
                return self.skipped.push((file, if is_compressed { Skip::Compressed } else { Skip::NoKey }));
            }
            Ok(_) if is_compressed => Skip::Compressed.words().into(),
            Ok(_) => "found no key or group; expected a key, a certificate, or Diffie-Hellman or DSA parameters".into(),
            Err(error) => error.to_string(),
        };
        self.items.push(Item {
            file,
            line: None,
            is_alone_in_file: true,
            envelope: Arc::default(),
            object: Err(cause),
        });
        self.sources.push(source);
    }
}
