//! Findings to bytes.

pub mod audits;
pub mod factors;
mod fields;
pub mod groups;
pub mod records;

pub use fields::{Record, verdict_field};

use crate::remark;
use crate::runtime::text::{escaped, escaped_except, is_plain, place_name, shortened};
use crate::verdict::{Finding, Verdict};
use clap::builder::styling::{AnsiColor, Style};
use records::Value;
use std::io::Write;

/// On a terminal, longer inputs are shortened.
const LONGEST_ON_TERMINAL: usize = 100;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, clap::ValueEnum)]
pub enum Format {
    #[default]
    Text,
    Jsonl,
    Csv,
    Bit,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Only {
    Prime,
    Composite,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Printer {
    pub format: Format,
    pub only: Option<Only>,
    pub colour: bool,
    pub shorten: bool,
    pub silent: bool,
    /// Whether records have their file and line.
    pub has_places: bool,
}

fn style(verdict: Verdict) -> Style {
    match verdict {
        Verdict::Prime => AnsiColor::Green.on_default().bold(),
        Verdict::ProbablePrime => AnsiColor::Green.on_default(),
        Verdict::Composite | Verdict::NotPrime => AnsiColor::Red.on_default(),
        Verdict::Undecided => AnsiColor::Yellow.on_default(),
    }
}

impl Printer {
    fn field_names(&self) -> Vec<&'static str> {
        fields::NAMES.into_iter().chain(fields::PLACE_NAMES.into_iter().filter(|_| self.has_places)).collect()
    }

    /// What comes before the first record. The input's own columns are first.
    pub fn header(&self, own_columns: &[String]) -> String {
        let names: Vec<&str> = own_columns.iter().map(String::as_str).chain(self.field_names()).collect();
        if self.format == Format::Csv && !self.silent { records::csv_header(&names) } else { String::new() }
    }

    /// For a table that is printed with its own columns.
    pub fn print_empty_row(&self, own_columns: usize, out: &mut Vec<u8>) {
        if self.only.is_none() && !self.silent {
            out.extend(std::iter::repeat_n(b',', own_columns + self.field_names().len() - 1).chain([b'\n']));
        }
    }

    fn write_fields(&self, record: &Record, out: &mut Vec<u8>) {
        let write = |names: &[&str], values: &[Value], out: &mut Vec<u8>| match self.format {
            Format::Jsonl => records::write_json(names, values, out),
            _ => records::write_csv(values, out),
        };
        if let Some(row) = record.row {
            records::write_leading_cells(&row.cells, out);
        }
        let values = fields::values(record);
        if let Some(more) = fields::jsonl_values(record).filter(|_| self.format == Format::Jsonl) {
            let names = [&fields::NAMES[..], &fields::JSONL_NAMES, &fields::PLACE_NAMES].concat();
            let place = record.place.into_iter().flat_map(fields::place_values);
            return write(&names, &values.into_iter().chain(more).chain(place).collect::<Vec<_>>(), out);
        }
        let Some(place) = record.place else { return write(&fields::NAMES, &values, out) };
        write(&self.field_names(), &values.into_iter().chain(fields::place_values(place)).collect::<Vec<_>>(), out);
    }

    /// As [`Self::print`], for a member of a family. `jsonl` has the values of its variables.
    pub fn print_member(
        &self,
        record: &Record,
        names: &[char],
        values: impl FnOnce() -> Vec<String>,
        out: &mut Vec<u8>,
    ) {
        if self.format != Format::Jsonl {
            return self.print(record, out);
        }
        let (values, field_names) = (values(), [&fields::NAMES[..], &fields::JSONL_NAMES, &["variables"]].concat());
        let of_jsonl = fields::jsonl_values(record).unwrap_or([Value::Absent, Value::Absent]);
        let more = of_jsonl.into_iter().chain([Value::Variables(names, &values)]);
        let fields: Vec<Value> = fields::values(record).into_iter().chain(more).collect();
        records::write_json(&field_names, &fields, out);
    }

    fn write_line(&self, record: &Record, finding: &Finding, out: &mut Vec<u8>) {
        if let Some((file, line)) = record.place {
            out.extend(format!("{}: ", place_name(file, line)).as_bytes());
        }
        match record.row {
            Some(row) => out.extend(
                row.text.split('\n').map(|line| escaped_except('\t', line)).collect::<Vec<_>>().join("\n").as_bytes(),
            ),
            None => self.write_text(record.input, finding, out),
        }
    }

    /// Whether a record with this verdict is printed. `None` stands for an invalid candidate.
    #[inline]
    pub fn shows(&self, verdict: Option<Verdict>) -> bool {
        match self.only {
            _ if self.silent => false,
            Some(Only::Prime) => verdict.is_some_and(Verdict::passed),
            Some(Only::Composite) => verdict == Some(Verdict::Composite),
            None => verdict.is_some() || self.format != Format::Text,
        }
    }

    pub fn print(&self, record: &Record, out: &mut Vec<u8>) {
        match (self.format, record.outcome) {
            (Format::Jsonl | Format::Csv, _) => return self.write_fields(record, out),
            (Format::Bit, outcome) => out.push(match outcome.map(|(_, finding)| finding.verdict()) {
                Ok(Verdict::Prime | Verdict::ProbablePrime) => b'1',
                Ok(Verdict::Composite | Verdict::NotPrime) => b'0',
                _ => b'?',
            }),
            (Format::Text, Ok((_, finding))) => self.write_line(record, finding, out),
            (Format::Text, Err(_)) => return,
        }
        out.push(b'\n');
    }

    pub fn write_text(&self, input: &str, finding: &Finding, out: &mut Vec<u8>) {
        if is_plain(input) && !self.shorten {
            out.extend(input.as_bytes());
        } else {
            // A filtered list stays whole, and a tab becomes a blank, so that it can be read again.
            let most = if self.shorten && self.only.is_none() { LONGEST_ON_TERMINAL } else { usize::MAX };
            out.extend(escaped(&shortened(input, most).replace('\t', " ")).as_bytes());
        }
        if self.only.is_some() {
            return;
        }
        let verdict = finding.verdict();
        out.extend(b": ");
        if self.colour {
            let style = style(verdict);
            write!(out, "{style}{}{style:#}", verdict.words()).expect("writing to memory cannot fail");
        } else {
            out.extend(verdict.words().as_bytes());
        }
        remark::write_in_brackets(finding, out);
    }
}
