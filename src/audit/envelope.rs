//! What a file says about a key, apart from the key's numbers.

use super::fault::Fault;
use super::object::Object;

#[derive(Clone, Default)]
pub struct Envelope {
    /// The subject of a certificate, the comment of an SSH key, or the `kid` of a JWK.
    pub label: Option<String>,
    pub public_encoding: PublicEncoding,
    /// The faults for which other programs would refuse the file.
    pub faults: Vec<Fault>,
    /// The key of the CA, in an SSH certificate.
    pub signer: Option<Box<Object>>,
    /// What remains unchecked even if the key is judged sound.
    pub caveat: Option<&'static str>,
}

pub const CERTIFICATE_CAVEAT: &str = "the signature and the dates are not checked";

/// What the file has of the bytes from which a fingerprint is computed.
#[derive(Clone, Default)]
pub enum PublicEncoding {
    #[default]
    Absent,
    /// The public key in the format of RFC 4253.
    Ssh(Vec<u8>),
    /// The SubjectPublicKeyInfo in DER.
    KeyInfo(Vec<u8>),
    /// The AlgorithmIdentifier of a private key, in DER.
    Algorithm(Vec<u8>),
}
