//! The primes of JSON Web Keys, by RFC 7517 and RFC 7518. No message quotes a value.

use super::record::Record;
use crate::input::chunk::Chunk;
use crate::input::keys::{self, Absence, Prime};
use crate::input::options::Column;
use base64ct::{Base64UrlUnpadded, Encoding};
use num_bigint::BigUint;

/// Whether only a key has such a field.
pub fn is_key_field(path: &str, value: &str) -> bool {
    matches!(path.rsplit('.').next(), Some("kty" | "qi")) && value.contains(char::is_alphabetic)
}

fn prime(name: &str, text: &str) -> Result<Prime, Absence> {
    let text = text.trim_end_matches('=').replace('+', "-").replace('/', "_");
    let bytes = Base64UrlUnpadded::decode_vec(&text).ok().filter(|bytes| !bytes.is_empty());
    let bytes = bytes.ok_or(Absence::Unreadable("a prime of this key is not in base64url"))?;
    Ok(Prime { name: name.into(), value: BigUint::from_bytes_be(&bytes), is_secret: true })
}

fn primes(key: &Record, column: Option<&Column>) -> Result<Vec<Prime>, Absence> {
    if key.value("kty").is_some_and(|kind| kind != "RSA") {
        return Err(keys::OTHER_ALGORITHM);
    }
    let (Some(_), Some(_)) = (key.value("p"), key.value("q")) else {
        let is_private = ["d", "p", "q"].iter().any(|name| key.value(name).is_some());
        return Err(if is_private {
            Absence::Unreadable("this private key lacks `p` or `q`")
        } else {
            keys::PUBLIC_RSA
        });
    };
    let is_wanted = |name: &&str| column.is_none_or(|column| *column == Column::Name((*name).into()));
    let names: Vec<&str> = ["p", "q", "oth.r"].into_iter().filter(is_wanted).collect();
    if names.is_empty() {
        return Err(Absence::Unreadable("of a key, --column can choose only `p` or `q`"));
    }
    names.into_iter().flat_map(|name| key.values(name).map(move |text| prime(name, text))).collect()
}

#[derive(Default)]
pub struct Keys {
    has_primes_or_errors: bool,
    /// The first key that holds no prime.
    first_absence: Option<(u64, &'static str)>,
}

impl Keys {
    pub fn is_empty(&self) -> bool {
        !self.has_primes_or_errors && self.first_absence.is_none()
    }

    pub fn read(&mut self, key: &Record, column: Option<&Column>, chunk: &mut Chunk) {
        match primes(key, column) {
            Ok(primes) => primes.into_iter().for_each(|prime| prime.push(key.line, chunk)),
            Err(Absence::Unreadable(cause)) => chunk.refuse(Some(key.line), cause),
            Err(Absence::NoPrime(cause)) => {
                self.first_absence.get_or_insert((key.line, cause));
                return;
            }
        }
        self.has_primes_or_errors = true;
    }

    pub fn finish(&self, chunk: &mut Chunk) {
        match self.first_absence {
            Some((line, cause)) if self.has_primes_or_errors => chunk.notice(line, cause),
            Some((line, cause)) => chunk.refuse(Some(line), cause),
            None => {}
        }
    }
}
