//! The command line. This folder finds the command to run, and owns the terminal and the exit status.

mod cmd_exe;
mod commands;
mod console;
mod flags;
mod hints;
mod interrupt;
mod overview;
mod prime_lines;
mod progress_text;
mod results;
mod shorthand;
mod status;
mod wildcards;

use crate::arith::cpu::backend::Backend;
use anyhow::{Result, anyhow};
use clap::{Arg, ArgAction, CommandFactory, FromArgMatches, Parser, Subcommand};
use commands::{
    audit, compare, explain, factor, generate, liars, manual, nearest, nth, prove, pseudoprimes, range, search, test,
    verify,
};
use status::Status;
use std::ffi::OsString;
use std::process::ExitCode;

const EXAMPLES: &str = "\
You can write an expression, such as \"2^127-1\", wherever a number is expected.
To turn off all CPU-specific code, set PRIMALITY_BACKEND=portable.

Examples:
  primality 97
  primality test \"2^127-1\" \"10^200+357\"
  primality list 100
  primality test --help";

const FILE_FLAGS: [&str; 8] =
    ["-f", "--file", "-o", "--output", "--remaining", "--composites", "--write-factors", "--read-factors"];

#[derive(Parser)]
#[command(
    name = "primality",
    about = "A fast primality tester that tells you what is proved and what is only probable"
)]
#[command(max_term_width = 100, arg_required_else_help = true, after_help = EXAMPLES)]
#[command(override_usage = "primality COMMAND [ARGUMENTS]\n       primality N...   (short for `primality test N...`)")]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

// Only the command that runs has its flags built, which shortens the start.
#[derive(Subcommand)]
#[command(defer = true)]
enum Command {
    /// Test whether numbers are prime
    Test(test::Arguments),
    /// Print the prime factors of numbers
    Factor(factor::Arguments),
    /// Check cryptographic keys and group parameters for weaknesses
    Audit(audit::Arguments),
    /// Print the primes in a range, one on each line
    #[command(after_help = range::LIST_EXAMPLES, override_usage = "primality list [OPTIONS] [FROM] TO")]
    List(range::ListArguments),
    /// Count the primes in a range
    #[command(after_help = range::COUNT_EXAMPLES, override_usage = "primality count [OPTIONS] [FROM] TO")]
    Count(range::CountArguments),
    /// Print the K-th prime
    Nth(nth::Arguments),
    /// Print the nearest prime above a number
    #[command(after_help = nearest::NEXT_EXAMPLES)]
    Next(nearest::Arguments),
    /// Print the nearest prime below a number
    #[command(after_help = nearest::PREV_EXAMPLES)]
    Prev(nearest::Arguments),
    /// Search for primes given by an expression, such as 3*2^n+1
    Search(search::Arguments),
    /// Generate random primes, for RSA or Diffie-Hellman
    Generate(generate::Arguments),
    /// Prove that a number is prime, and write a certificate
    Prove(prove::Arguments),
    /// Check primality certificates and PRP proofs
    Verify(verify::Arguments),
    /// Show the steps of a test on one number
    Explain(explain::Arguments),
    /// Count the bases for which a composite number passes a test
    Liars(liars::Arguments),
    /// Print the odd composite numbers that pass a test
    Pseudoprimes(pseudoprimes::Arguments),
    /// Compare the running times of the tests
    Compare(compare::Arguments),
    /// Print a completion script for a shell
    #[command(after_help = manual::COMPLETIONS_EXAMPLES)]
    Completions {
        /// The shell to write the script for
        shell: clap_complete::Shell,
    },
    /// Print the manual page
    #[command(after_help = manual::MAN_EXAMPLES)]
    Man,
}

/// Runs the `primality` command on the arguments of this process.
pub fn run() -> ExitCode {
    // Without a handler, Wine would end an interrupted process with status 0, which promises an answer.
    if cfg!(windows) {
        interrupt::handle();
    }
    let status = dispatch().or_else(results::unless_pipe_closed).unwrap_or_else(|error| {
        console::complain(&format!("{error:#}"));
        Status::Failed
    });
    console::clear_bar();
    crate::runtime::parallel::work_alone();
    ExitCode::from(status as u8)
}

fn command() -> clap::Command {
    let version =
        format!("{} ({})", env!("CARGO_PKG_VERSION"), Backend::from_environment().unwrap_or_default().describe());
    let help = Arg::new("help").short('h').long("help").action(ArgAction::Help).global(true);
    let help = help.help("Print help: -h for the common flags, --help for all");
    let command = Cli::command().version(&*version.leak()).disable_help_flag(true).arg(help);
    let template = overview::template(&command);
    command.help_template(template)
}

fn dispatch() -> Result<Status> {
    Backend::from_environment().map_err(|cause| anyhow!(cause))?;
    let mut arguments: Vec<OsString> = std::env::args_os().collect();
    if cfg!(windows) {
        cmd_exe::repair(&mut arguments)?;
    }
    let mut arguments = shield_negative_numbers(arguments);
    let parser = command();
    if shorthand::implies_test(arguments.get(1..).unwrap_or_default(), &parser)? {
        arguments.insert(arguments.len().min(1), "test".into());
    }
    let name = arguments.get(1).map(|name| name.display().to_string()).unwrap_or_default();
    let matches = parser.try_get_matches_from(arguments).unwrap_or_else(|error| hints::with_hint(error, &name).exit());
    let (_, own_matches) = matches.subcommand().expect("clap requires a command");
    match Cli::from_arg_matches(&matches)?.command {
        Command::Test(arguments) => test::run(arguments, own_matches),
        Command::Factor(arguments) => factor::run(arguments, own_matches),
        Command::Audit(arguments) => audit::run(arguments),
        Command::Prove(arguments) => prove::run(arguments),
        Command::Verify(arguments) => verify::run(arguments),
        Command::List(arguments) => range::list(arguments),
        Command::Count(arguments) => range::count(arguments),
        Command::Nth(arguments) => nth::run(arguments),
        Command::Next(arguments) => nearest::run(arguments, false),
        Command::Prev(arguments) => nearest::run(arguments, true),
        Command::Search(arguments) => search::run(arguments),
        Command::Generate(arguments) => generate::run(arguments),
        Command::Explain(arguments) => explain::run(arguments),
        Command::Liars(arguments) => liars::run(arguments),
        Command::Pseudoprimes(arguments) => pseudoprimes::run(arguments),
        Command::Compare(arguments) => compare::run(arguments),
        Command::Completions { shell } => manual::completions(shell, command()),
        Command::Man => manual::man(command()),
    }
}

/// Puts a blank before arguments such as `-2^2+11`, which clap would take for flags. No flag
/// starts with a digit or a bracket, and a blank does not change a number.
fn shield_negative_numbers(arguments: Vec<OsString>) -> Vec<OsString> {
    let mut shielded: Vec<OsString> = Vec::new();
    for argument in arguments {
        let names_file = shielded.last().is_some_and(|flag| FILE_FLAGS.iter().any(|name| flag == name));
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
