//! The flags that `test` and `factor` share: what is read, and how.

use super::sources;
use super::values::{self, name_of};
use crate::input::{self, Column, PerLine, Source};
use anyhow::{Result, bail};
use clap::ArgMatches;
use std::ffi::OsString;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct InputFlags {
    /// Numbers, expressions or files. With none, or `-`, standard input is read
    #[arg(value_name = "N|FILE", help_heading = "Arguments")]
    inputs: Vec<OsString>,
    /// Read candidates from a file; may be repeated
    #[arg(short, long, value_name = "FILE", help_heading = "Input")]
    file: Vec<PathBuf>,
    /// The shape of the files
    #[arg(long, value_enum, value_name = "SHAPE", default_value = "auto", help_heading = "Input")]
    input_format: input::Format,
    /// The column of a table, by name or counted from 1
    #[arg(long, value_name = "NAME|INDEX", value_parser = values::column, conflicts_with = "per_line", help_heading = "Input")]
    column: Option<Column>,
    /// Whether `1,234,567` is one number or three
    #[arg(long, value_enum, value_name = "HOW_MANY", help_heading = "Input")]
    per_line: Option<PerLine>,
    /// Read each paragraph as one number
    #[arg(long, conflicts_with_all = ["column", "per_line"], help_heading = "Input")]
    join: bool,
    /// The sheet of a workbook, by name or counted from 1
    #[arg(long, value_name = "NAME|INDEX", help_heading = "Input")]
    sheet: Option<String>,
    /// Make an error of each notice about the input or difference from a log
    #[arg(long, help_heading = "Input")]
    strict: bool,
    /// Print what becomes of each line, and test and write nothing
    #[arg(long, help_heading = "Input")]
    pub dry_run: bool,
}

impl InputFlags {
    pub fn sources(&self, matches: &ArgMatches) -> Result<Vec<Source>> {
        let places = |name: &str| matches.indices_of(name).into_iter().flatten();
        sources::in_order(
            places("inputs").zip(self.inputs.clone()).collect(),
            places("file").zip(self.file.clone()).collect(),
        )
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
