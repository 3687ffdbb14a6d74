//! The shells of Windows leave `*` and `?` for the program to expand.
//!
//! Only arguments that name files are expanded, since `2*3` must never become a file called `2023`.

use glob::MatchOptions;
use std::path::{Path, PathBuf};

/// The files that a name stands for, in order. That is the name itself if none matches, and always on Unix.
pub fn expand(name: &Path) -> Vec<PathBuf> {
    let matches = name.to_str().filter(|text| cfg!(windows) && text.contains(['*', '?'])).map(matching);
    matches.filter(|paths| !paths.is_empty()).unwrap_or_else(|| vec![name.into()])
}

pub fn expand_all(names: &[PathBuf]) -> Vec<PathBuf> {
    names.iter().flat_map(|name| expand(name)).collect()
}

fn matching(pattern: &str) -> Vec<PathBuf> {
    // As on Unix, the hidden record beside an output is left out.
    let options = MatchOptions { case_sensitive: false, require_literal_leading_dot: true, ..MatchOptions::new() };
    // On Windows, `[` is an ordinary character in a pattern.
    let Ok(paths) = glob::glob_with(&pattern.replace('[', "[[]"), options) else { return Vec::new() };
    // A folder that cannot be read stays in the list, and so gets its error.
    paths.map(|outcome| outcome.unwrap_or_else(|error| error.path().into())).collect()
}
