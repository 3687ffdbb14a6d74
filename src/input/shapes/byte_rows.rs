//! A value in OpenSSL's `-text` output: rows of hex bytes with colons between them, or a short number beside its label.

use super::fields::fields;

pub const DAMAGED: &str = "the rows of hex bytes under this label are cut short or damaged";

pub struct ByteRows {
    /// With `0x` before it, unless it stood beside its label.
    pub text: String,
    /// Whether the last row ended in a colon, or none has come yet.
    pub unfinished: bool,
    /// The length of the row above. Only the last row may be shorter than that, and none longer.
    row_length: Option<usize>,
    is_irregular: bool,
}

impl ByteRows {
    /// `beside` is what follows the label on its line, as in `P: 23 (0x17)`.
    pub fn new(beside: &str) -> Self {
        let small = fields(beside).next();
        Self { text: small.unwrap_or("0x").into(), unfinished: small.is_none(), row_length: None, is_irregular: false }
    }

    pub fn add(&mut self, row: &str) {
        self.is_irregular |= !self.unfinished;
        self.text.extend(row.split(':'));
        self.unfinished = row.ends_with(':');
        let above = self.row_length.replace(row.len()).unwrap_or(row.len());
        self.is_irregular |= row.len() > above || (self.unfinished && row.len() < above);
    }

    pub fn is_damaged(&self) -> bool {
        self.unfinished || self.is_irregular
    }
}

pub fn has_only_bytes(text: &str) -> bool {
    let is_byte = |byte: &str| byte.len() == 2 && byte.bytes().all(|digit| digit.is_ascii_hexdigit());
    text.strip_suffix(':').unwrap_or(text).split(':').all(is_byte)
}
