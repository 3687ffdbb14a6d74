//! Findings to bytes.

mod fields;
pub mod groups;
pub mod records;

pub use fields::{Record, verdict_field};

use crate::remark;
use crate::runtime::text::{escaped, is_plain, shortened};
use crate::verdict::{Finding, Verdict};
use clap::builder::styling::{AnsiColor, Style};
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
    /// What comes before the first record.
    pub fn header(&self) -> String {
        if self.format == Format::Csv && !self.silent { records::csv_header(&fields::NAMES) } else { String::new() }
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
            (Format::Jsonl, _) => return records::write_json(&fields::NAMES, &fields::values(record), out),
            (Format::Csv, _) => return records::write_csv(&fields::values(record), out),
            (Format::Bit, outcome) => out.push(match outcome.map(|(_, finding)| finding.verdict()) {
                Ok(Verdict::Prime | Verdict::ProbablePrime) => b'1',
                Ok(Verdict::Composite | Verdict::NotPrime) => b'0',
                _ => b'?',
            }),
            (Format::Text, Ok((_, finding))) => self.write_text(record.input, finding, out),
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
