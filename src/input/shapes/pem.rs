//! One PEM block, from its first line to its last.

use crate::input::keys::{self, Absence, Encoded};

pub const CUT_SHORT: &str = "this PEM block is cut short: its END line is missing";

pub struct PemBlock {
    pub label: String,
    pub line: u64,
    base64: String,
    is_encrypted: bool,
}

pub fn label_of_start(text: &str) -> Option<&str> {
    text.strip_prefix("-----BEGIN ").map(|rest| rest.trim_end_matches('-'))
}

impl PemBlock {
    pub fn new(label: &str, line: u64) -> Self {
        Self { label: label.into(), line, base64: String::new(), is_encrypted: false }
    }

    /// Its content, if this line ends the block.
    pub fn read(&mut self, text: &str) -> Option<Result<Encoded, Absence>> {
        if text.starts_with("-----") {
            return Some(self.decode(text));
        }
        self.is_encrypted |= text.starts_with("Proc-Type:");
        if self.base64.len() <= keys::MAX_BYTES {
            self.base64.extend(text.chars().take(keys::MAX_BYTES + 1));
        }
        None
    }

    fn decode(&self, last_line: &str) -> Result<Encoded, Absence> {
        if self.label.starts_with("PGP ") {
            return Err(Absence::Unreadable(keys::OPENPGP));
        } else if self.is_encrypted {
            return Err(keys::ENCRYPTED);
        }
        if self.base64.len() > keys::MAX_BYTES {
            return Err(Absence::Unreadable("too large: a PEM block can be at most 1 MiB"));
        }
        // The decoder takes only lines of 64 characters.
        let lines: Vec<&[u8]> = self.base64.as_bytes().chunks(64).collect();
        let first_line = format!("-----BEGIN {}-----", self.label);
        let block = [&[first_line.as_bytes()], &lines[..], &[last_line.as_bytes()]].concat().join(&b'\n');
        let (_, bytes) =
            pem_rfc7468::decode_vec(&block).map_err(|_| Absence::Unreadable("this PEM block is damaged"))?;
        Encoded::new(&self.label, bytes)
    }
}
