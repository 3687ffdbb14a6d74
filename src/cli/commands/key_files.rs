//! The files and folders that `audit` is given, read into one list.

use crate::audit::object::Object;
use crate::input::Source;
use crate::input::objects::{self, FoundObject, Unread};
use crate::runtime::sort::SharedSort;
use crate::runtime::text::path_name;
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
    pub is_in_certificate: bool,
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

#[derive(Default)]
pub struct KeyFiles {
    pub items: Vec<Item>,
    pub sources: Vec<Source>,
    /// The files in folders that hold no key.
    pub keyless: u64,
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
                Err(error) => Err(Unread::Failed(error)),
            },
            // Opening a pipe or a device could wait for ever, and a broken link holds nothing.
            Ok(metadata) if !metadata.is_file() && !is_named => Ok(Vec::new()),
            Err(error) if error.kind() == io::ErrorKind::NotFound && !is_named => Ok(Vec::new()),
            _ => File::open(path).map_err(Unread::Failed).and_then(|file| objects::read(Box::new(file))),
        };
        self.add(Source::File(path.into()), &path_name(path), outcome, is_named);
    }

    fn read_folder(&mut self, folder: &Path) -> io::Result<()> {
        if self.folders.insert(folder.canonicalize()?) {
            let mut paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
            paths.shared_sort();
            paths.iter().for_each(|path| self.read_path(path, false));
        }
        Ok(())
    }

    fn add(&mut self, source: Source, name: &str, outcome: Result<Vec<FoundObject>, Unread>, is_named: bool) {
        let file: Arc<str> = name.into();
        let cause = match outcome {
            Ok(entries) if !entries.is_empty() => {
                let is_alone_in_file = entries.len() == 1;
                self.items.extend(entries.into_iter().map(|FoundObject { line, object, is_in_certificate }| {
                    let object = object.and_then(Object::within_size_limit).map(Arc::new).map_err(String::from);
                    Item { file: file.clone(), line: Some(line), is_alone_in_file, is_in_certificate, object }
                }));
                return self.sources.push(source);
            }
            Ok(_) | Err(Unread::Foreign(_)) if !is_named => return self.keyless += 1,
            Ok(_) => "found no key or group; expected a key, a certificate, or Diffie-Hellman or DSA parameters".into(),
            Err(Unread::Foreign(error) | Unread::Failed(error)) => error.to_string(),
        };
        self.items.push(Item {
            file,
            line: None,
            is_alone_in_file: true,
            is_in_certificate: false,
            object: Err(cause),
        });
        self.sources.push(source);
    }
}
