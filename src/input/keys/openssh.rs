//! Keys in OpenSSH's own formats, by its `PROTOCOL.key` and `PROTOCOL.certkeys`, RFC 4253 and RFC 5656.

use super::absence::Absence;
use crate::audit::object::{CurveKey, Domain, Group, Object, Rsa, RsaSecrets, Scheme};
use num_bigint::BigUint;

const MAGIC: &[u8] = b"openssh-key-v1\0";
pub const CERTIFICATE_ENDING: &str = "-cert-v01@openssh.com";
pub const DAMAGED: Absence = Absence::Unreadable("this OpenSSH key is damaged");
const ENCRYPTED: Absence = Absence::Unreadable(
    "this key is encrypted; copy it, and remove the copy's passphrase with `ssh-keygen -p -f COPY`",
);

struct Fields<'a>(&'a [u8]);

impl<'a> Fields<'a> {
    fn word(&mut self) -> Result<u32, Absence> {
        let (bytes, rest) = self.0.split_first_chunk().ok_or(DAMAGED)?;
        self.0 = rest;
        Ok(u32::from_be_bytes(*bytes))
    }

    /// Bytes after their length.
    fn string(&mut self) -> Result<&'a [u8], Absence> {
        let length = self.word()?;
        self.0.split_off(..length as usize).ok_or(DAMAGED)
    }

    fn text(&mut self) -> Result<&'a str, Absence> {
        str::from_utf8(self.string()?).map_err(|_| DAMAGED)
    }

    fn number(&mut self) -> Result<BigUint, Absence> {
        self.string().map(BigUint::from_bytes_be)
    }

    /// The public numbers of any key but RSA, which are the same in a private key.
    fn public_part(&mut self, algorithm: &str) -> Result<Object, Absence> {
        Ok(match algorithm.trim_start_matches("sk-").trim_end_matches("@openssh.com") {
            "ssh-dss" => {
                let group = Group::new(Scheme::Dsa, self.number()?, Some(self.number()?), self.number()?);
                Object::Group(Group { public: Some(self.number()?), ..group })
            }
            "ssh-ed25519" => Object::on_fixed_curve("Ed25519", Some(self.string()?.into()), None),
            name if name.starts_with("ecdsa-sha2-") => {
                let curve = Some(self.text()?).filter(|curve| name.ends_with(curve)).ok_or(DAMAGED)?;
                let domain = Domain::Named(curve.into());
                Object::Curve(CurveKey { domain, public: Some(self.string()?.into()), private: None })
            }
            _ => Object::Other,
        })
    }
}

/// A public key or a certificate, with the name of its algorithm.
pub fn public_key(bytes: &[u8]) -> Result<(&str, Object), Absence> {
    let mut key = Fields(bytes);
    let name = key.text()?;
    if name.ends_with(CERTIFICATE_ENDING) {
        let _nonce = key.string()?;
    }
    let object = match name.trim_end_matches(CERTIFICATE_ENDING) {
        "ssh-rsa" => Object::Rsa(Rsa { exponent: key.number()?, modulus: key.number()?, private: None }),
        algorithm => key.public_part(algorithm)?,
    };
    Ok((name, object))
}

pub fn private_key(bytes: &[u8]) -> Result<Object, Absence> {
    let mut file = Fields(bytes.strip_prefix(MAGIC).ok_or(DAMAGED)?);
    let (cipher, _derivation, _its_options) = (file.string()?, file.string()?, file.string()?);
    if cipher != b"none" {
        return Err(ENCRYPTED);
    }
    let (key_count, _public_key, mut key) = (file.word()?, file.string()?, Fields(file.string()?));
    if key_count != 1 || key.word()? != key.word()? {
        return Err(DAMAGED);
    }
    let algorithm = key.text()?;
    if algorithm == "ssh-rsa" {
        let (modulus, public_exponent, exponent) = (key.number()?, key.number()?, key.number()?);
        let (coefficients, primes) = (vec![key.number()?], vec![key.number()?, key.number()?]);
        let private = Some(RsaSecrets { exponent, primes, prime_exponents: Vec::new(), coefficients }.into());
        return Ok(Object::Rsa(Rsa { modulus, exponent: public_exponent, private }));
    }
    let mut object = key.public_part(algorithm)?;
    // A security key keeps its private value to itself.
    if let Object::Group(Group { private, .. }) | Object::Curve(CurveKey { private, .. }) = &mut object
        && !algorithm.starts_with("sk-")
    {
        *private = Some(key.number()?);
    }
    Ok(object)
}

/// Checks that the file names no key derivation function, and that its public key matches the private key.
pub fn check_framing(bytes: &[u8], private: &Object) -> Result<(), Absence> {
    let mut file = Fields(bytes.strip_prefix(MAGIC).ok_or(DAMAGED)?);
    let (_cipher, derivation, options, _key_count) = (file.string()?, file.string()?, file.string()?, file.word()?);
    let ((algorithm, public), mut key) = (public_key(file.string()?)?, Fields(file.string()?));
    let (_check_words, own_algorithm) = ([key.word()?, key.word()?], key.text()?);
    let is_same = match (public, private) {
        (Object::Rsa(public), Object::Rsa(key)) => public == Rsa { private: None, ..key.clone() },
        (Object::Group(public), Object::Group(key)) => public == Group { private: None, ..key.clone() },
        (Object::Curve(public), Object::Curve(key)) => public == CurveKey { private: None, ..key.clone() },
        _ => true,
    };
    let is_whole = is_same && algorithm == own_algorithm && derivation == b"none" && options.is_empty();
    if is_whole { Ok(()) } else { Err(DAMAGED) }
}
