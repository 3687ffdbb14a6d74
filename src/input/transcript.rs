//! What the readers make of some bytes, as text that tests and the fuzzer can compare.

use super::chunk::{Kind, LineUse};
use super::number::Number;
use super::options::Options;
use super::reader::Open;
use super::skip::Skip;
use std::io::{self, Read};

/// Hands over at most `step` bytes at a time.
struct Trickle {
    bytes: io::Cursor<Vec<u8>>,
    step: usize,
}

impl Read for Trickle {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = buffer.len().min(self.step);
        self.bytes.read(&mut buffer[..length])
    }
}

#[derive(Debug, Default, PartialEq)]
pub struct Transcript {
    /// Each candidate's text with its line. One that the reader refused is `?`, and a follower starts with `&`.
    pub candidates: Vec<(String, u64)>,
    /// The value of each, unless it has none or is large.
    pub values: Vec<Option<Number>>,
    pub notices: Vec<String>,
    pub errors: Vec<String>,
    /// With their lines.
    pub skipped: Vec<(u64, Skip)>,
}

/// Stops after `most` candidates. Input that is not text is the `Err`.
pub fn transcribe(bytes: &[u8], step: usize, options: &Options, most: usize) -> io::Result<Transcript> {
    let stream = Trickle { bytes: io::Cursor::new(bytes.to_vec()), step };
    let mut open =
        Open::new("in".into(), Box::new(stream), true, Options { keeps_entries: true, ..options.clone() }.into())?;
    let mut transcript = Transcript::default();
    while transcript.candidates.len() < most {
        let (chunk, more) = open.read();
        for item in &chunk.items {
            let text = match item.kind {
                Kind::Invalid(_) => "?".into(),
                Kind::Follower(_) => format!("&{}", chunk.text(item)),
                _ => chunk.text(item).into(),
            };
            transcript.values.push(chunk.subject(item).map(|subject| subject.number().cloned()).ok().flatten());
            transcript.candidates.push((text, item.line));
        }
        for (line, entry) in &chunk.entries {
            if let LineUse::Skipped(reason, _) = entry {
                transcript.skipped.push((*line, *reason));
            }
        }
        for message in chunk.messages {
            (if message.is_error() { &mut transcript.errors } else { &mut transcript.notices }).push(message.text);
        }
        if !more {
            break;
        }
    }
    Ok(transcript)
}
