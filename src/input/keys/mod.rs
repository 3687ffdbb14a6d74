//! Keys and parameters in binary encodings, as whole objects and as the numbers in them that should be prime.

mod absence;
mod der;
mod der_envelope;
pub mod embedded;
pub mod openssh;
mod prime;

pub use absence::{Absence, ENCRYPTED, OPENPGP, OTHER_ALGORITHM, PKCS12, PUBLIC_RSA};
pub use der::DAMAGED as DAMAGED_DER;
pub use prime::Prime;

use crate::audit::envelope::Envelope;
use crate::audit::object::Object;

/// The label under which a bare DER file is passed on as PEM.
pub const UNLABELLED: &str = "DER";
pub const MAX_BYTES: usize = 1 << 20;

const OPENSSH_LABEL: &str = "OPENSSH PRIVATE KEY";
const CERTIFICATE: Absence = Absence::NoPrime(
    "a certificate or signing request contains only a public key, so there is nothing to \
     test; check the key with `primality audit`",
);

/// The content of a PEM block.
pub struct Encoded {
    label: String,
    bytes: Vec<u8>,
}

impl Encoded {
    pub fn new(label: &str, bytes: Vec<u8>) -> Result<Self, Absence> {
        let label = if label == UNLABELLED { der::label_by_structure(&bytes)? } else { label };
        Ok(Self { label: label.into(), bytes })
    }

    fn is_certificate(&self) -> bool {
        self.label.contains("CERTIFICATE")
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Decodes the key or group. Damage outside its numbers is an error too, as it is for other programs.
    pub fn object(&self) -> Result<(Object, Envelope), Absence> {
        if self.label == OPENSSH_LABEL {
            return openssh::whole_private_key(&self.bytes);
        }
        let object = self.numbers()?;
        der::check_framing(&self.label, &self.bytes)?;
        Ok((object, der_envelope::of(&self.label, &self.bytes)))
    }

    fn numbers(&self) -> Result<Object, Absence> {
        match &*self.label {
            OPENSSH_LABEL => openssh::private_key(&self.bytes),
            label => der::object(label, &self.bytes),
        }
    }

    pub fn primes(&self) -> Result<Vec<Prime>, Absence> {
        if self.is_certificate() {
            return Err(CERTIFICATE);
        }
        prime::all_of(self.numbers()?, self.label.contains("PRIVATE KEY"))
    }
}
