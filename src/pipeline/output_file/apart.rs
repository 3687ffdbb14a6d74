//! Keeps the files of one run from overwriting each other.

use super::beside::Beside;
use super::claim::is_regular;
use crate::input::Source;
use crate::runtime::text::path_name;
use anyhow::{Result, bail};
use same_file::Handle;
use std::path::{Path, PathBuf};

/// Refuses outputs that would overwrite an input, another output, or the saved state of an output. `None` stands for
/// standard output.
pub fn check_apart(inputs: &[Source], outputs: &[Option<&Path>]) -> Result<()> {
    for (index, &output) in outputs.iter().enumerate() {
        let name = || output.map_or("standard output".into(), path_name);
        if inputs.iter().filter_map(handle_of_input).any(|input| Some(input) == handle_of_output(output)) {
            bail!("{} is also an input; write to another file", name());
        }
        if let Some(other) = outputs[..index].iter().find(|&&other| overlap(output, other)) {
            bail!("{} is named for two outputs; give each output its own file", other.map_or_else(name, path_name));
        }
    }
    for owner in outputs.iter().flatten().filter(|path| is_regular(path)) {
        for reserved in Beside(owner).reserved_paths() {
            let is_input = |input: Handle| Some(input) == handle_of_output(Some(&reserved));
            let is_written = outputs.iter().any(|&output| overlap(output, Some(&reserved)));
            if is_written || reserved.exists() && inputs.iter().filter_map(handle_of_input).any(is_input) {
                bail!(
                    "{} is also an input or an output, but it is needed for the saved state of {}; use another name",
                    path_name(&reserved),
                    path_name(owner)
                );
            }
        }
    }
    Ok(())
}

fn handle_of_input(input: &Source) -> Option<Handle> {
    match input {
        Source::File(path) => handle_of_output(Some(path)),
        Source::StandardInput => Handle::stdin().ok(),
        Source::Argument { .. } => None,
    }
}

/// `None` unless the output leads to a regular file that exists.
fn handle_of_output(output: Option<&Path>) -> Option<Handle> {
    let is_file = |handle: &Handle| handle.as_file().metadata().is_ok_and(|metadata| metadata.is_file());
    match output {
        Some(path) => path.is_file().then(|| Handle::from_path(path).ok()).flatten(),
        None => Handle::stdout().ok().filter(is_file),
    }
}

/// Whether a write to one output could destroy what the other holds. Two streams may share their destination.
fn overlap(first: Option<&Path>, second: Option<&Path>) -> bool {
    if !first.is_some_and(is_regular) && !second.is_some_and(is_regular) {
        return false;
    }
    let have_one_name = first.and_then(full_name).is_some_and(|name| Some(name) == second.and_then(full_name));
    have_one_name || handle_of_output(first).is_some_and(|handle| Some(handle) == handle_of_output(second))
}

/// The path without any links, for a file that need not exist.
fn full_name(path: &Path) -> Option<PathBuf> {
    let target = std::path::absolute(Beside(path).target()).ok()?;
    Some(target.parent()?.canonicalize().ok()?.join(target.file_name()?))
}
