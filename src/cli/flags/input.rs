//! The flags that `test` and `factor` share: what is read, and how.

use super::sources;
use super::values::{self, name_of};
use crate::cli::console::complain;
use crate::input::{self, Column, PerLine, Source};
use anyhow::{Result, bail};
use clap::ArgMatches;
use std::ffi::OsString;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct InputFlags {
    /// Numbers, expressions or files [default: standard input]
    #[arg(value_name = "N|FILE", help_heading = None)]
    inputs: Vec<OsString>,
    /// Read numbers from a file
    ///
    /// You can repeat this flag. The name `-` stands for standard input.
    #[arg(short, long, value_name = "FILE", help_heading = "Input")]
    file: Vec<PathBuf>,
    /// The format of the input files. `auto` recognises it from their names and contents, and `numbers` takes every
    /// integer in any text
    #[arg(
        long,
        value_enum,
        value_name = "FORMAT",
        default_value = "auto",
        help_heading = "Input",
        hide_short_help = true
    )]
    input_format: input::Format,
    /// The table column to read, by name or counted from 1
    #[arg(long, value_name = "NAME|INDEX", value_parser = values::column, conflicts_with = "per_line")]
    #[arg(help_heading = "Input")]
    column: Option<Column>,
    /// Whether a line such as `1,234,567` holds one number or many
    #[arg(long, value_enum, value_name = "HOW_MANY", help_heading = "Input", hide_short_help = true)]
    per_line: Option<PerLine>,
    /// Join the lines of each paragraph into one number
    #[arg(long, conflicts_with_all = ["column", "per_line"], help_heading = "Input", hide_short_help = true)]
    join: bool,
    /// The sheet of a workbook to read, by name or counted from 1
    #[arg(long, value_name = "NAME|INDEX", help_heading = "Input", hide_short_help = true)]
    sheet: Option<String>,
    /// Treat warnings about the input as errors. This includes a result that differs from the one in a log
    #[arg(long, help_heading = "Input", hide_short_help = true)]
    strict: bool,
    /// Show how each input line would be read, without testing anything
    #[arg(long, help_heading = "Input", hide_short_help = true)]
    pub dry_run: bool,
}

impl InputFlags {
    pub fn sources(&self, matches: &ArgMatches) -> Result<Vec<Source>> {
        let places = |name: &str| matches.indices_of(name).into_iter().flatten();
        let sources = sources::in_order(
            places("inputs").zip(self.inputs.clone()).collect(),
            places("file").zip(self.file.clone()).collect(),
        )?;
        if sources::are_typed(&sources) {
            let end_of_input = if cfg!(windows) { "Ctrl-Z and Enter" } else { "Ctrl-D" };
            complain(&format!("type a number or an expression on each line; press {end_of_input} to finish"));
        }
        Ok(sources)
    }

    pub fn options(&self) -> Result<input::Options> {
        use input::Format::{Auto, Csv, Json, List};
        let format = self.input_format;
        if self.column.is_some() && !matches!(format, Auto | Csv | Json) {
            bail!("--input-format {} cannot use --column", name_of(&format));
        }
        if self.per_line.is_some() && !matches!(format, Auto | List) {
            bail!("--input-format {} cannot use --per-line", name_of(&format));
        }
        if self.join && !matches!(format, Auto | List) {
            bail!("--input-format {} cannot use --join", name_of(&format));
        }
        Ok(input::Options {
            format,
            column: self.column.clone(),
            per_line: self.per_line,
            join: self.join,
            sheet: self.sheet.clone(),
            is_strict: self.strict,
            keeps_entries: self.dry_run,
            ..input::Options::default()
        })
    }

    /// Each flag with its value, unless it is at its default. Checkpoints store these.
    pub fn settings(&self) -> [(&'static str, Option<String>); 6] {
        let column = self.column.as_ref().map(|column| match column {
            Column::Name(name) => name.clone(),
            Column::Index(index) => (index + 1).to_string(),
        });
        [
            ("input-format", (self.input_format != input::Format::Auto).then(|| name_of(&self.input_format))),
            ("column", column),
            ("per-line", self.per_line.as_ref().map(name_of)),
            ("join", self.join.then(|| "on".into())),
            ("sheet", self.sheet.clone()),
            ("strict", self.strict.then(|| "on".into())),
        ]
    }
}
