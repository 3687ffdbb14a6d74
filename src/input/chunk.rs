//! A run of candidates from one source, still as text.

use super::non_digits::NonDigits;
use super::options::{ANY_TEXT_ADVICE, Options};
use super::sieve_rows::{Heading, SieveLine};
use super::skip::Skip;
use crate::expression::{Expression, is_blank};
use crate::runtime::text::{excerpt, has_key_material, place_name, shortened};
use crate::tuning::{CHUNK_BYTES, CHUNK_ITEMS};
use crate::verdict::{Method, ResidueType};
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;
use xxhash_rust::xxh3::xxh3_64_with_seed;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// Known to be ASCII digits only.
    Digits,
    Expression,
    /// A member of a family, whose tree has this index. Its text is only for printing.
    Parsed(u16),
    /// An expression that a sieve has found composite.
    Composite,
    /// An expression to test only on a condition. It counts as part of the candidate before it.
    Follower(Condition),
    /// Refused by the reader, for the cause with this index.
    Invalid(u16),
    /// An empty table row. It is not a candidate, but is printed with the other rows.
    EmptyRow,
    /// It stands for one of the chunk's sieve lines.
    SieveRow,
}

/// When a chain goes on to a follower. A follower that is not tested ends its chain.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Condition {
    LastPassed,
    AnyPassed,
    Always,
}

#[derive(Debug, Clone)]
pub struct Item {
    span: Range<u32>,
    /// The line, or the position among the arguments.
    pub line: u64,
    pub kind: Kind,
    /// One more than the index of its note, or 0 if it has none.
    note: u16,
}

/// What a file says about a candidate, beyond its value.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Note {
    /// Part of a private key, so no digit of it may be printed.
    Secret,
    /// A prime in OpenSSL's text output of a private key. It is printed as it was read, but gets no certificate.
    PrintedSecret,
    Claim(Claim),
    Limit(Limit),
    /// A `PRP=` line of Prime95's work.
    Assignment(PrpSettings),
    /// The item is other text than a number, which has its own rules for messages.
    Text(TextError),
}

/// The error of an item that is source code, HTML or prose.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TextError {
    /// Its message says how to read such a text.
    First { covers_others: bool },
    /// It gets no message.
    Repeated,
}

/// What a line says of its probable-prime test.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct PrpSettings {
    pub base: Option<u64>,
    pub residue_type: Option<ResidueType>,
}

impl PrpSettings {
    /// Reads the settings of a result. Base 3 and type 1 are stored as `None`. Returns `None` if either is invalid.
    pub fn of_result(base: &str, residue_type: &str) -> Option<Self> {
        let (base, residue_type) = (base.parse().ok().filter(|&base| base > 1)?, ResidueType::numbered(residue_type)?);
        Some(Self {
            base: (base != 3).then_some(base),
            residue_type: (residue_type != ResidueType::Fermat).then_some(residue_type),
        })
    }
}

/// What a log says of a candidate.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Claim {
    /// Whether it was found prime or probably so.
    pub passed: bool,
    pub residue: Option<Residue>,
    /// Whether to run the test that gave the residue, even if our own test does not give that kind of residue.
    pub insists_on_residue: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Residue {
    pub low_bits: u64,
    /// The tests that may have given it.
    pub methods: &'static [Method],
    /// For [`Method::Prp`].
    pub settings: PrpSettings,
}

/// A candidate is skipped once so many of its group have been prime, or have been composite.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Limit {
    pub group: u64,
    pub most: u64,
    pub counts_primes: bool,
}

impl Limit {
    /// For the rows of one template in which a variable has this value.
    pub fn for_value(self, value: &str) -> Self {
        Self { group: xxh3_64_with_seed(value.trim_start_matches(['+', '0']).as_bytes(), self.group), ..self }
    }

    /// One prime is enough for all that this text stands for.
    pub fn first_prime_of(text: &str) -> Self {
        Self { group: xxh3_64_with_seed(text.as_bytes(), 0), most: 1, counts_primes: true }
    }
}

impl Item {
    #[inline(always)]
    pub fn is_follower(&self) -> bool {
        matches!(self.kind, Kind::Follower(_))
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Message {
    pub text: String,
    pub severity: Severity,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Severity {
    Notice,
    /// A notice that a number was not tested, which is shown even with `--quiet`.
    SkippedNumber,
    /// Only this changes the exit status.
    Error,
}

impl Message {
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

/// What became of a line, other than an item.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum LineUse {
    /// With an excerpt, if it needs a notice.
    Skipped(Skip, String),
    PartOf(u64),
    /// The line has an error message.
    Error,
}

/// The line or row that a candidate comes from.
pub struct Row {
    pub text: String,
    /// One for each column, if this is a table.
    pub cells: Vec<String>,
}

#[derive(Default)]
pub struct Chunk {
    /// The name of the file; `None` for arguments.
    origin: Option<String>,
    text: String,
    causes: Vec<String>,
    trees: Vec<Expression>,
    notes: Vec<Note>,
    pub options: Arc<Options>,
    pub items: Vec<Item>,
    /// The use of each line, by line number. The entries and `rows` are kept only if the options ask for them.
    pub entries: Vec<(u64, LineUse)>,
    pub rows: BTreeMap<u64, Row>,
    /// The names of the cells of its rows.
    pub columns: Vec<String>,
    pub messages: Vec<Message>,
    /// The headers and rows of a sieve file, by line number. They are kept only with `keeps_values`.
    pub sieve_lines: Vec<(u64, SieveLine)>,
    /// Whether a candidate is one of the numbers of a key or group.
    pub has_part_of_key: bool,
    /// Whether some input that was passed over with a notice may have been a number.
    pub has_skipped_number: bool,
    /// The share of the whole input that lies before and up to the end of this chunk, if known.
    pub share: Option<Range<f64>>,
}

impl Chunk {
    pub fn new(origin: Option<String>, options: &Arc<Options>) -> Self {
        Self { origin, options: options.clone(), ..Self::default() }
    }

    pub fn is_full(&self) -> bool {
        self.items.len() + self.entries.len() >= CHUNK_ITEMS || self.text.len() >= CHUNK_BYTES
    }

    pub fn is_empty(&self) -> bool {
        self.items.is_empty() && self.messages.is_empty() && self.entries.is_empty() && self.sieve_lines.is_empty()
    }

    #[inline]
    pub fn text(&self, item: &Item) -> &str {
        &self.text[item.span.start as usize..item.span.end as usize]
    }

    #[inline]
    pub fn bytes(&self, item: &Item) -> &[u8] {
        &self.text.as_bytes()[item.span.start as usize..item.span.end as usize]
    }

    pub fn cause(&self, index: u16) -> &str {
        &self.causes[usize::from(index)]
    }

    /// `None` for arguments.
    pub fn file_name(&self) -> Option<&str> {
        self.origin.as_deref()
    }

    pub fn place(&self, line: u64) -> String {
        place_name(self.file_name(), line)
    }

    /// A message about one item.
    pub fn about(&self, item: &Item, words: impl std::fmt::Display) -> String {
        match excerpt(self.text(item)) {
            text if text.is_empty() => format!("{}: {words}", self.place(item.line)),
            text => format!("{}: `{text}`: {words}", self.place(item.line)),
        }
    }

    /// The message for an item that cannot be tested. `None` if an earlier message covers it, unless the earlier one
    /// may have gone to another shard.
    pub fn error_about(&self, item: &Item, cause: impl std::fmt::Display, is_sharded: bool) -> Option<Message> {
        let text = match self.note(item) {
            Some(Note::Text(TextError::Repeated)) if !is_sharded => return None,
            Some(Note::Text(TextError::First { covers_others })) => {
                let others = if covers_others { " (similar text below gets no message)" } else { "" };
                self.options.with_advice(&self.about(item, format!("{cause}{others}")), ANY_TEXT_ADVICE)
            }
            _ => self.about(item, cause),
        };
        Some(Message { text, severity: Severity::Error })
    }

    pub fn push(&mut self, text: &str, line: u64) {
        let digits = !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
        if !digits && has_key_material(text) && crate::expression::parse(text).is_err() {
            return self.push_invalid(text, line, "this looks like a part of a key in base64, and not like a number");
        }
        self.push_as(if digits { Kind::Digits } else { Kind::Expression }, text, line);
    }

    pub fn push_as(&mut self, kind: Kind, text: &str, line: u64) {
        let start = self.text.len() as u32;
        self.text.push_str(text);
        self.items.push(Item { span: start..self.text.len() as u32, line, kind, note: 0 });
    }

    pub fn push_parsed(&mut self, tree: Expression, text: &str, line: u64) {
        let index = self.trees.len().try_into().expect("a chunk is full long before");
        self.trees.push(tree);
        self.push_as(Kind::Parsed(index), text, line);
    }

    pub fn keep_heading(&mut self, line: u64, heading: impl FnOnce() -> Heading) {
        self.sieve_lines.extend(self.options.keeps_values.then(|| (line, SieveLine::Heading(heading()))));
    }

    /// Says whether it has kept the values of a row, which then needs no candidates.
    pub fn keep_values(&mut self, line: u64, values: &[impl AsRef<str>]) -> bool {
        if self.options.keeps_values {
            self.sieve_lines.push((line, SieveLine::Row(values.iter().map(|value| value.as_ref().into()).collect())));
            self.push_as(Kind::SieveRow, "", line);
        }
        self.options.keeps_values
    }

    pub fn tree(&self, index: u16) -> &Expression {
        &self.trees[usize::from(index)]
    }

    /// Gives the note to every item from `first` on.
    pub fn annotate_from(&mut self, first: usize, note: Note) {
        self.annotate(first..self.items.len(), note);
    }

    pub fn annotate(&mut self, items: Range<usize>, note: Note) {
        if self.notes.last() != Some(&note) {
            self.notes.push(note);
        }
        let place = self.notes.len().try_into().expect("a chunk is full long before");
        self.items[items].iter_mut().for_each(|item| item.note = place);
    }

    #[inline(always)]
    pub fn note(&self, item: &Item) -> Option<Note> {
        item.note.checked_sub(1).map(|index| self.notes[usize::from(index)])
    }

    pub fn has_notes(&self) -> bool {
        !self.notes.is_empty()
    }

    /// Whether its candidates depend on the verdicts before them.
    pub fn has_limits(&self) -> bool {
        self.notes.iter().any(|note| matches!(note, Note::Limit(_)))
    }

    pub fn push_invalid(&mut self, text: &str, line: u64, cause: &str) {
        let known = self.causes.iter().position(|known| known == cause);
        let index = known.unwrap_or_else(|| {
            self.causes.push(cause.into());
            self.causes.len() - 1
        });
        let text = if has_key_material(text) { excerpt(text).into() } else { shortened(text, 1000) };
        self.push_as(Kind::Invalid(index as u16), &text, line);
    }

    /// Takes the leading lines of `bytes` that are digits only, until the chunk is full or
    /// `wanted` declines one. Returns the bytes and the lines taken. This is the tuned path.
    pub fn push_plain_lines(&mut self, bytes: &[u8], first_line: u64, wanted: impl Fn(&[u8]) -> bool) -> (usize, u64) {
        let (base, items_before) = (self.text.len(), self.items.len());
        let mut start = 0;
        let mut non_digits = NonDigits::new(bytes);
        while self.items.len() < CHUNK_ITEMS && base + start < CHUNK_BYTES {
            let Some(end) = non_digits.next() else { break };
            let next = match bytes[end..] {
                [b'\n', ..] => end + 1,
                [b'\r', b'\n', ..] => {
                    non_digits.next();
                    end + 2
                }
                _ => break,
            };
            if end == start || !wanted(&bytes[start..end]) {
                break;
            }
            let line = first_line + (self.items.len() - items_before) as u64;
            self.items.push(Item {
                span: (base + start) as u32..(base + end) as u32,
                line,
                kind: Kind::Digits,
                note: 0,
            });
            start = next;
        }
        self.text.push_str(str::from_utf8(&bytes[..start]).expect("digits and line ends are ASCII"));
        (start, (self.items.len() - items_before) as u64)
    }

    /// The only way to skip input. `text` is quoted if the reason needs a notice, so it must not contain a secret.
    pub fn pass_over(&mut self, line: u64, reason: Skip, text: &str) {
        let text = if reason.needs_notice() { text.trim_matches(is_blank) } else { "" };
        if reason.needs_notice() && self.options.is_strict {
            let advice = if reason == Skip::Words && line == 1 {
                "; if it is a column header, pass its name to --column"
            } else {
                ""
            };
            return self.push_invalid(
                text,
                line,
                &format!("--strict does not allow skipping this {}{advice}", reason.name()),
            );
        }
        // The text of a skipped value is left out where it could be a secret.
        let may_have_number = reason != Skip::Words || text.is_empty() || text.contains(char::is_numeric);
        self.has_skipped_number |= reason.needs_notice() && reason != Skip::EmptyRow && may_have_number;
        if reason == Skip::EmptyRow && self.options.keeps_table {
            self.push_as(Kind::EmptyRow, "", line);
        }
        self.entries.push((line, LineUse::Skipped(reason, excerpt(text))));
    }

    fn say(&mut self, line: Option<u64>, text: &str, severity: Severity) {
        let severity = if self.options.is_strict { Severity::Error } else { severity };
        let place = line.map_or_else(|| self.file_name().unwrap_or("arguments").into(), |line| self.place(line));
        self.messages.push(Message { text: format!("{place}: {text}"), severity });
    }

    /// Without a line, it is about the whole file.
    pub fn notice(&mut self, line: impl Into<Option<u64>>, text: &str) {
        self.say(line.into(), text, Severity::Notice);
    }

    pub fn notice_of_skipped_number(&mut self, line: impl Into<Option<u64>>, text: &str) {
        self.say(line.into(), text, Severity::SkippedNumber);
    }

    /// A notice of a guess that could change a verdict. The advice names the flag that settles it.
    pub fn warn(&mut self, line: u64, text: &str, advice: &str) {
        self.notice(line, &self.options.with_advice(text, advice));
    }

    /// For input that is read whole before any work starts: gives the first error, and hands on the notices before it.
    pub fn pass_on_messages(&self, notify: fn(&str)) -> Result<(), String> {
        for message in &self.messages {
            if message.is_error() {
                return Err(message.text.clone());
            }
            notify(&message.text);
        }
        Ok(())
    }

    /// Reports an error that has no record in the results.
    pub fn refuse(&mut self, line: Option<u64>, cause: &str) {
        self.entries.extend(line.map(|line| (line, LineUse::Error)));
        self.say(line, cause, Severity::Error);
    }
}
