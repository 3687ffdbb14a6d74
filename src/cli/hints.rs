//! Next steps for the mistakes that people often make on a command line.

use crate::runtime::text::escaped;
use clap::error::{ContextKind, ContextValue, ErrorKind};

/// Flags that people try, with what to write instead.
const GUESSED_FLAGS: [(&[&str], &str); 4] = [
    (&["--json", "--jsonl"], "for JSON, use --format jsonl"),
    (&["--csv"], "for CSV, use --format csv"),
    (&["--twin", "--twins"], "for twin primes, run `primality list --tuple 0,2 100`"),
    (&["--from", "--to"], "give a range as two numbers, as in `primality list 10 100`"),
];

pub const ONE_NUMBER: &str = "`prove` takes one number as an argument; for several numbers or a file, run \
                          `primality test FILE --certificates FOLDER`";

/// Clap prints its own messages, and would quote a control character as it is.
fn escape_arguments(error: &mut clap::Error) {
    for kind in [ContextKind::InvalidArg, ContextKind::InvalidValue, ContextKind::InvalidSubcommand] {
        if let Some(ContextValue::String(text)) = error.get(kind) {
            error.insert(kind, ContextValue::String(escaped(text).into()));
        }
    }
}

/// Whether an argument that `prove` does not know is a second number, or a flag for a whole file.
fn is_meant_for_batch(argument: &str) -> bool {
    !argument.starts_with('-') || ["-f", "--file", "--certificates"].contains(&argument)
}

/// Replaces clap's tips with our own where we can tell what was meant.
pub fn with_hint(mut error: clap::Error, command: &str) -> clap::Error {
    escape_arguments(&mut error);
    let argument = error.get(ContextKind::InvalidArg).map(ToString::to_string).unwrap_or_default();
    let is_unknown = error.kind() == ErrorKind::UnknownArgument;
    if is_unknown {
        // Clap suggests passing the flag as a value, which is useless because a flag is never a number.
        error.remove(ContextKind::Suggested);
    }
    let guessed = GUESSED_FLAGS.iter().find(|(flags, _)| is_unknown && flags.contains(&&*argument));
    let hint = match (command, error.kind()) {
        ("generate", ErrorKind::UnknownArgument) if !argument.starts_with('-') => {
            Some("give the size with --bits or --digits, as in `primality generate --bits 512`")
        }
        ("prove", ErrorKind::UnknownArgument) if is_meant_for_batch(&argument) => Some(ONE_NUMBER),
        ("prove", ErrorKind::MissingRequiredArgument) if argument == "<N>" => Some(ONE_NUMBER),
        (_, ErrorKind::ValueValidation) if argument.starts_with("--first") => {
            Some("--first takes a variable of one letter, so put any expression before it")
        }
        _ => guessed.map(|(_, hint)| *hint),
    };
    if let Some(hint) = hint {
        error.remove(ContextKind::SuggestedArg);
        error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![hint.into()]));
    }
    error
}
