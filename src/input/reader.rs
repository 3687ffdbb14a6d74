//! Reads arguments, files and standard input in order, a chunk at a time.

use super::chunk::Chunk;
use super::decode::{self, Stream};
use super::lines::{Lines, Next};
use super::options::Options;
use super::shapes::{self, Refusal, Shape};
use crate::runtime::text::path_name;
use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, Read};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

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

/// One file or stream that is being read.
pub(super) struct Open {
    name: String,
    lines: Lines,
    shape: Box<dyn Shape>,
    /// Whether a read may wait for a person or another program.
    may_pause: bool,
    may_sieve: bool,
}

impl Open {
    pub fn new(name: String, stream: Stream, may_pause: bool, options: &Options) -> io::Result<Self> {
        let shape = shapes::for_file(&name, options);
        Ok(Self {
            name,
            lines: Lines::new(decode::candidates_as_text(stream)?),
            shape,
            may_pause,
            may_sieve: options.may_sieve,
        })
    }

    /// The next chunk, and whether more may follow.
    pub fn read(&mut self) -> (Chunk, bool) {
        let mut chunk = Chunk::new(Some(self.name.clone()));
        chunk.may_sieve = self.may_sieve;
        let more = self.read_into(&mut chunk).unwrap_or_else(|refusal| {
            chunk.refuse(refusal.line, &refusal.cause);
            false
        });
        (chunk, more)
    }

    fn read_into(&mut self, chunk: &mut Chunk) -> Result<bool, Refusal> {
        loop {
            while !chunk.is_full() && self.shape.generate(chunk) {}
            self.lines.offer(|bytes, line| self.shape.read_plain_lines(bytes, line, chunk));
            if chunk.is_full() {
                return Ok(true);
            }
            let successor = match self.lines.next(|bytes| self.shape.cut(bytes)) {
                Next::Line(line) => self.shape.read_line(&line, chunk)?,
                Next::TooLong(line) => self.shape.skip_long_line(&line, chunk)?,
                Next::Starved if self.may_pause && !chunk.is_empty() => return Ok(true),
                Next::Starved => {
                    self.lines.fill().map(|()| None).map_err(|error| Refusal::of_file(error.to_string()))?
                }
                Next::End => return self.shape.finish(chunk).map(|()| false),
            };
            if let Some(successor) = successor {
                self.shape = successor;
            }
        }
    }
}

pub struct Reader {
    options: Options,
    sources: VecDeque<Source>,
    open: Option<Open>,
    total_bytes: Option<u64>,
    bytes_read: Arc<AtomicU64>,
    share_done: f64,
}

impl Reader {
    pub fn new(sources: Vec<Source>, options: Options) -> Self {
        let total_bytes = sources.iter().map(Source::size).sum();
        Self { options, sources: sources.into(), open: None, total_bytes, bytes_read: Arc::default(), share_done: 0.0 }
    }

    pub fn is_finished(&self) -> bool {
        self.open.is_none() && self.sources.is_empty()
    }

    /// Waits for input only while it has nothing to return. The chunk may be empty.
    pub fn next_chunk(&mut self) -> Option<Chunk> {
        let mut chunk = Chunk::new(None);
        match self.open.take() {
            Some(open) => chunk = self.read_from(open),
            None => match self.sources.pop_front()? {
                argument @ Source::Argument { .. } => self.take_arguments(argument, &mut chunk),
                source => chunk = self.start(&source),
            },
        }
        let generated = self.open.as_ref().and_then(|open| open.shape.share_generated());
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
            Open::new(name.clone(), Box::new(counted), source.size().is_none(), &self.options)
        });
        open.map(|open| self.read_from(open)).unwrap_or_else(|error| {
            let mut chunk = Chunk::new(Some(name));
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
