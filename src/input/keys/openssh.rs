//! Keys in OpenSSH's own formats, by its `PROTOCOL.key` and `PROTOCOL.certkeys`, RFC 4253 and RFC 5656.

use super::absence::Absence;
use crate::audit::Fault;
use crate::audit::envelope::{CERTIFICATE_CAVEAT, Envelope, PublicEncoding};
use crate::audit::object::{CurveKey, Domain, FixedKey, Group, Object, Rsa, RsaSecrets, Scheme};
use num_bigint::BigUint;

pub const MAGIC: &[u8] = b"openssh-key-v1\0";
const CERTIFICATE_ENDING: &str = "-cert-v01@openssh.com";
pub const DAMAGED: Absence = Absence::Unreadable("this OpenSSH key is damaged");
const ENCRYPTED: Absence = Absence::Unreadable(
    "this key is encrypted; copy it, and remove the copy's passphrase with `ssh-keygen -p -f COPY`",
);

struct Fields<'a> {
    rest: &'a [u8],
    has_negative_number: bool,
}

impl<'a> Fields<'a> {
    fn new(rest: &'a [u8]) -> Self {
        Self { rest, has_negative_number: false }
    }

    fn bytes(&mut self, count: usize) -> Result<&'a [u8], Absence> {
        self.rest.split_off(..count).ok_or(DAMAGED)
    }

    fn word(&mut self) -> Result<u32, Absence> {
        Ok(u32::from_be_bytes(self.bytes(4)?.try_into().expect("there are four")))
    }

    /// Bytes after their length.
    fn string(&mut self) -> Result<&'a [u8], Absence> {
        let length = self.word()?;
        self.bytes(length as usize)
    }

    fn text(&mut self) -> Result<&'a str, Absence> {
        str::from_utf8(self.string()?).map_err(|_| DAMAGED)
    }

    fn number(&mut self) -> Result<BigUint, Absence> {
        let bytes = self.string()?;
        self.has_negative_number |= bytes.first().is_some_and(|&first| first >= 0x80);
        Ok(BigUint::from_bytes_be(bytes))
    }

    /// The public numbers of a key. Apart from those of RSA, they are the same in a private key.
    fn public_part(&mut self, algorithm: &str) -> Result<Object, Absence> {
        let object = match algorithm.trim_start_matches("sk-").trim_end_matches("@openssh.com") {
            "ssh-rsa" => Object::Rsa(Rsa { exponent: self.number()?, modulus: self.number()?, private: None }),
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
            _ => return Ok(Object::Other),
        };
        if algorithm.starts_with("sk-") {
            let _application = self.string()?;
        }
        Ok(object)
    }

    /// Reads the fields that follow the key in a certificate, and returns the key of the CA.
    fn signer(&mut self) -> Result<PublicKey, Absence> {
        let (_serial_and_type, _id, _principals, _dates) =
            (self.bytes(12)?, self.string()?, self.string()?, self.bytes(16)?);
        let (_options, _extensions, _reserved) = (self.string()?, self.string()?, self.string()?);
        let (signer, _signature) = (self.string()?, self.string()?);
        // A CA's key is never a certificate itself.
        if Fields::new(signer).text()?.ends_with(CERTIFICATE_ENDING) { Err(DAMAGED) } else { public_key(signer) }
    }
}

pub struct PublicKey {
    pub algorithm: String,
    pub object: Object,
    pub envelope: Envelope,
}

/// An RSA key may also go by the names of its signature algorithms.
pub fn usual_name(algorithm: &str) -> String {
    algorithm.replace("rsa-sha2-256", "ssh-rsa").replace("rsa-sha2-512", "ssh-rsa")
}

/// A public key or a certificate.
pub fn public_key(bytes: &[u8]) -> Result<PublicKey, Absence> {
    let mut key = Fields::new(bytes);
    let algorithm = usual_name(key.text()?);
    let is_certificate = algorithm.ends_with(CERTIFICATE_ENDING);
    if is_certificate {
        let _nonce = key.string()?;
    }
    let plain_name =
        algorithm.replace(CERTIFICATE_ENDING, if algorithm.starts_with("sk-") { "@openssh.com" } else { "" });
    let (numbers, object) = (key.rest, key.public_part(&plain_name)?);
    if matches!(object, Object::Other) {
        return Ok(PublicKey { algorithm, object, envelope: Envelope::default() });
    }
    let numbers = &numbers[..numbers.len() - key.rest.len()];
    let plain_key = [&(plain_name.len() as u32).to_be_bytes(), plain_name.as_bytes(), numbers].concat();
    let signer = is_certificate.then(|| key.signer()).transpose()?;
    let is_well_formed = key.rest.is_empty()
        && !key.has_negative_number
        && signer.as_ref().is_none_or(|it| it.envelope.faults.is_empty());
    let envelope = Envelope {
        label: None,
        public_encoding: PublicEncoding::Ssh(plain_key),
        faults: Fault::MalformedKey.unless(is_well_formed).collect(),
        signer: signer.map(|signer| signer.object.into()),
        caveat: is_certificate.then_some(CERTIFICATE_CAVEAT),
    };
    Ok(PublicKey { algorithm, object, envelope })
}

/// The parts of a private key's file.
struct PrivateFile<'a> {
    cipher: &'a [u8],
    derivation: &'a [u8],
    derivation_options: &'a [u8],
    public_key: &'a [u8],
    secret_part: Fields<'a>,
}

impl<'a> PrivateFile<'a> {
    fn parse(bytes: &'a [u8]) -> Result<Self, Absence> {
        let mut file = Fields::new(bytes.strip_prefix(MAGIC).ok_or(DAMAGED)?);
        let (cipher, derivation, derivation_options) = (file.string()?, file.string()?, file.string()?);
        if file.word()? != 1 {
            return Err(DAMAGED);
        }
        Ok(Self {
            cipher,
            derivation,
            derivation_options,
            public_key: file.string()?,
            secret_part: Fields::new(file.string()?),
        })
    }

    /// The key, with the name of its algorithm.
    fn read_key(&mut self) -> Result<(&'a str, Object), Absence> {
        let key = &mut self.secret_part;
        if self.cipher != b"none" {
            return Err(ENCRYPTED);
        } else if key.word()? != key.word()? {
            return Err(DAMAGED);
        }
        let algorithm = key.text()?;
        if algorithm == "ssh-rsa" {
            let (modulus, public_exponent, exponent) = (key.number()?, key.number()?, key.number()?);
            let (coefficients, primes) = (vec![key.number()?], vec![key.number()?, key.number()?]);
            let private = Some(RsaSecrets { exponent, primes, prime_exponents: Vec::new(), coefficients }.into());
            return Ok((algorithm, Object::Rsa(Rsa { modulus, exponent: public_exponent, private })));
        }
        let mut object = key.public_part(algorithm)?;
        match &mut object {
            // A security key keeps its private value to itself. The file has only flags, a handle and a reserved field.
            _ if algorithm.starts_with("sk-") => drop((key.bytes(1)?, key.string()?, key.string()?)),
            Object::Group(Group { private, .. }) | Object::Curve(CurveKey { private, .. }) => {
                *private = Some(key.number()?)
            }
            Object::FixedCurve(FixedKey { public: Some(public), private, .. }) => {
                *private = Some(key.string()?.strip_suffix(&public[..]).ok_or(DAMAGED)?.into())
            }
            _ => {}
        }
        Ok((algorithm, object))
    }
}

pub fn private_key(bytes: &[u8]) -> Result<Object, Absence> {
    Ok(PrivateFile::parse(bytes)?.read_key()?.1)
}

/// As [`private_key`], and also checks the rest of the file. Of an encrypted key, this gives the public half.
pub fn whole_private_key(bytes: &[u8]) -> Result<(Object, Envelope), Absence> {
    let mut file = PrivateFile::parse(bytes)?;
    let PublicKey { algorithm, object: public, mut envelope } = public_key(file.public_key)?;
    if file.cipher != b"none" && file.derivation == b"bcrypt" {
        return Ok((
            public,
            Envelope { caveat: Some("the private half is encrypted, and is not checked"), ..envelope },
        ));
    }
    let (own_algorithm, private) = file.read_key().map_err(|_| DAMAGED)?;
    let is_same = match (public, &private) {
        (Object::Rsa(public), Object::Rsa(key)) => public == Rsa { private: None, ..key.clone() },
        (Object::Group(public), Object::Group(key)) => public == Group { private: None, ..key.clone() },
        (Object::Curve(public), Object::Curve(key)) => public == CurveKey { private: None, ..key.clone() },
        (Object::FixedCurve(public), Object::FixedCurve(key)) => public.public == key.public,
        _ => true,
    };
    if !is_same || algorithm != own_algorithm || file.derivation != b"none" || !file.derivation_options.is_empty() {
        return Err(DAMAGED);
    }
    if file.secret_part.has_negative_number {
        envelope.faults = vec![Fault::MalformedKey];
    }
    envelope.label = file.secret_part.text().ok().filter(|comment| !comment.is_empty()).map(String::from);
    Ok((private, envelope))
}
