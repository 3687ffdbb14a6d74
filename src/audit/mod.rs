//! Whether a whole key or group is sound.
//!
//! Sources: NIST SP 800-56A revision 3, SP 800-56B revision 2, SP 800-89 and FIPS 186-5. Each file names its sections.

mod curve;
pub mod envelope;
mod fault;
pub mod fingerprint;
mod fixed_curve;
mod group;
pub mod object;
mod policy;
mod rsa;
pub mod shared_primes;
pub mod standards;
mod summary;
mod weak_forms;

#[cfg(test)]
mod tests;
#[cfg(test)]
mod weak_key_tests;

pub use fault::Fault;
pub use policy::Policy;
pub use summary::Summary;

use crate::runtime::control::{Control, Stoppable};
use envelope::Envelope;
use object::Object;

/// Finds the faults of an object without comparing it with other keys. The object must have a [`Summary`]. A check is
/// skipped if it depends on an earlier check that failed.
pub fn faults(object: &Object, policy: &Policy, control: &Control) -> Stoppable<Vec<Fault>> {
    match object {
        Object::Group(group) => group::faults(group, policy, control),
        Object::Rsa(key) => rsa::faults(key, policy, control),
        Object::Curve(key) => curve::faults(key, policy, control),
        Object::FixedCurve(key) => fixed_curve::faults(key, policy, control),
        Object::Other => unreachable!("it has no summary"),
    }
}

/// The faults of the file around a key. The key of a CA must have a [`Summary`].
pub fn faults_of_envelope(envelope: &Envelope, policy: &Policy, control: &Control) -> Stoppable<Vec<Fault>> {
    let of_signer = envelope.signer.as_ref().map_or(Ok(Vec::new()), |signer| faults(signer, policy, control))?;
    Ok(envelope.faults.iter().copied().chain(Fault::UnsoundSigner.unless(of_signer.is_empty())).collect())
}
