//! The whole keys and groups of a file, for `audit`. Nothing that is read here is ever quoted.

mod base64;
mod by_line;
mod found;
mod in_text;
mod scanner;

#[cfg(test)]
mod tests;

pub use found::FoundObject;
pub use scanner::Contents;

use super::decode::{self, Stream};
use super::keys::{self, Absence, Encoded, embedded};
use by_line::LineFormats;
use found::{Decoded, LineCounter};
use scanner::Scanner;
use std::io::{self, Read};

/// A file is searched in windows of this size, which overlap by more than the length of any key.
const WINDOW_BYTES: usize = if cfg!(test) { 1 << 20 } else { 64 << 20 };
const OVERLAP_BYTES: usize = WINDOW_BYTES / 16;

pub fn read(stream: Stream) -> io::Result<Contents> {
    let mut stream = decode::unpacked(stream)?;
    let (mut contents, mut by_line) = (Contents::default(), LineFormats::default());
    let (mut window, mut start, mut first_line) = (Vec::new(), 0, 1);
    let mut fill =
        |window: &mut Vec<u8>| stream.by_ref().take((WINDOW_BYTES - window.len()) as u64).read_to_end(window);
    fill(&mut window)?;
    let as_one_object = match whole_file(&window) {
        Some(key @ Ok(_)) => {
            contents.objects.extend(FoundObject::new(1, key));
            return Ok(contents);
        }
        other => other,
    };
    loop {
        let is_last = window.len() < WINDOW_BYTES;
        let end = if is_last { window.len() } else { end_of_lines(&window[..WINDOW_BYTES - OVERLAP_BYTES]) };
        let mut lines = LineCounter::starting_at(first_line);
        start = Scanner::new(&window, lines, &mut contents).scan(start..end) - end;
        by_line.read(&window[..end], lines);
        if is_last {
            break;
        }
        first_line = lines.line_at(&window, end);
        window.drain(..end);
        fill(&mut window)?;
    }
    by_line.finish(&mut contents.objects);
    // An unknown structure is no error if it holds keys, as a PKCS #7 file does.
    let is_cut_short = embedded::sequence_length(&window).is_some_and(|length| length > window.len());
    if let Some(error) = as_one_object.filter(|_| contents.objects.is_empty() || is_cut_short) {
        contents.objects.extend(FoundObject::new(1, error));
    }
    Ok(contents)
}

fn end_of_lines(bytes: &[u8]) -> usize {
    memchr::memrchr(b'\n', bytes).map_or(bytes.len(), |at| at + 1)
}

/// A file that starts as a binary key does is meant as one, so there is no need to be sure of its structure.
fn whole_file(bytes: &[u8]) -> Option<Decoded> {
    if decode::starts_openpgp_key(bytes) {
        return Some(Err(Absence::Unreadable(keys::OPENPGP)));
    } else if !decode::starts_der(bytes) {
        return None;
    } else if embedded::sequence_length(bytes) != Some(bytes.len()) {
        return Some(Err(keys::DAMAGED_DER));
    }
    Some(Encoded::new(keys::UNLABELLED, bytes.into()).and_then(|content| content.object()))
}
