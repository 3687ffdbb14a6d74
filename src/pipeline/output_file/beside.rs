//! The names of the files that belong to an output.

use crate::runtime::number_checkpoint::NumberCheckpoints;
use crate::runtime::stored::with_suffix;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

pub struct Beside<'a>(pub &'a Path);

impl Beside<'_> {
    /// It exists while a job is unfinished.
    pub fn checkpoint(&self) -> PathBuf {
        with_suffix(self.0, ".checkpoint")
    }

    /// The states inside slow numbers.
    pub fn progress(&self) -> PathBuf {
        NumberCheckpoints::path_for(self.0)
    }

    /// The record of finished jobs. It is hidden, since it stays for good and scripts gather `part.*`.
    pub fn finished(&self) -> PathBuf {
        let mut name = OsString::from(".");
        name.push(self.0.file_name().unwrap_or_default());
        name.push(".finished");
        self.0.with_file_name(name)
    }

    /// Where a result is written until it is complete. No user's own file is likely to have this name.
    pub(super) fn draft(&self) -> PathBuf {
        with_suffix(&self.target(), ".primality-draft")
    }

    /// The file that the path leads to, which need not exist. A link is written through.
    pub(super) fn target(&self) -> PathBuf {
        const MOST_LINKS: usize = 40;
        let follow = |path: &PathBuf| Some(path.with_file_name("").join(path.read_link().ok()?));
        std::iter::successors(Some(self.0.to_owned()), follow).take(MOST_LINKS).last().expect("it has a start")
    }

    /// The paths that a run may write or delete on behalf of this output.
    pub(super) fn reserved_paths(&self) -> Vec<PathBuf> {
        let of_factors = self.checkpoint_suffixes().into_iter().map(|suffix| with_suffix(self.0, &suffix));
        let stored = [self.checkpoint(), self.progress(), self.finished()].into_iter().chain(of_factors);
        stored.flat_map(|path| [with_suffix(&path, ".draft"), path]).chain([self.draft()]).collect()
    }

    /// The suffixes of the checkpoints that exist. A proof has one for each large factor too.
    pub(super) fn checkpoint_suffixes(&self) -> Vec<String> {
        let checkpoint = self.checkpoint();
        if !checkpoint.exists() {
            return Vec::new();
        }
        let own = checkpoint.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let folder = self.0.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let of_factor = |entry: std::fs::DirEntry| {
            let name = entry.file_name();
            let digits = name.to_str()?.strip_prefix(&own)?.strip_prefix('.')?;
            (digits.len() == 16 && u64::from_str_radix(digits, 16).is_ok()).then(|| format!(".checkpoint.{digits}"))
        };
        let entries = folder.read_dir().into_iter().flatten().flatten();
        entries.filter_map(of_factor).chain([".checkpoint".into()]).collect()
    }

    /// The first of `FILE.~1~`, `FILE.~2~` and so on that is not taken by a file, by saved work or by a run.
    pub(super) fn free_backup(&self) -> PathBuf {
        let is_free = |path: &PathBuf| {
            [path.clone(), Beside(path).checkpoint(), Beside(path).progress(), Beside(path).draft()]
                .iter()
                .all(|it| it.symlink_metadata().is_err())
        };
        (1u64..).map(|number| with_suffix(self.0, &format!(".~{number}~"))).find(is_free).expect("numbers have no end")
    }
}
