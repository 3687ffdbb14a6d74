//! The top-level help, which groups the commands by task. Clap can only list them under one heading.

use clap::builder::StyledStr;
use std::fmt::Write;

const GROUPS: [(&str, &[&str]); 5] = [
    ("Check numbers and keys", &["test", "factor", "audit"]),
    ("Find primes", &["list", "count", "nth", "next", "prev", "search", "generate"]),
    ("Prove primes", &["prove", "verify"]),
    ("Study the tests", &["explain", "liars", "pseudoprimes", "compare"]),
    ("Set up a shell", &["completions", "man"]),
];

/// A template for `Command::help_template`.
pub fn template(command: &clap::Command) -> StyledStr {
    let (header, literal) = (command.get_styles().get_header(), command.get_styles().get_literal());
    let mut text = String::from("{about}\n\n{usage-heading} {usage}\n");
    for (task, names) in GROUPS {
        let _ = writeln!(text, "\n{header}{task}:{header:#}");
        for name in names {
            let about = command.find_subcommand(name).and_then(clap::Command::get_about).expect("each has a summary");
            let _ = writeln!(text, "  {literal}{name:12}{literal:#}  {about}");
        }
    }
    let _ = write!(text, "\n{header}Options:{header:#}\n{{options}}{{after-help}}");
    text.into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_command_is_in_one_group() {
        let command = crate::cli::command();
        let grouped = GROUPS.iter().flat_map(|(_, names)| names.iter().copied());
        assert!(grouped.eq(command.get_subcommands().map(clap::Command::get_name)));
    }
}
