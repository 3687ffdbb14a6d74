//! The flags that `test`, `factor` and `search` share: where results go, and how a long run is split and resumed.

use super::sources;
use super::values::{self, Threads};
use crate::cli::console::complain;
use crate::cli::interrupt;
use crate::cli::results::{OutputFlags, say_finished};
use crate::input::Source;
use crate::output::{Format, Printer};
use crate::pipeline::output_file::{Beside, OutputFile};
use crate::pipeline::{Answers, Identity, Input, Opening, Shard, Sink, Start, Tester};
use crate::runtime::number_checkpoint::NumberCheckpoints;
use anyhow::{Result, bail};
use clap::ColorChoice;
use std::collections::BTreeMap;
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

    #[command(flatten, next_help_heading = "Long runs")]
    pub threads: Threads,
    /// Give up on a number after this time, such as 30s
    #[arg(long, value_name = "TIME", value_parser = values::duration, help_heading = "Long runs")]
    pub timeout: Option<Duration>,
    /// Resume an interrupted run that had the same -o file
    #[arg(long, requires = "output", help_heading = "Long runs")]
    pub resume: bool,
    /// Lets a test interrupt a run without having to make it slow
    #[arg(long, hide = true, value_parser = values::duration)]
    pub checkpoint_interval: Option<Duration>,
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

    /// These and the other flags that shape the output, where they are not at their defaults.
    pub fn settings(
        &self,
        others: impl IntoIterator<Item = (&'static str, Option<String>)>,
    ) -> BTreeMap<String, String> {
        let own = [
            ("format", (self.format != Format::Text).then(|| values::name_of(&self.format))),
            ("color", (self.color == ColorChoice::Always).then(|| values::name_of(&self.color))),
            ("timeout", self.timeout.map(|timeout| format!("{}s", timeout.as_secs_f64()))),
            ("shard", self.shard.map(|shard| format!("{}/{}", shard.offset + 1, shard.count))),
        ];
        others.into_iter().chain(own).filter_map(|(flag, value)| Some((flag.into(), value?))).collect()
    }

    /// Claims the output file and, with `--resume`, resumes from its contents.
    pub fn begin(
        &self,
        sources: &[Source],
        settings: BTreeMap<String, String>,
        header: Answers,
        input: Option<&mut dyn Input>,
    ) -> Result<(Start, Tester)> {
        sources::check_apart(sources, self.output.path())?;
        let Some(path) = self.output.regular_path() else {
            if self.resume {
                bail!("--resume needs a regular file as its output");
            }
            let (name, writer) = self.output.stream(self.printer().colour)?;
            let sink = Sink::stream(name, writer, &header)?;
            return Ok((Start::Run(sink.into()), Tester::new(self.timeout, None, complain)));
        };
        for beside in [Beside(path).checkpoint(), Beside(path).progress()] {
            sources::check_apart(sources, Some(&beside))?;
        }
        let identity = Identity::new(settings, sources)?;
        let output = OutputFile::claim(path, false, complain)?;
        // These checkpoints can be used by any job with the same numbers, even after their output file is set aside.
        let checkpoints = NumberCheckpoints::open(path, self.resume)?.with_interval(self.checkpoint_interval);
        let (resumes, appends, has_one_header) = (self.resume, self.output.append, self.format == Format::Csv);
        let start = Opening { identity, header, has_one_header, resumes, appends, input }.start(output)?;
        if matches!(start, Start::Finished(_)) {
            say_finished(path);
        } else {
            interrupt::suggest_resuming();
        }
        Ok((start, Tester::new(self.timeout, Some(checkpoints.into()), complain)))
    }
}
