//! Looks through any bytes for PEM blocks, SSH keys, JWKs and DER, and for base64 or gzip that holds any of these.

use super::by_line::LineFormats;
use super::found::{Decoded, FoundObject, LineCounter};
use super::{base64, in_text};
use crate::input::decode;
use crate::input::keys::{self, Absence, Encoded, embedded, openssh};
use flate2::read::GzDecoder;
use std::io::Read;

/// So many layers of base64 and gzip are undone. A Helm release in a Kubernetes Secret has four around its keys.
const MOST_LAYERS: u32 = 4;
/// The shortest key, which is an X25519 public key in DER, has so many characters in base64.
const LEAST_BASE64_LENGTH: usize = 56;
/// Gzip data within a file may unpack to so many bytes in all.
const MOST_UNPACKED_BYTES: u64 = 64 << 20;
/// The members of a tar archive start at multiples of this offset.
const TAR_BLOCK: usize = 512;

/// What a file holds.
#[derive(Default)]
pub struct Contents {
    pub objects: Vec<FoundObject>,
    /// Whether it has compressed data that could not be searched.
    pub has_compressed_data: bool,
    unpacked_bytes: u64,
}

pub struct Scanner<'a> {
    bytes: &'a [u8],
    layers: u32,
    lines: LineCounter,
    contents: &'a mut Contents,
    /// The bytes before these offsets have been searched as base64, and for a JWK.
    base64_end: usize,
    jwk_end: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(bytes: &'a [u8], lines: LineCounter, contents: &'a mut Contents) -> Self {
        Self { bytes, layers: 0, lines, contents, base64_end: 0, jwk_end: 0 }
    }

    /// Reads everything that starts in this range, and returns the offset at which it has stopped.
    pub fn scan(mut self, range: std::ops::Range<usize>) -> usize {
        let mut at = range.start;
        while at < range.end {
            if self.bytes[at] == 0 {
                at += 1;
                continue;
            }
            at = self.read_object(at).unwrap_or_else(|| {
                self.search_base64(at);
                at + 1
            });
        }
        // Base64 that has been searched to its end must not be searched again.
        if self.base64_end < self.bytes.len() { at.max(self.base64_end) } else { at }
    }

    fn add(&mut self, at: usize, decoded: Decoded) {
        self.contents.objects.extend(FoundObject::new(self.lines.line_at(self.bytes, at), decoded));
    }

    /// Returns the offset after the object that starts here, if there is one.
    fn read_object(&mut self, at: usize) -> Option<usize> {
        let (bytes, rest) = (self.bytes, &self.bytes[at..]);
        // A self-extracting script has its archive after a line of text.
        if at == 0 || bytes[at - 1] == b'\n' || at.is_multiple_of(TAR_BLOCK) && bytes[at - 1] == 0 {
            self.look_at_start_of_file(at);
        }
        if let [1..=0x7F, 0, 1..=0x7F, 0, ..] = rest
            && let Some(end) = self.search_utf16(at)
        {
            return Some(end);
        }
        let (decoded, end) = match rest[0] {
            b'-' if rest.starts_with(in_text::PEM_START) => return self.read_pem(at),
            b'-' if rest.starts_with(in_text::RFC_4716_START) => in_text::rfc_4716_block(bytes, at)?,
            b'-' if rest.starts_with(b"-----END ") && in_text::starts_line(bytes, at) => {
                (Err(Absence::Unreadable("this PEM block has an END line but no BEGIN line")), at + 1)
            }
            b'A' if rest.starts_with(in_text::SSH_START) => match in_text::ssh_key(bytes, at)? {
                (Some(key), end) => (key, end),
                (None, end) => return Some(end),
            },
            b'"' | b'\'' if at >= self.jwk_end && in_text::starts_jwk_field(rest) => {
                let key;
                (key, self.jwk_end) = in_text::jwk_around(bytes, self.jwk_end, at);
                // The rest of the key may hold certificates.
                (key?, at + 1)
            }
            b'0' => {
                let sequence = rest.get(..embedded::sequence_length(rest)?)?;
                let content = Encoded::new(embedded::label_of(sequence)?, sequence.into());
                (content.and_then(|content| content.object()), at + sequence.len())
            }
            _ => return None,
        };
        self.add(at, decoded);
        Some(end)
    }

    fn look_at_start_of_file(&mut self, at: usize) {
        let rest = &self.bytes[at..];
        if rest.starts_with(b"\x1F\x8B\x08") {
            let (mut unpacked, room) = (Vec::new(), MOST_UNPACKED_BYTES.saturating_sub(self.contents.unpacked_bytes));
            let is_whole =
                GzDecoder::new(rest).take(room).read_to_end(&mut unpacked).is_ok_and(|length| (length as u64) < room);
            self.contents.unpacked_bytes += unpacked.len() as u64;
            self.contents.has_compressed_data |= !is_whole || self.layers == MOST_LAYERS;
            self.search_layer(at, &unpacked);
        } else if rest.starts_with(openssh::MAGIC) && at == 0 {
            self.add(at, openssh::whole_private_key(rest));
        } else if rest.starts_with(decode::PKCS12_IN_BER) && at.is_multiple_of(TAR_BLOCK) {
            self.add(at, Err(Absence::Unreadable(keys::PKCS12)));
        } else {
            // The signatures are short, so they count only where a file can start.
            self.contents.has_compressed_data |= at.is_multiple_of(TAR_BLOCK) && decode::is_compressed(rest);
        }
    }

    /// Searches the ASCII text in UTF-16 that starts here, in either byte order, and returns the offset after it.
    fn search_utf16(&mut self, at: usize) -> Option<usize> {
        let characters = self.bytes[at..].chunks(2).take_while(|pair| matches!(pair, [1..=0x7F] | [1..=0x7F, 0]));
        let text: Vec<u8> = characters.map(|pair| pair[0]).collect();
        (text.len() >= LEAST_BASE64_LENGTH).then(|| {
            self.search_layer(at, &text);
            at + 2 * text.len() - 1
        })
    }

    fn read_pem(&mut self, at: usize) -> Option<usize> {
        let (label, content, end) = in_text::pem_block(self.bytes, at)?;
        match content {
            _ if label.ends_with("SIGNATURE") || label.ends_with("MESSAGE") => {}
            Ok(content) if matches!(&*label, "PKCS7" | "CMS" | "PKCS #7 SIGNED DATA") => {
                self.search_layer(at, content.bytes())
            }
            content => self.add(at, content.and_then(|content| content.object())),
        }
        Some(end)
    }

    fn search_base64(&mut self, at: usize) {
        if at < self.base64_end || self.layers == MOST_LAYERS || !base64::is_digit(self.bytes[at]) {
            return;
        }
        let mut digits = Vec::new();
        self.base64_end = base64::read_wrapped(self.bytes, at, &mut digits);
        if digits.len() >= LEAST_BASE64_LENGTH {
            // Other text may run on into the base64, so its groups of four may start at any of the first characters.
            (0..4).for_each(|skipped| self.search_layer(at, &base64::decode(&digits[skipped..])));
        }
    }

    /// Searches the decoded form of the data that starts at this offset.
    fn search_layer(&mut self, at: usize, bytes: &[u8]) {
        if self.layers == MOST_LAYERS {
            return;
        }
        let mut inner = Contents { unpacked_bytes: self.contents.unpacked_bytes, ..Contents::default() };
        let (lines, mut by_line) = (LineCounter::starting_at(1), LineFormats::default());
        Scanner { layers: self.layers + 1, ..Scanner::new(bytes, lines, &mut inner) }.scan(0..bytes.len());
        by_line.read(bytes, lines);
        by_line.finish(&mut inner.objects);
        let line = self.lines.line_at(self.bytes, at);
        self.contents.objects.extend(inner.objects.into_iter().map(|object| FoundObject { line, ..object }));
        self.contents.has_compressed_data |= inner.has_compressed_data;
        self.contents.unpacked_bytes = inner.unpacked_bytes;
    }
}
