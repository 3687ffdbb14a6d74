//! The fingerprint of a key: that of `ssh-keygen -l` for an SSH key, and otherwise the SHA-256 of the
//! SubjectPublicKeyInfo. A private key has the fingerprint of its public key.

use super::envelope::PublicEncoding;
use super::object::{CurveKey, Domain, FixedKey, Group, Object, Scheme};
use super::{curve, fixed_curve, standards};
use crate::arith::modular::power::modular_power;
use crate::runtime::control::{Control, Stoppable};
use base64ct::{Base64Unpadded, Encoding};
use der::asn1::{AnyRef, ObjectIdentifier, UintRef};
use der::{Encode, Tag};
use num_bigint::BigUint;
use sha2::{Digest, Sha256};

/// `None` for parameters without a key, and for a private value that has no public value. Only a key on a standard
/// curve or without faults has its public point computed, because the arithmetic needs a valid curve.
pub fn of(object: &Object, encoding: &PublicEncoding, is_sound: bool, control: &Control) -> Stoppable<Option<String>> {
    let key_info = match encoding {
        PublicEncoding::Ssh(key) => {
            return Ok(Some(format!("SHA256:{}", Base64Unpadded::encode_string(&Sha256::digest(key)))));
        }
        PublicEncoding::KeyInfo(bytes) => Some(bytes.clone()),
        PublicEncoding::Algorithm(algorithm) => {
            key_info(Some(algorithm.clone()), public_key(object, is_sound, control)?)
        }
        PublicEncoding::Absent => key_info(usual_algorithm(object), public_key(object, is_sound, control)?),
    };
    Ok(key_info.map(|bytes| Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()))
}

fn encoded(tag: Tag, parts: &[Vec<u8>]) -> Option<Vec<u8>> {
    AnyRef::new(tag, &parts.concat()).ok()?.to_der().ok()
}

fn integer(number: &BigUint) -> Option<Vec<u8>> {
    UintRef::new(&number.to_bytes_be()).ok()?.to_der().ok()
}

fn integers(numbers: &[&BigUint]) -> Option<Vec<u8>> {
    encoded(Tag::Sequence, &numbers.iter().copied().map(integer).collect::<Option<Vec<_>>>()?)
}

fn identifier(dotted: &str) -> Option<Vec<u8>> {
    ObjectIdentifier::new(dotted).ok()?.to_der().ok()
}

fn key_info(algorithm: Option<Vec<u8>>, key: Option<Vec<u8>>) -> Option<Vec<u8>> {
    // A BIT STRING starts with its count of spare bits.
    encoded(Tag::Sequence, &[algorithm?, encoded(Tag::BitString, &[vec![0], key?])?])
}

/// The algorithm and parameters that OpenSSL would write.
fn usual_algorithm(object: &Object) -> Option<Vec<u8>> {
    let (name, parameters) = match object {
        Object::Rsa(_) => ("1.2.840.113549.1.1.1", encoded(Tag::Null, &[])?),
        Object::Group(Group { scheme: Scheme::Dsa, p, q, g, .. }) => {
            ("1.2.840.10040.4.1", integers(&[p, q.as_ref()?, g])?)
        }
        Object::Curve(CurveKey { domain: Domain::Named(name), .. }) => {
            ("1.2.840.10045.2.1", identifier(standards::identifier_of(name)?)?)
        }
        Object::FixedCurve(key) => (key.curve.identifier(), Vec::new()),
        _ => return None,
    };
    encoded(Tag::Sequence, &[identifier(name)?, parameters])
}

fn public_key(object: &Object, is_sound: bool, control: &Control) -> Stoppable<Option<Vec<u8>>> {
    Ok(match object {
        Object::Rsa(key) => integers(&[&key.modulus, &key.exponent]),
        Object::Group(Group { public: Some(public), .. }) => integer(public),
        Object::Group(Group { private: Some(private), p, g, .. }) if p.bit(0) && g < p && p.bits() > 1 => {
            integer(&modular_power(g, private, p, control)?)
        }
        Object::Curve(CurveKey { public: Some(public), .. })
        | Object::FixedCurve(FixedKey { public: Some(public), .. }) => Some(public.clone()),
        Object::Curve(CurveKey { domain, private: Some(private), .. })
            if is_sound || matches!(domain, Domain::Named(_)) =>
        {
            standards::numbers_of(domain).map_or(Ok(None), |numbers| curve::public_point(numbers, private, control))?
        }
        Object::FixedCurve(FixedKey { curve, private: Some(private), .. }) => {
            Some(fixed_curve::public_key(*curve, private))
        }
        _ => None,
    })
}
