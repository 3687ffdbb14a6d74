//! Reads arguments, files and standard input in order, a chunk at a time.

use super::account::{Account, Mark};
use super::chunk::{Chunk, Item, Kind, Message, Note, Severity};
use super::decode::{self, Stream};
use super::lines::{Line, Lines, Next};
use super::options::Options;
use super::shapes::{self, Fate, KeyText, Refusal, Shape};
use crate::runtime::text::path_name;
use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

const BODY_OF_KEY: &str = "this line looks like the base64 of a key; if it is, put its `-----BEGIN` line back above it";

#[derive(Debug, Clone)]
pub enum Source {
    /// Always one number. Positions count from 1.
    Argument {
        text: String,
        position: u64,
    },
    File(PathBuf),
    StandardInput,
}

impl Source {
    /// The size in bytes, if it can be known without reading.
    pub fn size(&self) -> Option<u64> {
        let metadata = match self {
            Self::Argument { text, .. } => return Some(text.len() as u64),
            Self::File(path) => path.metadata(),
            Self::StandardInput => same_file::Handle::stdin().and_then(|handle| handle.as_file().metadata()),
        };
        metadata.ok().filter(|metadata| metadata.is_file()).map(|metadata| metadata.len())
    }
}

struct Counted {
    stream: Stream,
    bytes: Arc<AtomicU64>,
}

impl Read for Counted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.stream.read(buffer)?;
        self.bytes.fetch_add(count as u64, Relaxed);
        Ok(count)
    }
}

/// The reader for a file's current format, and the account that checks that no line is lost.
struct Reading {
    shape: Box<dyn Shape>,
    account: Account,
}

impl Reading {
    fn new(name: &str, options: &Options) -> Self {
        Self { shape: shapes::for_file(name, options), account: Account::default() }
    }

    fn read_line(&mut self, line: &Line, chunk: &mut Chunk) -> Result<(), Refusal> {
        if shapes::sign_of_key(&line.text).is_some_and(|text| !self.shape.reads_keys(text)) {
            return Err(Refusal::of_key(line.number));
        }
        // The reading stops here, because the short last line of a key could not be told from other text.
        if self.shape.is_guessed() && !self.shape.reads_keys(KeyText::Body) && shapes::is_body_of_key(&line.text) {
            return Err(Refusal::at(line.number, BODY_OF_KEY).without_advice());
        }
        let mark = Mark::of(chunk);
        match self.shape.read_line(line, chunk)? {
            Fate::HandedOver { shape, held_lines } => {
                self.account.settle(mark, chunk);
                self.account.mark_text_errors(mark, chunk);
                self.shape = shape;
                held_lines.iter().chain([line]).try_for_each(|line| self.read_line(line, chunk))?;
            }
            fate => {
                self.account.enter(line, fate, mark, chunk);
                if self.shape.is_guessed() {
                    self.account.mark_text_errors(mark, chunk);
                }
            }
        }
        Ok(())
    }

    /// For the calls of a shape that concern no one line.
    fn with_shape<T>(&mut self, chunk: &mut Chunk, call: impl FnOnce(&mut Box<dyn Shape>, &mut Chunk) -> T) -> T {
        let mark = Mark::of(chunk);
        let outcome = call(&mut self.shape, chunk);
        self.account.settle(mark, chunk);
        if self.shape.is_guessed() {
            self.account.mark_text_errors(mark, chunk);
        }
        outcome
    }
}

/// One file or stream that is being read.
pub(super) struct Open {
    name: String,
    lines: Lines,
    reading: Reading,
    /// About the sheets of a workbook.
    notice: Option<String>,
    /// Whether a read may wait for a person or another program.
    may_pause: bool,
    /// Whether the last step read a line. If so, a refusal is about that line, not about the stream or its end.
    is_at_line: bool,
    options: Arc<Options>,
}

impl Open {
    pub fn new(name: String, stream: Stream, may_pause: bool, options: Arc<Options>) -> io::Result<Self> {
        let reading = Reading::new(&name, &options);
        let (text, notice) = decode::candidates_as_text(stream, options.sheet.as_deref())?;
        Ok(Self { name, lines: Lines::new(text), reading, notice, may_pause, is_at_line: false, options })
    }

    /// The next chunk, and whether more may follow.
    pub fn read(&mut self) -> (Chunk, bool) {
        let mut chunk = Chunk::new(Some(self.name.clone()), &self.options);
        if let Some(notice) = self.notice.take() {
            chunk.notice_of_skipped_number(None, &notice);
        }
        let outcome = self.read_into(&mut chunk);
        if let Err(refusal) = &outcome {
            chunk.refuse(refusal.line, &refusal.message(self.reading.shape.is_guessed(), &self.options));
        }
        let mut more = matches!(outcome, Ok(true));
        if !more {
            self.reading.account.close(outcome.is_err(), &mut chunk);
        }
        if outcome.is_err() && self.options.is_typed && self.is_at_line {
            self.reading = Reading::new(&self.name, &self.options);
            more = true;
        }
        if self.options.keeps_table {
            chunk.columns = self.reading.shape.columns();
        }
        (chunk, more)
    }

    fn read_into(&mut self, chunk: &mut Chunk) -> Result<bool, Refusal> {
        let Self { lines, reading, is_at_line, .. } = self;
        loop {
            reading.with_shape(chunk, |shape, chunk| {
                while !chunk.is_full() && shape.generate(chunk) {}
                lines.offer(|bytes, line| shape.read_plain_lines(bytes, line, chunk));
            });
            if chunk.is_full() {
                return Ok(true);
            }
            let next = lines.next(|bytes| reading.shape.cut(bytes));
            *is_at_line = matches!(next, Next::Line(_));
            match next {
                Next::Line(line) => reading.read_line(&line, chunk)?,
                Next::TooLong(line) => reading.with_shape(chunk, |shape, chunk| {
                    shape.skip_long_line(&line, chunk).map(|next| next.into_iter().for_each(|next| *shape = next))
                })?,
                Next::Starved if self.may_pause && !chunk.is_empty() => return Ok(true),
                Next::Starved => lines.fill().map_err(|error| Refusal::of_file(error.to_string()).without_advice())?,
                Next::End => return reading.with_shape(chunk, |shape, chunk| shape.finish(chunk)).map(|()| false),
            }
        }
    }
}

pub struct Reader {
    options: Arc<Options>,
    /// The columns of the first rows. With `--keep-columns`, all later rows must have the same columns.
    columns: Option<Vec<String>>,
    sources: VecDeque<Source>,
    open: Option<Open>,
    total_bytes: Option<u64>,
    bytes_read: Arc<AtomicU64>,
    share_done: f64,
    has_pointed_to_audit: bool,
}

impl Reader {
    pub fn new(sources: Vec<Source>, options: Options) -> Self {
        let total_bytes = sources.iter().map(Source::size).sum();
        Self {
            options: options.into(),
            columns: None,
            sources: sources.into(),
            open: None,
            total_bytes,
            bytes_read: Arc::default(),
            share_done: 0.0,
            has_pointed_to_audit: false,
        }
    }

    pub fn is_finished(&self) -> bool {
        self.open.is_none() && self.sources.is_empty()
    }

    /// Waits for input only while it has nothing to return. The chunk may be empty.
    pub fn next_chunk(&mut self) -> Option<Chunk> {
        let mut chunk = Chunk::new(None, &self.options);
        match self.open.take() {
            Some(open) => chunk = self.read_from(open),
            None => match self.sources.pop_front()? {
                argument @ Source::Argument { .. } => self.take_arguments(argument, &mut chunk),
                source => chunk = self.start(&source),
            },
        }
        if !chunk.items.is_empty() && *self.columns.get_or_insert_with(|| chunk.columns.clone()) != chunk.columns {
            self.open = None;
            chunk.items.clear();
            chunk.refuse(None, "with --keep-columns, all input must have the same columns");
        }
        let has_no_variable =
            |item: &Item| !matches!(item.kind, Kind::Invalid(_)) && !matches!(chunk.note(item), Some(Note::Limit(_)));
        if self.options.first.is_some() && chunk.items.iter().any(has_no_variable) {
            self.open = None;
            chunk.items.clear();
            chunk.refuse(None, "--first needs a file with variables: ABC, ABCD, ABC2, NewPGen or srsieve");
        }
        if chunk.has_part_of_key && !std::mem::replace(&mut self.has_pointed_to_audit, true) {
            // This hint is not about a fault in the input, so `--strict` does not make it an error.
            let text =
                "only the primes of this key or group are tested; to check the whole of it, run `primality audit`";
            chunk.messages.push(Message { text: text.into(), severity: Severity::Notice });
        }
        let generated = self.open.as_ref().and_then(|open| open.reading.shape.share_generated());
        chunk.share = self.total_bytes.map(|total| {
            let read = (self.bytes_read.load(Relaxed) as f64 / total.max(1) as f64).min(1.0);
            let share = read * generated.unwrap_or(1.0);
            std::mem::replace(&mut self.share_done, share)..share
        });
        Some(chunk)
    }

    fn take_arguments(&mut self, first: Source, chunk: &mut Chunk) {
        self.sources.push_front(first);
        while let (Some(Source::Argument { text, position }), false) = (self.sources.front(), chunk.is_full()) {
            chunk.push(text, *position);
            self.bytes_read.fetch_add(text.len() as u64, Relaxed);
            self.sources.pop_front();
        }
    }

    fn start(&mut self, source: &Source) -> Chunk {
        let (name, stream) = match source {
            Source::File(path) => (path_name(path), File::open(path).map(|file| Box::new(file) as Stream)),
            _ => ("stdin".to_owned(), Ok(Box::new(io::stdin()) as Stream)),
        };
        let open = stream.and_then(|stream| {
            let counted = Counted { stream, bytes: self.bytes_read.clone() };
            let is_typed = matches!(source, Source::StandardInput) && io::stdin().is_terminal();
            let options = Options { is_typed, ..(*self.options).clone() };
            Open::new(name.clone(), Box::new(counted), source.size().is_none(), options.into())
        });
        open.map(|open| self.read_from(open)).unwrap_or_else(|error| {
            let mut chunk = Chunk::new(Some(name), &self.options);
            chunk.refuse(None, &error.to_string());
            chunk
        })
    }

    fn read_from(&mut self, mut open: Open) -> Chunk {
        let (chunk, more) = open.read();
        self.open = more.then_some(open);
        chunk
    }
}
