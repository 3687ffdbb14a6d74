//! JSON Web Keys, by RFC 7517, RFC 7518 and RFC 8037. No message quotes a value.

use super::record::Record;
use crate::audit::object::{CurveKey, Domain, Object, Rsa, RsaSecrets};
use crate::input::chunk::Chunk;
use crate::input::keys::{self, Absence, Prime};
use crate::input::options::Column;
use base64ct::{Base64UrlUnpadded, Encoding};
use num_bigint::BigUint;

const LACKS_PRIMES: Absence = Absence::Unreadable("this private key does not include both of its primes, `p` and `q`");

/// Whether only a key has such a field.
pub fn is_key_field(path: &str, value: &str) -> bool {
    matches!(path.rsplit('.').next(), Some("kty" | "qi")) && value.contains(char::is_alphabetic)
}

fn decoded(text: &str) -> Result<Vec<u8>, Absence> {
    let text = text.trim_end_matches('=').replace('+', "-").replace('/', "_");
    let bytes = Base64UrlUnpadded::decode_vec(&text).ok().filter(|bytes| !bytes.is_empty());
    bytes.ok_or(Absence::Unreadable("a number in this key is not valid base64url"))
}

/// The primes of a private RSA key, with the names of their fields. `None` for a public key.
fn rsa_primes(key: &Record) -> Result<Option<Vec<Prime>>, Absence> {
    let has = |name: &&str| key.value(name).is_some();
    if !["d", "p", "q"].iter().any(has) {
        return Ok(None);
    } else if !["p", "q"].iter().all(has) {
        return Err(LACKS_PRIMES);
    }
    let mut primes = Vec::new();
    for name in ["p", "q", "oth.r"] {
        primes.extend(numbers(key, &[name])?.into_iter().map(|value| Prime {
            name: name.into(),
            value,
            is_secret: true,
        }));
    }
    Ok(Some(primes))
}

/// Programs disagree on which copy of a repeated field counts.
fn refuse_repeated_fields(key: &Record) -> Result<(), Absence> {
    if ["kty", "crv", "n", "e", "d", "p", "q", "x", "y"].iter().any(|name| key.values(name).count() > 1) {
        return Err(Absence::Unreadable("the same field appears twice in this key"));
    }
    Ok(())
}

/// The values of all these fields, in order.
fn numbers(key: &Record, names: &[&str]) -> Result<Vec<BigUint>, Absence> {
    names.iter().flat_map(|name| key.values(name)).map(|text| Ok(BigUint::from_bytes_be(&decoded(text)?))).collect()
}

fn required(key: &Record, name: &str) -> Result<Vec<u8>, Absence> {
    let missing = match name {
        "n" => "this RSA key has no field `n`",
        "e" => "this RSA key has no field `e`",
        "d" => "this private RSA key has no field `d`",
        _ => "this key has no public point; it needs the field `x`, and an EC key also needs `y`",
    };
    decoded(key.value(name).ok_or(Absence::Unreadable(missing))?)
}

fn rsa_key(key: &Record) -> Result<Rsa, Absence> {
    let number = |name: &str| required(key, name).map(|bytes| BigUint::from_bytes_be(&bytes));
    let public = Rsa { modulus: number("n")?, exponent: number("e")?, private: None };
    let Some(primes) = rsa_primes(key)? else { return Ok(public) };
    let secrets = RsaSecrets {
        exponent: number("d")?,
        primes: primes.into_iter().map(|prime| prime.value).collect(),
        prime_exponents: numbers(key, &["dp", "dq", "oth.d"])?,
        coefficients: numbers(key, &["qi", "oth.t"])?,
    };
    let (count, given) = (secrets.primes.len(), (secrets.prime_exponents.len(), secrets.coefficients.len()));
    if ![0, count].contains(&given.0) || ![0, count - 1].contains(&given.1) {
        return Err(Absence::Unreadable(
            "this key has some of its CRT values (such as `dp`, `dq` and `qi`), but not all of them",
        ));
    }
    Ok(Rsa { private: Some(secrets.into()), ..public })
}

pub fn object(key: &Record) -> Result<Object, Absence> {
    refuse_repeated_fields(key)?;
    let curve = key.value("crv").unwrap_or_default();
    Ok(match key.value("kty") {
        None | Some("RSA") => Object::Rsa(rsa_key(key)?),
        Some("EC") => {
            let public = Some([vec![4], required(key, "x")?, required(key, "y")?].concat());
            Object::Curve(CurveKey {
                domain: Domain::Named(curve.into()),
                public,
                private: numbers(key, &["d"])?.pop(),
            })
        }
        Some("OKP") => {
            Object::on_fixed_curve(curve, Some(required(key, "x")?), key.value("d").map(decoded).transpose()?)
        }
        Some(_) => Object::Other,
    })
}

fn primes(key: &Record, column: Option<&Column>) -> Result<Vec<Prime>, Absence> {
    refuse_repeated_fields(key)?;
    if key.value("kty").is_some_and(|kind| kind != "RSA") {
        return Err(keys::OTHER_ALGORITHM);
    }
    let mut primes = rsa_primes(key)?.ok_or(keys::PUBLIC_RSA)?;
    primes.retain(|prime| column.is_none_or(|column| *column == Column::Name(prime.name.clone())));
    if primes.is_empty() {
        return Err(Absence::Unreadable("the input is a key, so --column must be `p` or `q`"));
    }
    Ok(primes)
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
