//! Which arguments of `test` are numbers and which are files.

use crate::cli::wildcards;
use crate::expression::{self, is_operator, is_sign};
use crate::input::Source;
use crate::runtime::sort::SharedSort;
use crate::runtime::text::{excerpt, path_name};
use anyhow::{Context, Result, bail};
use std::ffi::OsString;
use std::io::{IsTerminal, stdin};
use std::path::{Path, PathBuf};

/// Merges the arguments and the `--file` names in command-line order. Each comes with its position there.
pub fn in_order(arguments: Vec<(usize, OsString)>, files: Vec<(usize, PathBuf)>) -> Result<Vec<Source>> {
    let texts: Vec<String> = arguments.iter().map(|(_, argument)| argument.to_string_lossy().trim().into()).collect();
    refuse_split_expression(&texts)?;
    let of_path = |path: PathBuf| if path == Path::new("-") { Source::StandardInput } else { Source::File(path) };
    let mut sources: Vec<(usize, Source)> = Vec::new();
    for (place, name) in files {
        sources.extend(wildcards::expand(&name).into_iter().map(|path| (place, of_path(path))));
    }
    for (((place, argument), text), position) in arguments.into_iter().zip(texts).zip(1..) {
        let paths = (!expression::is_number(&text)).then(|| wildcards::expand(argument.as_ref()));
        match paths.filter(|paths| text == "-" || paths[0].exists() || looks_like_file(&text)) {
            Some(paths) => sources.extend(paths.into_iter().map(|path| (place, of_path(path)))),
            None => sources.push((place, Source::Argument { text, position })),
        }
    }
    sources.shared_sort_by_key(|&(place, _)| place);
    let sources: Vec<Source> = sources.into_iter().map(|(_, source)| source).collect();
    sources.iter().try_for_each(check_readable)?;
    Ok(if sources.is_empty() { vec![Source::StandardInput] } else { sources })
}

/// Whether someone types the input, whom a progress bar would disturb.
pub fn are_typed(sources: &[Source]) -> bool {
    sources.iter().any(|source| matches!(source, Source::StandardInput)) && stdin().is_terminal()
}

/// Whether all the sources are arguments that fit a word, so that the whole job is brief.
pub fn are_words(sources: &[Source]) -> bool {
    sources.iter().all(|source| matches!(source, Source::Argument { text, .. } if text.parse::<u64>().is_ok()))
}

/// A missing `primes.txt` is better reported as a missing file than as a bad number.
fn looks_like_file(text: &str) -> bool {
    let is_extension = |ending: &str| {
        ending.starts_with(|first: char| first.is_ascii_alphabetic()) && ending.chars().all(char::is_alphanumeric)
    };
    text.rsplit_once('.').is_some_and(|(_, ending)| is_extension(ending))
}

/// The shell makes three arguments of `2^127 - 1`, and two of them are numbers.
fn refuse_split_expression(texts: &[String]) -> Result<()> {
    for (index, pair) in texts.windows(2).enumerate() {
        let (before, after) = (&pair[0], &pair[1]);
        let is_number = |text: &str| expression::is_number(text);
        let dangles = before.strip_suffix(is_operator).is_some_and(is_number);
        let continues = after.strip_prefix(is_operator).is_some_and(|rest| match rest {
            "" => after != "-" || texts.get(index + 2).is_some_and(|next| is_number(next)),
            _ if after.starts_with(is_sign) => before.contains(['^', '*', '!', '#']) && !before.contains(is_sign),
            _ => is_number(rest),
        });
        if dangles || (continues && is_number(before)) {
            let (before, after) = (excerpt(before), excerpt(after));
            bail!("`{before} {after}` looks like part of one expression; quote it, as in \"2^127 - 1\"");
        }
    }
    Ok(())
}

/// Finds a wrong name before any work is done or any output replaced.
fn check_readable(source: &Source) -> Result<()> {
    let Source::File(path) = source else { return Ok(()) };
    let cannot_read = || format!("cannot read {}", path_name(path));
    let metadata = path.metadata().with_context(cannot_read)?;
    if metadata.is_dir() {
        bail!("{}: it is a folder", cannot_read());
    }
    // Opening and closing a named pipe would lose what is written to it.
    if metadata.is_file() {
        std::fs::File::open(path).with_context(cannot_read)?;
    }
    Ok(())
}
