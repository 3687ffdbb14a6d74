//! The results of `audit`. They hold sizes, names and fingerprints, and no number of a key.

use super::Format;
use super::records::{self, Value};
use crate::audit::{Fault, Summary};
use crate::runtime::control::Stop;

const NAMES: [&str; 10] =
    ["file", "line", "kind", "bits", "name", "verdict", "faults", "reason", "fingerprint", "label"];

pub enum AuditResult {
    /// It is sound if there is no fault.
    Judged(Summary, Vec<Fault>),
    Stopped(Summary, Stop),
    Invalid(String),
    /// These two are for `--dry-run`.
    Found(Summary),
    Skipped(&'static str),
}

pub struct Audit<'a> {
    pub file: &'a str,
    pub line: Option<u64>,
    /// The file, and the line too if the file has more than this.
    pub place: String,
    pub outcome: AuditResult,
    /// The place of a key with which it shares a prime.
    pub partner: Option<String>,
    pub fingerprint: Option<String>,
    pub label: Option<&'a str>,
}

pub fn header() -> String {
    records::csv_header(&NAMES)
}

impl Audit<'_> {
    pub fn is_sound(&self) -> bool {
        self.verdict() == "sound"
    }

    fn verdict(&self) -> &'static str {
        match &self.outcome {
            AuditResult::Judged(_, faults) if faults.is_empty() => "sound",
            AuditResult::Judged(..) => "unsound",
            AuditResult::Stopped(..) => "undecided",
            AuditResult::Invalid(_) => "invalid",
            AuditResult::Found(_) => "found",
            AuditResult::Skipped(_) => "skipped",
        }
    }

    /// What is wrong, or else what is not checked.
    fn reason(&self) -> String {
        let words = |fault: &Fault| match &self.partner {
            Some(partner) if *fault == Fault::SharedPrime => format!("{}, {partner}", fault.names().1),
            _ => fault.names().1.into(),
        };
        match &self.outcome {
            AuditResult::Judged(summary, faults) if faults.is_empty() => summary.caveats.join("; "),
            AuditResult::Judged(_, faults) => faults.iter().map(words).collect::<Vec<_>>().join("; "),
            AuditResult::Stopped(_, stop) => stop.to_string(),
            AuditResult::Invalid(cause) => cause.clone(),
            AuditResult::Found(_) => String::new(),
            AuditResult::Skipped(reason) => (*reason).into(),
        }
    }

    fn summary(&self) -> Option<&Summary> {
        match &self.outcome {
            AuditResult::Judged(summary, _) | AuditResult::Stopped(summary, _) | AuditResult::Found(summary) => {
                Some(summary)
            }
            AuditResult::Invalid(_) | AuditResult::Skipped(_) => None,
        }
    }

    /// What cannot be read has only its message.
    fn text(&self) -> String {
        if let AuditResult::Skipped(reason) = self.outcome {
            return format!("{}: skipped ({reason})\n", self.place);
        }
        let Some(Summary { title, bits, name, .. }) = self.summary() else { return String::new() };
        let (verdict, reason) = (self.verdict(), self.reason());
        let name = name.map(|name| format!(", {name}")).unwrap_or_default();
        let joint = match verdict {
            _ if reason.is_empty() => "",
            "sound" => "; ",
            _ => ": ",
        };
        format!("{}: {verdict} ({title}, {bits} bits{name}{joint}{reason})\n", self.place)
    }

    /// In the order of [`NAMES`].
    fn values(&self) -> [Value<'_>; NAMES.len()] {
        let text = |text: Option<&'static str>| text.map_or(Value::Absent, |text| Value::Text(text.into()));
        let count = |count: Option<u64>| count.map_or(Value::Absent, |count| Value::Count(count.into()));
        let faults = if let AuditResult::Judged(_, faults) = &self.outcome { &faults[..] } else { &[] };
        let (summary, reason) = (self.summary(), self.reason());
        [
            Value::Text(self.file.into()),
            count(self.line),
            text(summary.map(|summary| summary.kind)),
            count(summary.map(|summary| summary.bits)),
            text(summary.and_then(|summary| summary.name)),
            text(Some(self.verdict())),
            Value::Words(faults.iter().map(|fault| fault.names().0).collect()),
            if reason.is_empty() { Value::Absent } else { Value::Text(reason.into()) },
            self.fingerprint.as_deref().map_or(Value::Absent, |fingerprint| Value::Text(fingerprint.into())),
            self.label.map_or(Value::Absent, |label| Value::Text(label.into())),
        ]
    }

    pub fn print(&self, format: Format) -> Vec<u8> {
        let mut out = Vec::new();
        match (format, self.verdict()) {
            (Format::Text, _) => out.extend(self.text().as_bytes()),
            (Format::Jsonl, _) => records::write_json(&NAMES, &self.values(), &mut out),
            (Format::Csv, _) => records::write_csv(&self.values(), &mut out),
            (Format::Bit, "sound") => out.extend(b"1\n"),
            (Format::Bit, "unsound") => out.extend(b"0\n"),
            (Format::Bit, _) => out.extend(b"?\n"),
        }
        out
    }
}
