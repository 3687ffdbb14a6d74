//! The command line: arguments become validated options once, and each command has a file.

mod console;
mod generate;
mod method_flags;
mod neighbours;
mod prove;
mod range;
mod results;
mod sources;
mod test;
mod values;
mod verify;

use crate::arith::backend::Backend;
use anyhow::{Result, anyhow};
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use std::ffi::OsString;
use std::process::ExitCode;

/// The exit statuses.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Status {
    Answered = 0,
    NotPrime = 1,
    Failed = 2,
    Undecided = 3,
}

#[derive(Parser)]
#[command(
    name = "primality",
    about = "Tests, finds and proves primes, and says what is proved and what is only probable"
)]
#[command(max_term_width = 100, arg_required_else_help = true)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Test(test::Arguments),
    Prove(prove::Arguments),
    Verify(verify::Arguments),
    /// Print the primes in a range, one a line
    #[command(after_help = range::LIST_EXAMPLES, override_usage = "primality list [OPTIONS] [FROM] TO")]
    List(range::Arguments),
    /// Count the primes in a range
    #[command(after_help = range::COUNT_EXAMPLES, override_usage = "primality count [OPTIONS] [FROM] TO")]
    Count(range::Arguments),
    /// Print the nearest prime above a number
    #[command(after_help = neighbours::NEXT_EXAMPLES)]
    Next(neighbours::Arguments),
    /// Print the nearest prime below a number
    #[command(after_help = neighbours::PREV_EXAMPLES)]
    Prev(neighbours::Arguments),
    Generate(generate::Arguments),
}

/// Runs the `primality` command on the arguments of this process.
pub fn run() -> ExitCode {
    let status = dispatch().or_else(results::unless_pipe_closed).unwrap_or_else(|error| {
        console::complain(&format!("{error:#}"));
        Status::Failed
    });
    ExitCode::from(status as u8)
}

fn command() -> clap::Command {
    let version = format!("{} ({})", env!("CARGO_PKG_VERSION"), Backend::active().describe());
    Cli::command().version(&*version.leak())
}

fn dispatch() -> Result<Status> {
    Backend::from_environment().map_err(|cause| anyhow!(cause))?;
    let matches = command().get_matches_from(shield_negative_numbers(std::env::args_os()));
    let (_, own_matches) = matches.subcommand().expect("clap requires a command");
    match Cli::from_arg_matches(&matches)?.command {
        Command::Test(arguments) => test::run(arguments, own_matches),
        Command::Prove(arguments) => prove::run(arguments),
        Command::Verify(arguments) => verify::run(arguments),
        Command::List(arguments) => range::list(arguments),
        Command::Count(arguments) => range::count(arguments),
        Command::Next(arguments) => neighbours::run(arguments, false),
        Command::Prev(arguments) => neighbours::run(arguments, true),
        Command::Generate(arguments) => generate::run(arguments),
    }
}

/// Puts a blank before arguments such as `-2^2+11`, which clap would take for flags. No flag
/// starts with a digit or a bracket, and a blank does not change a number.
fn shield_negative_numbers(arguments: impl Iterator<Item = OsString>) -> Vec<OsString> {
    let mut shielded: Vec<OsString> = Vec::new();
    for argument in arguments {
        let names_file =
            shielded.last().is_some_and(|flag| ["-f", "--file", "-o", "--output"].iter().any(|name| flag == name));
        let is_negative = |text: &&str| {
            text.starts_with('-')
                && text.trim_start_matches('-').starts_with(|next: char| next.is_ascii_digit() || next == '(')
        };
        let is_dashes = |text: &&str| text.starts_with("---");
        let number = argument.to_str().filter(|text| (is_negative(text) || is_dashes(text)) && !names_file);
        shielded.push(number.map_or_else(|| argument.clone(), |text| format!(" {text}").into()));
    }
    shielded
}
