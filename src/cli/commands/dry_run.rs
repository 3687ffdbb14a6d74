//! `test --dry-run`: what becomes of each line of the input.

use crate::cli::console::complain;
use crate::cli::status::Status;
use crate::input::{Chunk, Item, LineUse, Options, Reader, Source};
use crate::output::Format;
use crate::output::records::{self, Value};
use crate::pipeline::output_file::check_apart;
use crate::runtime::files::is_closed_pipe;
use crate::runtime::sort::SharedSort;
use crate::runtime::text::escaped;
use anyhow::{Context, Result};
use std::collections::BTreeSet;
use std::io::{Write, stdout};

const NAMES: [&str; 5] = ["file", "line", "fate", "input", "reason"];

struct Reading<'a> {
    line: u64,
    /// `candidate`, `invalid`, `skipped` or `continued`.
    fate: &'static str,
    input: Option<&'a str>,
    reason: Option<String>,
}

fn of_item<'a>(chunk: &'a Chunk, item: &Item) -> Reading<'a> {
    let reason = chunk.subject(item).err().map(|cause| cause.to_string());
    let fate = if reason.is_some() { "invalid" } else { "candidate" };
    Reading { line: item.line, fate, input: Some(chunk.text(item)), reason }
}

/// Returns the readings in line order. Skipped fields on a line with candidates are listed only if they need a notice.
fn readings(chunk: &Chunk) -> Vec<Reading<'_>> {
    let mut readings: Vec<Reading> = chunk.items.iter().map(|item| of_item(chunk, item)).collect();
    let mut told: BTreeSet<u64> = chunk.items.iter().map(|item| item.line).collect();
    for (line, entry) in &chunk.entries {
        let (fate, reason) = match entry {
            LineUse::Skipped(reason, _) => ("skipped", reason.name()),
            LineUse::PartOf(first_line) => ("continued", format!("from line {first_line}")),
            LineUse::Error => ("invalid", "see the message".into()),
        };
        let needs_notice = matches!(entry, LineUse::Skipped(reason, _) if reason.needs_notice());
        if told.insert(*line) || needs_notice {
            readings.push(Reading { line: *line, fate, input: None, reason: Some(reason) });
        }
    }
    readings.shared_sort_by_key(|reading| reading.line);
    readings
}

fn write(reading: &Reading, chunk: &Chunk, format: Format, out: &mut Vec<u8>) {
    fn text(text: Option<&str>) -> Value<'_> {
        text.map_or(Value::Absent, |text| Value::Text(text.into()))
    }
    let Reading { line, fate, input, reason } = reading;
    let values = [
        text(chunk.file_name()),
        Value::Count((*line).into()),
        text(Some(fate)),
        text(*input),
        text(reason.as_deref()),
    ];
    match format {
        Format::Jsonl => records::write_json(&NAMES, &values, out),
        Format::Csv => records::write_csv(&values, out),
        Format::Text | Format::Bit => {
            let input = input.map_or(String::new(), |input| format!(" {}", escaped(input)));
            let reason = reason.as_ref().map_or(String::new(), |reason| format!(" ({reason})"));
            out.extend(format!("{}: {fate}{input}{reason}\n", chunk.place(*line)).as_bytes());
        }
    }
}

pub fn run(sources: Vec<Source>, options: Options, format: Format) -> Result<Status> {
    check_apart(&sources, &[None])?;
    let mut reader = Reader::new(sources, options);
    let mut out = if format == Format::Csv { records::csv_header(&NAMES).into_bytes() } else { Vec::new() };
    let mut has_errors = false;
    while let Some(chunk) = reader.next_chunk() {
        for reading in readings(&chunk) {
            has_errors |= reading.fate == "invalid";
            write(&reading, &chunk, format, &mut out);
        }
        match stdout().write_all(&std::mem::take(&mut out)).and_then(|()| stdout().flush()) {
            Err(error) if is_closed_pipe(&error) => break,
            outcome => outcome.context("cannot write standard output")?,
        }
        for message in &chunk.messages {
            has_errors |= message.is_error();
            complain(&message.text);
        }
    }
    Ok(if has_errors { Status::Failed } else { Status::Answered })
}
