//! The primes of a private key in OpenSSH's own format, by its `PROTOCOL.key`.

use super::prime::{Absence, OTHER_ALGORITHM, Prime, Primes};
use num_bigint::BigUint;

const DAMAGED: Absence = Absence::Unreadable("this OpenSSH key is damaged");
const ENCRYPTED: Absence =
    Absence::Unreadable("this key is encrypted; take the passphrase off a copy, with `ssh-keygen -p -f COPY`");

struct Fields<'a>(&'a [u8]);

impl<'a> Fields<'a> {
    fn word(&mut self) -> Result<u32, Absence> {
        let (bytes, rest) = self.0.split_first_chunk().ok_or(DAMAGED)?;
        self.0 = rest;
        Ok(u32::from_be_bytes(*bytes))
    }

    /// Bytes after their length. A number is stored so too.
    fn string(&mut self) -> Result<&'a [u8], Absence> {
        let length = self.word()?;
        self.0.split_off(..length as usize).ok_or(DAMAGED)
    }
}

pub fn primes(bytes: &[u8]) -> Primes {
    let mut file = Fields(bytes.strip_prefix(b"openssh-key-v1\0").ok_or(DAMAGED)?);
    let (cipher, _derivation, _its_options) = (file.string()?, file.string()?, file.string()?);
    if cipher != b"none" {
        return Err(ENCRYPTED);
    }
    let (key_count, _public_key, mut key) = (file.word()?, file.string()?, Fields(file.string()?));
    if key_count != 1 || key.word()? != key.word()? {
        return Err(DAMAGED);
    }
    let names: &[&str] = match key.string()? {
        b"ssh-rsa" => &["n", "e", "d", "iqmp", "prime1", "prime2"],
        b"ssh-dss" => &["p", "q"],
        _ => return Err(OTHER_ALGORITHM),
    };
    let mut primes = Vec::new();
    for &name in names {
        primes.push(Prime { name: name.into(), value: BigUint::from_bytes_be(key.string()?), is_secret: true });
    }
    Ok(primes.split_off(names.len() - 2))
}
