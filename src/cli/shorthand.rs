//! Command lines that leave out `test`, or that guess the name of a command.

use anyhow::{Result, bail};
use std::ffi::OsString;
use std::io::{IsTerminal, stdin};

/// Names that people try, with what they want and how to get it.
const GUESSES: [(&[&str], &str, &str); 4] = [
    (&["prime", "isprime", "is-prime", "is_prime", "check"], "test a number", "test 97"),
    (&["primes", "sieve", "range"], "list the primes up to a limit", "list 100"),
    (&["factors", "factorize", "factorise"], "factor a number", "factor 360"),
    (&["random"], "generate a random prime", "generate --bits 256"),
];

/// Whether standard input is a pipe or a file.
fn has_redirected_input() -> bool {
    #[cfg(unix)]
    if let Ok(metadata) = same_file::Handle::stdin().and_then(|handle| handle.as_file().metadata()) {
        return !std::os::unix::fs::FileTypeExt::is_char_device(&metadata.file_type());
    }
    !stdin().is_terminal()
}

/// Whether `test` belongs before these arguments, which follow the program's name.
pub fn implies_test(arguments: &[OsString], command: &clap::Command) -> Result<bool> {
    let Some(first) = arguments.first() else { return Ok(has_redirected_input()) };
    let is_command = |argument: &OsString| argument == "help" || command.find_subcommand(argument).is_some();
    let text = first.to_string_lossy();
    if let Some((_, task, example)) = GUESSES.iter().find(|(names, ..)| names.contains(&&*text)) {
        bail!("there is no command `{text}`; to {task}, run `primality {example}`");
    } else if ["-h", "--help", "-V", "--version"].contains(&&*text) {
        return Ok(false);
    } else if !text.starts_with('-') {
        // No command has a digit.
        let is_file = || !is_command(first) && std::path::Path::new(first).is_file();
        return Ok(text.contains(|character: char| character.is_ascii_digit()) || is_file());
    }
    match arguments.iter().find(|argument| is_command(argument)) {
        Some(name) => bail!("the command must come before its flags, as in `primality {} {text} ...`", name.display()),
        None => Ok(true),
    }
}
