//! Undoes gzip and UTF-16, and refuses what is not text.

use super::{keys, workbook};
use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::read::MultiGzDecoder;
use std::io::{self, Cursor, Read};

pub type Stream = Box<dyn Read + Send>;

/// A SEQUENCE of no stated length, and the version 3.
pub const PKCS12_IN_BER: &[u8] = b"\x30\x80\x02\x01\x03";

const SIGNATURES: [(&[u8], &str); 7] = [
    (b"PK\x03\x04", "this is a workbook or a zip archive; save it as CSV, or unpack it"),
    (b"\xD0\xCF\x11\xE0", "this looks like an xls workbook, which is not supported; save it as xlsx or CSV"),
    (b"\xFD7zXZ", "this is compressed with xz; pipe it through xzcat"),
    (b"\x28\xB5\x2F\xFD", "this is compressed with zstd; pipe it through zstdcat"),
    (b"BZh9", "this is compressed with bzip2; pipe it through bzcat"),
    (PKCS12_IN_BER, keys::PKCS12),
    (b"%PDF-", "this is a PDF document, not text"),
];

/// The bytes at hand, and the whole stream again. It waits for no more than `least` bytes, so
/// that a short first line is answered at once.
fn peek(mut stream: Stream, least: usize) -> io::Result<(Vec<u8>, Stream)> {
    let (mut head, mut length) = (vec![0; 1024], 0);
    while length < least {
        match read_some(&mut stream, &mut head[length..])? {
            0 => stream = Box::new(io::empty()),
            count => {
                length += count;
                continue;
            }
        }
        break;
    }
    head.truncate(length);
    Ok((head.clone(), Box::new(Cursor::new(head).chain(stream))))
}

pub fn read_some(stream: &mut Stream, buffer: &mut [u8]) -> io::Result<usize> {
    loop {
        match stream.read(buffer) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            outcome => return outcome,
        }
    }
}

/// A stream in UTF-8 or in a code page that extends ASCII.
pub fn as_text(stream: Stream) -> io::Result<Stream> {
    let (head, stream) = unzipped(stream)?;
    decoded(head, stream)
}

/// As [`as_text`], and the binary files that hold candidates come as the same thing in text.
/// A workbook may come with a notice about its other sheets.
pub fn candidates_as_text(stream: Stream, sheet: Option<&str>) -> io::Result<(Stream, Option<String>)> {
    let (mut head, mut stream) = unzipped(stream)?;
    if head.starts_with(b"PK") {
        (head, stream) = peek(stream, 3)?;
    }
    if head.starts_with(b"PK\x03") {
        let bytes = read_at_most(stream, workbook::MAX_BYTES, workbook::TOO_LARGE)?;
        let (text, notice) = workbook::as_table(&bytes, sheet).map_err(io::Error::other)?;
        return Ok((Box::new(Cursor::new(text)), notice));
    } else if sheet.is_some() {
        return Err(io::Error::other(
            "--sheet needs an xlsx or ods workbook, and this input is not one; leave out --sheet",
        ));
    }
    Ok((with_der_as_pem(head, stream)?, None))
}

/// Undoes gzip and UTF-16, and leaves any other bytes as they are.
pub fn unpacked(stream: Stream) -> io::Result<Stream> {
    let (head, stream) = peek(unzipped(stream)?.1, 8)?;
    // Many binary files have a zero among their first two bytes.
    let is_text = |unit: &[u8; 2]| matches!(unit, [b'\t'..=b'~', 0] | [0, b'\t'..=b'~']);
    let is_utf16 =
        matches!(head[..], [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..]) || head.as_chunks().0.iter().take(4).all(is_text);
    Ok(match utf16_of(&head).filter(|_| is_utf16) {
        None => stream,
        utf16 => Box::new(DecodeReaderBytesBuilder::new().encoding(utf16).build(stream)),
    })
}

/// Whether the bytes start as zip, xz, zstd, bzip2, 7z, RAR or LZ4 data does.
pub fn is_compressed(bytes: &[u8]) -> bool {
    let signatures: [&[u8]; 6] =
        [b"PK\x03\x04", b"\xFD7zXZ", b"\x28\xB5\x2F\xFD", b"7z\xBC\xAF", b"Rar!", b"\x04\x22\x4D\x18"];
    signatures.iter().any(|signature| bytes.starts_with(signature))
        || matches!(bytes, [b'B', b'Z', b'h', b'1'..=b'9', ..])
}

/// A SEQUENCE with a long length, or a short one that starts with an INTEGER or with the name of an algorithm.
pub fn starts_der(bytes: &[u8]) -> bool {
    matches!(bytes, [b'0', 0x81..=0x84, ..] | [b'0', 0x03..=0x09 | 0x0E..=0x7F, 0x02, ..] | [b'0', _, b'0', _, 0x06, ..])
}

/// The packet of a secret or public key: its tag, its length and its version.
pub fn starts_openpgp_key(bytes: &[u8]) -> bool {
    matches!(bytes, [0x94 | 0x98 | 0xC5 | 0xC6, _, 4..=6, ..] | [0x95 | 0x99 | 0xC5 | 0xC6, _, _, 4..=6, ..])
}

fn utf16_of(head: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    match head {
        [0xFF, 0xFE, ..] | [b'\t'..=b'~', 0, ..] => Some(encoding_rs::UTF_16LE),
        [0xFE, 0xFF, ..] | [0, b'\t'..=b'~', ..] => Some(encoding_rs::UTF_16BE),
        _ => None,
    }
}

fn with_der_as_pem(mut head: Vec<u8>, mut stream: Stream) -> io::Result<Stream> {
    if matches!(head[..], [b'0', second, ..] if !b"\r\n".contains(&second)) {
        (head, stream) = peek(stream, 3)?;
    }
    if starts_der(&head) {
        let bytes = read_at_most(stream, keys::MAX_BYTES / 2, "too large: a DER file can be at most 512 KiB")?;
        let text = pem_rfc7468::encode_string(keys::UNLABELLED, pem_rfc7468::LineEnding::LF, &bytes);
        return Ok(Box::new(Cursor::new(text.map_err(|error| io::Error::other(error.to_string()))?)));
    }
    decoded(head, stream)
}

fn read_at_most(stream: Stream, most: usize, cause: &str) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    stream.take(most as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > most { Err(io::Error::other(cause)) } else { Ok(bytes) }
}

/// The first bytes, and the whole stream.
fn unzipped(stream: Stream) -> io::Result<(Vec<u8>, Stream)> {
    let (head, stream) = peek(stream, 2)?;
    if head.starts_with(b"\x1F\x8B") { peek(Box::new(MultiGzDecoder::new(stream)), 2) } else { Ok((head, stream)) }
}

fn decoded(mut head: Vec<u8>, mut stream: Stream) -> io::Result<Stream> {
    let utf16 = utf16_of(&head);
    if utf16.is_some() {
        (head, stream) = peek(Box::new(DecodeReaderBytesBuilder::new().encoding(utf16).build(stream)), 1)?;
    }
    if let Some((_, cause)) = SIGNATURES.iter().find(|(signature, _)| head.starts_with(signature)) {
        return Err(io::Error::other(*cause));
    }
    if starts_openpgp_key(&head) {
        return Err(io::Error::other(keys::OPENPGP));
    }
    let controls = head.iter().filter(|&&byte| byte < b' ' && !b"\t\n\x0B\x0C\r\x1A\x1B".contains(&byte)).count();
    if controls >= 4 && controls * 32 > head.len() {
        return Err(io::Error::other(
            "this is binary data; expected text in UTF-8, UTF-16 or a code page such as Windows-1252",
        ));
    }
    Ok(stream)
}
