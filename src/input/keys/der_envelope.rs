//! The subject of a certificate, and the bytes of a DER key from which its fingerprint is computed.

use super::der::{identifier, members, subject_and_key, tagged, whole};
use crate::audit::envelope::{CERTIFICATE_CAVEAT, Envelope, PublicEncoding};
use der::asn1::{AnyRef, ObjectIdentifier};
use der::{Decode, Encode, SliceReader, Tag, Tagged};

const ATTRIBUTES: [(&str, &str); 9] = [
    ("2.5.4.3", "CN"),
    ("2.5.4.5", "serialNumber"),
    ("2.5.4.6", "C"),
    ("2.5.4.7", "L"),
    ("2.5.4.8", "ST"),
    ("2.5.4.10", "O"),
    ("2.5.4.11", "OU"),
    ("0.9.2342.19200300.100.1.25", "DC"),
    ("1.2.840.113549.1.9.1", "emailAddress"),
];

/// `label` is that of the PEM block.
pub fn of(label: &str, bytes: &[u8]) -> Envelope {
    if label.contains("CERTIFICATE")
        && let Ok([subject, key_info]) = subject_and_key(bytes)
    {
        let public_encoding = key_info.to_der().map_or(PublicEncoding::Absent, PublicEncoding::KeyInfo);
        return Envelope {
            label: name(subject),
            public_encoding,
            caveat: Some(CERTIFICATE_CAVEAT),
            ..Envelope::default()
        };
    }
    let public_encoding = match label {
        "PUBLIC KEY" => PublicEncoding::KeyInfo(bytes.into()),
        _ => algorithm(label, bytes).map_or(PublicEncoding::Absent, PublicEncoding::Algorithm),
    };
    Envelope { public_encoding, ..Envelope::default() }
}

fn algorithm(label: &str, bytes: &[u8]) -> Option<Vec<u8>> {
    let fields = members(whole(bytes).ok()?).ok()?;
    match label {
        "PRIVATE KEY" => fields.get(1)?.to_der().ok(),
        "EC PRIVATE KEY" => {
            let name = ObjectIdentifier::new_unwrap("1.2.840.10045.2.1").to_der().ok()?;
            AnyRef::new(Tag::Sequence, &[name, tagged(&fields, 0).ok()??.to_der().ok()?].concat()).ok()?.to_der().ok()
        }
        _ => None,
    }
}

/// Such as `C=US, CN=example.org`, in the order of the certificate.
fn name(subject: AnyRef) -> Option<String> {
    let mut attributes = Vec::new();
    for set in members(subject).ok()? {
        let mut reader = SliceReader::new(set.value()).ok()?;
        while let Ok(attribute) = AnyRef::decode(&mut reader) {
            let [kind, value] = members(attribute).ok()?[..] else { return None };
            let kind = identifier(kind).ok()?;
            let kind = ATTRIBUTES.iter().find(|(known, _)| *known == kind).map_or(&*kind, |(_, short)| short);
            let encoding = if value.tag() == Tag::BmpString { encoding_rs::UTF_16BE } else { encoding_rs::UTF_8 };
            attributes.push(format!("{kind}={}", encoding.decode_without_bom_handling(value.value()).0));
        }
    }
    (!attributes.is_empty()).then(|| attributes.join(", "))
}
