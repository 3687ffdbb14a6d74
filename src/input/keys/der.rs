//! DER-encoded parameters, keys and certificates.
//!
//! Sources: PKCS #3, RFC 3279 (X9.42, DSA and curves), RFC 8017 (RSA), RFC 5958 and RFC 5915 (private keys),
//! RFC 5280 (certificates) and RFC 2986 (requests).

use super::absence::{Absence, ENCRYPTED, PKCS12};
use crate::audit::object::{Curve, CurveKey, Domain, Group, Object, Rsa, RsaSecrets, Scheme};
use der::asn1::{AnyRef, ObjectIdentifier, UintRef};
use der::{Decode, Reader, SliceReader, Tag, Tagged};
use num_bigint::BigUint;
use num_traits::Zero;

pub const DAMAGED: Absence = Absence::Unreadable("this PEM or DER object is damaged, or its type is not supported");
const NO_KEY: Absence = Absence::NoPrime("this block does not contain a key, so there is nothing to test");

pub(super) fn members(value: AnyRef<'_>) -> Result<Vec<AnyRef<'_>>, Absence> {
    /// No key has a longer list. The limit keeps a search through hostile data quick.
    const MOST_MEMBERS: usize = 100;
    let mut reader = SliceReader::new(value.value()).ok().filter(|_| value.tag() == Tag::Sequence).ok_or(DAMAGED)?;
    let mut members = Vec::new();
    while !reader.is_finished() {
        members.push(AnyRef::decode(&mut reader).ok().filter(|_| members.len() < MOST_MEMBERS).ok_or(DAMAGED)?);
    }
    Ok(members)
}

pub(super) fn whole(bytes: &[u8]) -> Result<AnyRef<'_>, Absence> {
    AnyRef::from_der(bytes).map_err(|_| DAMAGED)
}

pub(super) fn integer(members: &[AnyRef], index: usize) -> Result<BigUint, Absence> {
    let value: UintRef = members.get(index).and_then(|member| member.decode_as().ok()).ok_or(DAMAGED)?;
    Ok(BigUint::from_bytes_be(value.as_bytes()))
}

fn unsigned(value: AnyRef) -> Result<BigUint, Absence> {
    integer(&[value], 0)
}

pub(super) fn member<'a>(members: &[AnyRef<'a>], index: usize) -> Result<AnyRef<'a>, Absence> {
    members.get(index).copied().ok_or(DAMAGED)
}

/// The bytes of an OCTET STRING, or of a BIT STRING that has no spare bits.
fn string<'a>(value: AnyRef<'a>) -> Result<&'a [u8], Absence> {
    match (value.tag(), value.value()) {
        (Tag::OctetString, bytes) | (Tag::BitString, [0, bytes @ ..]) => Ok(bytes),
        _ => Err(DAMAGED),
    }
}

/// In dotted form.
pub(super) fn identifier(value: AnyRef) -> Result<String, Absence> {
    value.decode_as::<ObjectIdentifier>().map(|identifier| identifier.to_string()).map_err(|_| DAMAGED)
}

/// What stands under an explicit tag.
pub(super) fn tagged<'a>(members: &[AnyRef<'a>], number: u32) -> Result<Option<AnyRef<'a>>, Absence> {
    let found = members.iter().find(|member| member.tag().is_context_specific() && member.tag().number().0 == number);
    found.map(|member| whole(member.value())).transpose()
}

/// `label` is that of the PEM block.
pub fn object(label: &str, bytes: &[u8]) -> Result<Object, Absence> {
    if label.contains("CERTIFICATE") {
        let [_, key_info] = subject_and_key(bytes)?;
        return key_of_algorithm(&members(key_info)?, false);
    }
    let value = whole(bytes)?;
    Ok(match label {
        "DH PARAMETERS" => Object::Group(pkcs3_group(value)?),
        "X9.42 DH PARAMETERS" => Object::Group(x942_group(value)?),
        "DSA PARAMETERS" => Object::Group(dsa_group(&members(value)?)?),
        "EC PARAMETERS" => Object::Curve(CurveKey { domain: domain(value)?, public: None, private: None }),
        "RSA PRIVATE KEY" => rsa_private_key(value)?,
        "RSA PUBLIC KEY" => rsa_public_key(value)?,
        "DSA PRIVATE KEY" => {
            let fields = members(value)?;
            let (public, private) = (Some(integer(&fields, 4)?), Some(integer(&fields, 5)?));
            Object::Group(Group { public, private, ..dsa_group(&fields[1..])? })
        }
        "EC PRIVATE KEY" => curve_private_key(value, None)?,
        "PRIVATE KEY" => key_of_algorithm(members(value)?.get(1..).unwrap_or_default(), true)?,
        "PUBLIC KEY" => key_of_algorithm(&members(value)?, false)?,
        "ENCRYPTED PRIVATE KEY" => return Err(ENCRYPTED),
        "X509 CRL" | "PKCS7" | "CMS" => return Err(NO_KEY),
        "PKCS12" => return Err(Absence::Unreadable(PKCS12)),
        _ => return Err(Absence::Unreadable("this kind of PEM block is not supported")),
    })
}

/// A private key and an explicit curve start with their version.
pub fn check_framing(label: &str, bytes: &[u8]) -> Result<(), Absence> {
    if !label.contains("PRIVATE KEY") && label != "EC PARAMETERS" {
        return Ok(());
    }
    // A named curve is not a SEQUENCE.
    let Ok(fields) = members(whole(bytes)?) else { return Ok(()) };
    if integer(&fields, 0)?.bits() > 2 { Err(DAMAGED) } else { Ok(()) }
}

/// The label that these bytes would have in PEM.
pub fn label_by_structure(bytes: &[u8]) -> Result<&'static str, Absence> {
    use Tag::{BitString, Integer, OctetString, Sequence};
    let members = members(whole(bytes)?)?;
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
                "cannot tell what type of key or parameters this DER file contains; \
                 convert it to PEM, which states the type",
            ));
        }
        _ => return Err(DAMAGED),
    })
}

/// The subject and the SubjectPublicKeyInfo of a certificate or of a request.
pub(super) fn subject_and_key(bytes: &[u8]) -> Result<[AnyRef<'_>; 2], Absence> {
    // OpenSSL's trust settings may follow a certificate.
    let value = AnyRef::decode(&mut SliceReader::new(bytes).map_err(|_| DAMAGED)?).map_err(|_| DAMAGED)?;
    let fields = members(member(&members(value)?, 0)?)?;
    // A revocation list has the same outer shape, and a date among these fields.
    if fields.iter().any(|field| matches!(field.tag(), Tag::UtcTime | Tag::GeneralizedTime)) {
        return Err(NO_KEY);
    }
    let is_key = |parts: Vec<AnyRef>| parts.iter().map(Tagged::tag).eq([Tag::Sequence, Tag::BitString]);
    fields.array_windows().copied().find(|[_, field]| members(*field).is_ok_and(is_key)).ok_or(DAMAGED)
}

/// The fields are an algorithm with its parameters, and then the key.
fn key_of_algorithm(fields: &[AnyRef], is_private: bool) -> Result<Object, Absence> {
    let (algorithm, key) = (members(member(fields, 0)?)?, string(member(fields, 1)?)?);
    let (name, parameters) = (identifier(member(&algorithm, 0)?)?, member(&algorithm, 1));
    let with_key = |group: Group| {
        let value = Some(unsigned(whole(key)?)?);
        Ok(Object::Group(if is_private { Group { private: value, ..group } } else { Group { public: value, ..group } }))
    };
    match &*name {
        "1.2.840.113549.1.1.1" | "1.2.840.113549.1.1.10" if is_private => rsa_private_key(whole(key)?),
        "1.2.840.113549.1.1.1" | "1.2.840.113549.1.1.10" => rsa_public_key(whole(key)?),
        "1.2.840.113549.1.3.1" => with_key(pkcs3_group(parameters?)?),
        "1.2.840.10046.2.1" => with_key(x942_group(parameters?)?),
        "1.2.840.10040.4.1" => with_key(dsa_group(&members(parameters?)?)?),
        "1.2.840.10045.2.1" if is_private => curve_private_key(whole(key)?, Some(parameters?)),
        "1.2.840.10045.2.1" => {
            Ok(Object::Curve(CurveKey { domain: domain(parameters?)?, public: Some(key.into()), private: None }))
        }
        // A private key has a second OCTET STRING around it. If that is damaged, its length is wrong.
        _ if is_private => {
            Ok(Object::on_fixed_curve(&name, None, Some(whole(key).and_then(string).unwrap_or_default().into())))
        }
        _ => Ok(Object::on_fixed_curve(&name, Some(key.into()), None)),
    }
}

fn pkcs3_group(parameters: AnyRef) -> Result<Group, Absence> {
    let fields = members(parameters)?;
    Ok(Group::new(Scheme::DiffieHellman, integer(&fields, 0)?, None, integer(&fields, 1)?))
}

fn x942_group(parameters: AnyRef) -> Result<Group, Absence> {
    let fields = members(parameters)?;
    let cofactor = fields.get(3).filter(|field| field.tag() == Tag::Integer).copied().map(unsigned).transpose()?;
    let group =
        Group::new(Scheme::DiffieHellman, integer(&fields, 0)?, Some(integer(&fields, 2)?), integer(&fields, 1)?);
    Ok(Group { cofactor, ..group })
}

fn dsa_group(fields: &[AnyRef]) -> Result<Group, Absence> {
    Ok(Group::new(Scheme::Dsa, integer(fields, 0)?, Some(integer(fields, 1)?), integer(fields, 2)?))
}

fn rsa_public_key(key: AnyRef) -> Result<Object, Absence> {
    let fields = members(key)?;
    Ok(Object::Rsa(Rsa { modulus: integer(&fields, 0)?, exponent: integer(&fields, 1)?, private: None }))
}

fn rsa_private_key(key: AnyRef) -> Result<Object, Absence> {
    let fields = members(key)?;
    let at = |index: usize| integer(&fields, index);
    let mut secrets = RsaSecrets {
        exponent: at(3)?,
        primes: vec![at(4)?, at(5)?],
        prime_exponents: vec![at(6)?, at(7)?],
        coefficients: vec![at(8)?],
    };
    for other in fields.get(9).map_or(Ok(Vec::new()), |&others| members(others))? {
        let other = members(other)?;
        secrets.primes.push(integer(&other, 0)?);
        secrets.prime_exponents.push(integer(&other, 1)?);
        secrets.coefficients.push(integer(&other, 2)?);
    }
    Ok(Object::Rsa(Rsa { modulus: at(1)?, exponent: at(2)?, private: Some(secrets.into()) }))
}

/// `outer` has the parameters that stand beside the key. If it has its own as well, they must be the same.
fn curve_private_key(key: AnyRef, outer: Option<AnyRef>) -> Result<Object, Absence> {
    let fields = members(key)?;
    let is_defined = |field: &AnyRef| field.tag().is_context_specific() && field.tag().number().0 <= 1;
    if !fields.iter().skip(2).all(is_defined) {
        return Err(DAMAGED);
    }
    let domain = match (outer, tagged(&fields, 0)?) {
        (Some(outer), Some(inner)) if outer != inner => return Err(DAMAGED),
        (outer, inner) => outer.or(inner).map_or(Ok(Domain::Named(String::new())), domain)?,
    };
    let public = tagged(&fields, 1)?.map(string).transpose()?.map(Vec::from);
    Ok(Object::Curve(CurveKey { domain, public, private: Some(BigUint::from_bytes_be(string(member(&fields, 1)?)?)) }))
}

fn domain(parameters: AnyRef) -> Result<Domain, Absence> {
    if parameters.tag() != Tag::Sequence {
        return Ok(Domain::Named(identifier(parameters).unwrap_or_default()));
    }
    let fields = members(parameters)?;
    let (field, order) = (members(member(&fields, 1)?)?, integer(&fields, 4)?);
    if identifier(member(&field, 0)?)? != "1.2.840.10045.1.1" {
        return Ok(Domain::Binary { order });
    }
    let equation = members(member(&fields, 2)?)?;
    let coefficient = |index: usize| string(member(&equation, index)?).map(BigUint::from_bytes_be);
    Ok(Domain::Explicit(Curve {
        p: integer(&field, 1)?,
        a: coefficient(0)?,
        b: coefficient(1)?,
        generator: string(member(&fields, 3)?)?.into(),
        order,
        cofactor: fields.get(5).filter(|field| field.tag() == Tag::Integer).copied().map(unsigned).transpose()?,
    }))
}
