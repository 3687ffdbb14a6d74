//! The flags that `test`, `factor` and `search` share: where results go, and how a long run is split and resumed.

use super::proving::ProofFlags;
use super::values::{self, Threads};
use crate::cli::console::complain;
use crate::cli::interrupt;
use crate::cli::results::OutputFlags;
use crate::input::Source;
use crate::output::{Format, Printer};
use crate::pipeline::{JobDescription, Role, Runner, Shard};
use anyhow::Result;
use clap::ColorChoice;
use std::io::{IsTerminal, stdout};
use std::time::Duration;

const FORMATS: &str = "\
The format of the results:

  text   A line such as `561: composite (divisible by 3)`
  jsonl  One JSON object on each line
  csv    The same fields as columns, under a header
  bit    1 for prime or probable prime, 0 for not prime, ? for anything else";

#[derive(clap::Args)]
pub struct LongRunFlags {
    #[command(flatten, next_help_heading = "Output")]
    pub output: OutputFlags,
    /// Print text, jsonl, csv or bit
    #[arg(long, value_enum, default_value = "text", help_heading = "Output", hide_possible_values = true, long_help = FORMATS)]
    format: Format,
    /// At the end, print the count of each verdict, the time and the rate on standard error
    #[arg(long, help_heading = "Output", hide_short_help = true)]
    pub summary: bool,
    /// When to colour the verdicts
    #[arg(long, value_name = "WHEN", default_value = "auto", help_heading = "Output", hide_short_help = true)]
    color: ColorChoice,

    #[command(flatten)]
    pub proofs: ProofFlags,

    #[command(flatten, next_help_heading = "Long runs")]
    pub threads: Threads,
    /// Give up on a number after this time, such as 30s
    #[arg(long, value_name = "TIME", value_parser = values::duration, help_heading = "Long runs")]
    pub timeout: Option<Duration>,
    /// Resume an interrupted run that had the same -o file
    #[arg(long, requires = "output", help_heading = "Long runs")]
    resume: bool,
    /// Lets a test interrupt a run without having to make it slow
    #[arg(long, hide = true, value_parser = values::duration)]
    checkpoint_interval: Option<Duration>,
    /// Split the work into N parts and do only part K: every N-th candidate, starting with the K-th
    #[arg(long, value_name = "K/N", value_parser = values::shard, help_heading = "Long runs", hide_short_help = true)]
    pub shard: Option<Shard>,
}

impl LongRunFlags {
    /// Returns a printer that does not filter by verdict.
    pub fn printer(&self) -> Printer {
        let to_terminal = self.output.path().is_none() && stdout().is_terminal();
        let colour = match self.color {
            ColorChoice::Auto => to_terminal && anstream::AutoStream::choice(&stdout()) != anstream::ColorChoice::Never,
            choice => choice == ColorChoice::Always,
        };
        Printer { format: self.format, colour, shorten: to_terminal, ..Printer::default() }
    }

    /// `settings` has the other flags that shape the output, with their values unless they are at their defaults.
    pub fn job(
        &self,
        inputs: Vec<Source>,
        settings: impl IntoIterator<Item = (&'static str, Option<String>)>,
    ) -> JobDescription {
        let own = [
            ("format", (self.format != Format::Text).then(|| values::name_of(&self.format))),
            ("color", (self.color == ColorChoice::Always).then(|| values::name_of(&self.color))),
            ("timeout", self.timeout.map(|timeout| format!("{}s", timeout.as_secs_f64()))),
            ("shard", self.shard.map(|shard| format!("{}/{}", shard.offset + 1, shard.count))),
        ];
        JobDescription {
            options: settings
                .into_iter()
                .chain(own)
                .chain(self.proofs.settings())
                .filter_map(|(flag, value)| Some((flag.into(), value?)))
                .collect(),
            inputs,
            outputs: vec![(Role::Results, self.output.path().map(Into::into))],
            resumes: self.resume,
            appends: self.output.append,
            has_colour: self.printer().colour,
            proves: self.proofs.are_given(),
            has_one_header: self.format == Format::Csv,
            timeout: self.timeout,
            checkpoint_interval: self.checkpoint_interval,
            ..JobDescription::default()
        }
    }
}

/// Claims the files of a job, and makes Ctrl-C say how to resume it.
pub fn claim(job: JobDescription) -> Result<Runner> {
    let runner = Runner::claim(job, complain)?;
    if runner.is_resumable() {
        interrupt::suggest_resuming();
    }
    Ok(runner)
}
