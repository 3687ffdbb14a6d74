//! The fields of DER-encoded parameters and keys that should be prime.
//!
//! Sources: PKCS #3, RFC 3279 (X9.42, DSA and curves), RFC 8017 (RSA), RFC 5958 and RFC 5915 (private keys).

mod openssh;
mod prime;

pub use prime::{Absence, OTHER_ALGORITHM, Prime};

use der::asn1::{AnyRef, ObjectIdentifier, UintRef};
use der::{Decode, Reader, SliceReader, Tag, Tagged};
use num_bigint::BigUint;
use num_traits::Zero;
use prime::Primes;

/// The label under which a bare DER file is passed on as PEM.
pub const UNLABELLED: &str = "DER";
pub const MAX_BYTES: usize = 1 << 20;

const DAMAGED: Absence = Absence::Unreadable("this PEM or DER object is damaged, or of no known kind");
pub const ENCRYPTED: Absence = Absence::Unreadable("this key is encrypted; decrypt it first, as with `openssl pkey`");
pub const PUBLIC_RSA: Absence =
    Absence::NoPrime("a public RSA key holds only the product of its primes, so there is nothing to test");
pub const PKCS12: &str = "this is a PKCS #12 file; convert it with `openssl pkcs12 -in FILE -noenc -nocerts`";
pub const OPENPGP: &str =
    "this is OpenPGP data, which is not read; convert a secret key with `openpgp2ssh`, from Monkeysphere";
const CERTIFICATE: Absence =
    Absence::NoPrime("a certificate or request holds only a public key, so there is nothing to test");
const NAMED_CURVE: Absence = Absence::NoPrime("this is a named group or curve, whose digits are not in the file");

fn members(value: AnyRef<'_>) -> Result<Vec<AnyRef<'_>>, Absence> {
    let mut reader = SliceReader::new(value.value()).ok().filter(|_| value.tag() == Tag::Sequence).ok_or(DAMAGED)?;
    let mut members = Vec::new();
    while !reader.is_finished() {
        members.push(AnyRef::decode(&mut reader).map_err(|_| DAMAGED)?);
    }
    Ok(members)
}

fn whole(bytes: &[u8]) -> Result<AnyRef<'_>, Absence> {
    AnyRef::from_der(bytes).map_err(|_| DAMAGED)
}

fn integer(members: &[AnyRef], index: usize) -> Result<BigUint, Absence> {
    let value: UintRef = members.get(index).and_then(|member| member.decode_as().ok()).ok_or(DAMAGED)?;
    Ok(BigUint::from_bytes_be(value.as_bytes()))
}

/// The members at these places.
fn named(members: &[AnyRef], places: &[(&str, usize)]) -> Primes {
    places
        .iter()
        .map(|&(name, index)| Ok(Prime { name: name.into(), value: integer(members, index)?, is_secret: false }))
        .collect()
}

fn secret(primes: Primes) -> Primes {
    Ok(primes?.into_iter().map(|prime| Prime { is_secret: true, ..prime }).collect())
}

/// `label` is that of the PEM block.
pub fn primes(label: &str, bytes: &[u8]) -> Primes {
    if label == "OPENSSH PRIVATE KEY" {
        return secret(openssh::primes(bytes));
    }
    let object = whole(bytes)?;
    let label = if label == UNLABELLED { label_by_structure(object)? } else { label };
    match label {
        "DH PARAMETERS" => named(&members(object)?, &[("p", 0)]),
        "X9.42 DH PARAMETERS" => named(&members(object)?, &[("p", 0), ("q", 2)]),
        "DSA PARAMETERS" => named(&members(object)?, &[("p", 0), ("q", 1)]),
        "EC PARAMETERS" => curve(object),
        "RSA PRIVATE KEY" => secret(rsa_private_key(object)),
        "DSA PRIVATE KEY" => secret(named(&members(object)?, &[("p", 1), ("q", 2)])),
        "EC PRIVATE KEY" => {
            let parameters = members(object)?
                .into_iter()
                .find(|member| member.tag().is_context_specific() && member.tag().number().0 == 0);
            secret(curve(whole(parameters.ok_or(NAMED_CURVE)?.value())?))
        }
        "PRIVATE KEY" => match members(object)?[..] {
            [_, algorithm, key, ..] => secret(of_algorithm(algorithm, Some(key.value()))),
            _ => Err(DAMAGED),
        },
        "PUBLIC KEY" => of_algorithm(*members(object)?.first().ok_or(DAMAGED)?, None),
        "ENCRYPTED PRIVATE KEY" => Err(ENCRYPTED),
        "RSA PUBLIC KEY" => Err(PUBLIC_RSA),
        _ if label.contains("CERTIFICATE") => Err(CERTIFICATE),
        "X509 CRL" | "PKCS7" | "CMS" => Err(Absence::NoPrime("this block holds no key, so there is nothing to test")),
        "PKCS12" => Err(Absence::Unreadable(PKCS12)),
        _ => Err(Absence::Unreadable("this kind of PEM block is not supported")),
    }
}

fn label_by_structure(object: AnyRef) -> Result<&'static str, Absence> {
    use Tag::{BitString, Integer, OctetString, Sequence};
    let members = members(object)?;
    let at = |index: usize| integer(&members, index);
    let divides_order =
        |index: usize| Ok(at(index)?.bits() > 64 && ((at(0)? + at(index)? - 1u32) % at(index)?).is_zero());
    let is_versioned = at(0).is_ok_and(|version| version.bits() <= 1);
    Ok(match members.iter().map(Tagged::tag).collect::<Vec<_>>()[..] {
        [Sequence, Sequence, BitString] => "CERTIFICATE",
        [Integer, Sequence] | [Integer, Sequence, Sequence] if at(0)? == 3u32.into() => "PKCS12",
        [Sequence, BitString] => "PUBLIC KEY",
        [Sequence, OctetString] => "ENCRYPTED PRIVATE KEY",
        [Integer, Sequence, OctetString, ..] if is_versioned => "PRIVATE KEY",
        [Integer, Sequence, Sequence, ..] if is_versioned => "EC PARAMETERS",
        [Integer, OctetString, ..] if is_versioned => "EC PRIVATE KEY",
        _ if is_versioned && members.len() == 6 => "DSA PRIVATE KEY",
        _ if is_versioned && members.len() >= 9 => "RSA PRIVATE KEY",
        [Integer, Integer] if at(1)? == 65_537u32.into() => "RSA PUBLIC KEY",
        // RSA's exponent is odd and short. Of the usual generators, only 5 is both.
        [Integer, Integer] if !at(1)?.bit(0) || at(1)? == 5u32.into() || at(1)?.bits() > 64 => "DH PARAMETERS",
        [Integer, Integer, Integer] if divides_order(1)? => "DSA PARAMETERS",
        [Integer, Integer, Integer, ..] if divides_order(2)? => "X9.42 DH PARAMETERS",
        [Integer, Integer, Integer] if at(2)? <= at(0)?.bits().into() => "DH PARAMETERS",
        [Integer, Integer, ..] => {
            return Err(Absence::Unreadable(
                "these numbers could be one of several kinds of DER; convert the file to PEM, which names its kind",
            ));
        }
        _ => return Err(DAMAGED),
    })
}

fn rsa_private_key(key: AnyRef) -> Primes {
    let fields = members(key)?;
    let mut primes = named(&fields, &[("prime1", 4), ("prime2", 5)])?;
    let others = fields.get(9).map_or(Ok(Vec::new()), |&others| members(others))?;
    for (number, other) in (3..).zip(others) {
        primes.extend(named(&members(other)?, &[(&format!("prime{number}"), 0)])?);
    }
    Ok(primes)
}

fn curve(parameters: AnyRef) -> Primes {
    if parameters.tag() != Tag::Sequence {
        return Err(NAMED_CURVE);
    }
    let fields = members(parameters)?;
    let field = members(*fields.get(1).ok_or(DAMAGED)?)?;
    let mut primes =
        if identifier(&field)? == "1.2.840.10045.1.1" { named(&field, &[("prime", 1)])? } else { Vec::new() };
    primes.extend(named(&fields, &[("order", 4)])?);
    Ok(primes)
}

/// The first member, in dotted form.
fn identifier(members: &[AnyRef]) -> Result<String, Absence> {
    members.first().and_then(|first| first.decode_as::<ObjectIdentifier>().ok()).map(|it| it.to_string()).ok_or(DAMAGED)
}

fn of_algorithm(algorithm: AnyRef, private_key: Option<&[u8]>) -> Primes {
    let algorithm = members(algorithm)?;
    let parameters = || algorithm.get(1).copied().ok_or(DAMAGED);
    match &*identifier(&algorithm)? {
        "1.2.840.113549.1.1.1" | "1.2.840.113549.1.1.10" => rsa_private_key(whole(private_key.ok_or(PUBLIC_RSA)?)?),
        "1.2.840.113549.1.3.1" => named(&members(parameters()?)?, &[("p", 0)]),
        "1.2.840.10046.2.1" => named(&members(parameters()?)?, &[("p", 0), ("q", 2)]),
        "1.2.840.10040.4.1" => named(&members(parameters()?)?, &[("p", 0), ("q", 1)]),
        "1.2.840.10045.2.1" => curve(parameters()?),
        _ => Err(OTHER_ALGORITHM),
    }
}
