//! The flags that `test` and `search` share: where results go, and how a long run is split and resumed.

use super::console::complain;
use super::sources;
use super::values::{self, Threads};
use crate::input::Source;
use crate::output::{Format, Printer};
use crate::run::{Answers, Identity, Shard, Sink, Skip, Tester};
use crate::runtime::number_checkpoint::NumberCheckpoints;
use crate::runtime::text::path_name;
use anyhow::{Context, Result, bail};
use clap::ColorChoice;
use std::collections::BTreeMap;
use std::io::{IsTerminal, stdout};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

#[derive(clap::Args)]
pub struct LongRunFlags {
    /// Write the results to a file
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    pub output: Option<PathBuf>,
    /// The form of the results
    #[arg(long, value_enum, default_value = "text", help_heading = "Output")]
    format: Format,
    /// Print counts, time and rate on standard error
    #[arg(long, help_heading = "Output")]
    pub summary: bool,
    /// When to colour the verdicts
    #[arg(long, value_name = "WHEN", default_value = "auto", help_heading = "Output")]
    color: ColorChoice,

    #[command(flatten, next_help_heading = "Long runs")]
    pub threads: Threads,
    /// The time allowed for each number, such as 30s; after it the number is undecided
    #[arg(long, value_name = "TIME", value_parser = values::duration, help_heading = "Long runs")]
    pub timeout: Option<Duration>,
    /// Carry on an interrupted run to the same output file
    #[arg(long, requires = "output", help_heading = "Long runs")]
    resume: bool,
    /// Lets a test interrupt a run without having to make it slow
    #[arg(long, hide = true, value_parser = values::duration)]
    pub checkpoint_interval: Option<Duration>,
    /// Take every N-th candidate, starting with the K-th
    #[arg(long, value_name = "K/N", value_parser = values::shard, help_heading = "Long runs")]
    pub shard: Option<Shard>,
}

impl LongRunFlags {
    pub fn output_path(&self) -> Option<&Path> {
        self.output.as_deref().filter(|path| *path != Path::new("-"))
    }

    fn regular_output(&self) -> Option<&Path> {
        self.output_path().filter(|path| path.is_file() || !path.exists())
    }

    /// It prints every record.
    pub fn printer(&self) -> Printer {
        let to_terminal = self.output_path().is_none() && stdout().is_terminal();
        let colour = match self.color {
            ColorChoice::Auto => to_terminal && anstream::AutoStream::choice(&stdout()) != anstream::ColorChoice::Never,
            choice => choice == ColorChoice::Always,
        };
        Printer { format: self.format, only: None, colour, shorten: to_terminal, silent: false }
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

    pub fn tester(&self, sources: &[Source]) -> Result<Tester> {
        Ok(Tester::new(self.timeout, self.checkpoints(sources)?, complain))
    }

    fn checkpoints(&self, sources: &[Source]) -> Result<Option<Arc<NumberCheckpoints>>> {
        let Some(path) = self.regular_output() else { return Ok(None) };
        sources::check_apart(sources, Some(&NumberCheckpoints::path_for(path)))?;
        Ok(Some(NumberCheckpoints::open(path, self.resume)?.with_interval(self.checkpoint_interval).into()))
    }

    /// A search has no input to skip.
    pub fn sink(
        &self,
        sources: &[Source],
        settings: BTreeMap<String, String>,
        header: &Answers,
        skip: Option<Skip>,
    ) -> Result<Sink> {
        sources::check_apart(sources, self.output_path())?;
        let Some(path) = self.regular_output() else {
            if self.resume {
                bail!("--resume needs a regular file as its output");
            }
            return match self.output_path() {
                Some(device) => {
                    let file =
                        std::fs::File::create(device).with_context(|| format!("cannot open {}", path_name(device)))?;
                    Sink::stream(path_name(device), Box::new(file), header)
                }
                None if self.printer().colour => {
                    Sink::stream("the output".into(), Box::new(anstream::AutoStream::always(stdout())), header)
                }
                None => Sink::stream("the output".into(), Box::new(stdout()), header),
            };
        };
        sources::check_apart(sources, Some(&Sink::checkpoint_path(path)))?;
        let identity = Identity::new(settings, sources)?;
        let resumed = if self.resume { Sink::resume(path, &identity, skip)? } else { None };
        resumed.map_or_else(|| Sink::create(path, identity, header, self.resume), Ok)
    }
}
