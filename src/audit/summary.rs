//! What an object is, and what an audit of it leaves unchecked.

use super::envelope::Envelope;
use super::object::{Domain, Object, Rsa, Scheme};
use super::standards;

const UNKNOWN_CURVE: &str = "this named curve is not known to primality; convert the key to explicit parameters \
                             with `openssl ec -param_enc explicit`";
const PUBLIC_RSA: &str = "a public key shows only gross faults, and not how its primes were chosen";

pub struct Summary {
    /// For scripts.
    pub kind: &'static str,
    /// For people.
    pub title: &'static str,
    /// Of the modulus, or of a curve's order.
    pub bits: u64,
    pub name: Option<&'static str>,
    /// What remains unchecked even if the object is judged sound.
    pub caveats: Vec<&'static str>,
}

impl Summary {
    /// Describes an object, or returns the reason why it cannot be audited.
    pub fn of(object: &Object) -> Result<Self, &'static str> {
        Ok(match object {
            Object::Group(group) => {
                let is_dsa = group.scheme == Scheme::Dsa;
                let (kind, title) = if is_dsa { ("dsa", "DSA") } else { ("dh", "Diffie-Hellman") };
                let name = standards::group_of(group).map(|(name, _)| name);
                let caveats = name.is_none().then_some("how p was chosen is not checked").into_iter().collect();
                Self { kind, title, bits: group.p.bits(), name, caveats }
            }
            Object::Rsa(Rsa { modulus, exponent, private }) => {
                let of_exponent = (exponent.bits() <= 16).then_some("NIST asks for an exponent above 2^16");
                let caveats = private.is_none().then_some(PUBLIC_RSA).into_iter().chain(of_exponent).collect();
                Self { kind: "rsa", title: "RSA", bits: modulus.bits(), name: None, caveats }
            }
            Object::Curve(key) => {
                let curve = standards::numbers_of(&key.domain).ok_or(match key.domain {
                    Domain::Binary { .. } => "a curve over a binary field cannot be audited",
                    _ => UNKNOWN_CURVE,
                })?;
                let name = standards::name_of(curve);
                let caveat = name.is_none().then_some("how it was chosen, and its twist, are not checked");
                Self::of_curve(curve.order.bits(), name, caveat)
            }
            Object::FixedCurve(key) => Self::of_curve(key.curve.bits(), Some(key.curve.name()), None),
            Object::Other => return Err("keys for this algorithm cannot be audited"),
        })
    }

    /// As [`Self::of`], for a key with the rest of its file.
    pub fn of_key(object: &Object, envelope: &Envelope) -> Result<Self, &'static str> {
        if envelope.signer.as_ref().is_some_and(|signer| Self::of(signer).is_err()) {
            return Err("the key of the CA that signed this certificate cannot be audited");
        }
        let mut summary = Self::of(object)?;
        summary.caveats.extend(envelope.caveat);
        Ok(summary)
    }

    fn of_curve(bits: u64, name: Option<&'static str>, caveat: Option<&'static str>) -> Self {
        Self { kind: "curve", title: "elliptic curve", bits, name, caveats: caveat.into_iter().collect() }
    }
}
