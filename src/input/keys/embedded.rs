//! Tells a DER key from the other things that DER holds, such as signatures and digests.

use super::der::{identifier, integer, label_by_structure, members, object, whole};

/// The object identifiers of RSA, Diffie-Hellman, DSA, elliptic curves and the curves of RFC 8410.
const KEY_ALGORITHMS: [&str; 10] = [
    "1.2.840.113549.1.1.1",
    "1.2.840.113549.1.1.10",
    "1.2.840.113549.1.3.1",
    "1.2.840.10046.2.1",
    "1.2.840.10040.4.1",
    "1.2.840.10045.2.1",
    "1.3.101.110",
    "1.3.101.111",
    "1.3.101.112",
    "1.3.101.113",
];
/// The schemes of PKCS #5 and PKCS #12. A Java keystore has its own scheme, and the certificate beside each key.
const ENCRYPTION_SCHEMES: [&str; 2] = ["1.2.840.113549.1.5.", "1.2.840.113549.1.12.1."];
const LEAST_MODULUS_BITS: u64 = 256;
/// The two numbers of a signature are at most as long as the order of the largest standard curve.
const MOST_SIGNATURE_BITS: u64 = 571;

/// The length of the SEQUENCE that starts here, according to its header.
pub fn sequence_length(bytes: &[u8]) -> Option<usize> {
    let (header, length) = match *bytes {
        [0x30, short @ ..=0x7F, ..] => (2, usize::from(short)),
        [0x30, 0x81, low, ..] => (3, usize::from(low)),
        [0x30, 0x82, high, low, ..] => (4, usize::from(u16::from_be_bytes([high, low]))),
        [0x30, 0x83, top, high, low, ..] => (5, u32::from_be_bytes([0, top, high, low]) as usize),
        _ => return None,
    };
    // Every key starts with an INTEGER or with a further SEQUENCE.
    matches!(bytes.get(header), Some(0x02 | 0x30)).then_some(header + length)
}

/// The label that a SEQUENCE would have in PEM, if it is surely a key, a group or a container of keys.
pub fn label_of(bytes: &[u8]) -> Option<&'static str> {
    let fields = members(whole(bytes).ok()?).ok()?;
    let bits = |index: usize| integer(&fields, index).map_or(0, |number| number.bits());
    let algorithm = |index: usize| {
        let first = fields.get(index).and_then(|&field| members(field).ok()?.first().copied());
        first.and_then(|first| identifier(first).ok()).unwrap_or_default()
    };
    let is_key_algorithm = |index: usize| KEY_ALGORITHMS.contains(&&*algorithm(index));
    let starts_with_modulus =
        bits(0) > MOST_SIGNATURE_BITS || bits(0) >= LEAST_MODULUS_BITS && (1..=64).contains(&bits(1));
    // Of two integers that could be either, an odd second one is more often an exponent than a generator.
    let label = label_by_structure(bytes).ok().or((fields.len() == 2).then_some("RSA PUBLIC KEY"))?;
    let is_sure = match label {
        "CERTIFICATE" => object(label, bytes).is_ok(),
        "PUBLIC KEY" => is_key_algorithm(0),
        "PRIVATE KEY" => is_key_algorithm(1),
        "ENCRYPTED PRIVATE KEY" => ENCRYPTION_SCHEMES.iter().any(|start| algorithm(0).starts_with(start)),
        "PKCS12" => algorithm(1) == "1.2.840.113549.1.7.1",
        "EC PARAMETERS" => algorithm(1).starts_with("1.2.840.10045.1."),
        "EC PRIVATE KEY" => fields.len() > 2 && bits(0) == 1 && object(label, bytes).is_ok(),
        "RSA PRIVATE KEY" | "DSA PRIVATE KEY" => bits(1) >= LEAST_MODULUS_BITS,
        "DSA PARAMETERS" | "X9.42 DH PARAMETERS" => bits(0) >= LEAST_MODULUS_BITS,
        _ => starts_with_modulus,
    };
    is_sure.then_some(label)
}
