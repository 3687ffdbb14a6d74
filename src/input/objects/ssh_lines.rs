//! Public SSH keys in text: `authorized_keys`, `known_hosts` and `.pub` files by sshd(8), and the blocks of RFC 4716.

use crate::audit::object::Object;
use crate::input::keys::{self, Absence, openssh};
use base64ct::{Base64, Encoding};

/// With the name of its algorithm.
fn decoded(base64: &str) -> Result<(String, Object), Absence> {
    let bytes = Base64::decode_vec(base64).map_err(|_| openssh::DAMAGED)?;
    openssh::public_key(&bytes).map(|(name, object)| (name.into(), object))
}

/// Splits at whitespace, except inside the quotes of an option.
fn fields(text: &str) -> impl Iterator<Item = &str> {
    let (mut is_quoted, mut before) = (false, ' ');
    let parts = move |character: char| {
        is_quoted ^= character == '"' && before != '\\';
        before = character;
        !is_quoted && character.is_whitespace()
    };
    text.split(parts).filter(|field| !field.is_empty())
}

/// The key on this line, if it has one, and whether that is a certificate.
pub fn key_on(text: &str) -> Option<(Result<Object, Absence>, bool)> {
    // Every key starts with the length of a short name, which is this in base64.
    const START: &str = "AAAA";
    // Options come before the key, or else hosts and perhaps a marker.
    let fields: Vec<&str> = text.contains(START).then(|| fields(text).take(4).collect())?;
    let is_algorithm = |field: &str| ["ssh-", "ecdsa-", "sk-"].iter().any(|start| field.starts_with(start));
    let pair = fields.windows(2).find(|pair| is_algorithm(pair[0]) && pair[1].starts_with(START))?;
    let as_named = |(name, object)| if name == pair[0] { Ok(object) } else { Err(openssh::DAMAGED) };
    Some((decoded(pair[1]).and_then(as_named), pair[0].ends_with(openssh::CERTIFICATE_ENDING)))
}

pub struct Rfc4716Block {
    pub line: u64,
    base64: String,
    /// Whether the last line was a header that goes on.
    continues_header: bool,
}

impl Rfc4716Block {
    pub fn starting_at(text: &str, line: u64) -> Option<Self> {
        (text == "---- BEGIN SSH2 PUBLIC KEY ----").then(|| Self {
            line,
            base64: String::new(),
            continues_header: false,
        })
    }

    /// The key, if this line ends the block.
    pub fn read(&mut self, text: &str) -> Option<Result<Object, Absence>> {
        if self.continues_header || text.contains(':') {
            self.continues_header = text.ends_with('\\');
        } else if text.starts_with("----") || self.base64.len() > keys::MAX_BYTES {
            return Some(decoded(&self.base64).map(|(_, object)| object));
        } else {
            self.base64 += text;
        }
        None
    }
}
