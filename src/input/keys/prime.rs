//! The numbers of a key or group that should be prime.

use super::absence::{Absence, OTHER_ALGORITHM, PUBLIC_RSA};
use crate::audit::object::{CurveKey, Domain, Group, Object};
use crate::expression::Expression;
use crate::input::chunk::{Chunk, Note};
use num_bigint::BigUint;

const NAMED_CURVE: Absence =
    Absence::NoPrime("this file names a group or curve but does not contain its primes, so there is nothing to test");

pub struct Prime {
    pub name: String,
    pub value: BigUint,
    pub is_secret: bool,
}

impl Prime {
    /// Adds the prime to the chunk. A secret prime is labelled with its name instead of its digits.
    pub fn push(self, line: u64, chunk: &mut Chunk) {
        chunk.has_part_of_key = true;
        if self.is_secret {
            chunk.push_parsed(Expression::integer(self.value), &self.name, line);
            chunk.annotate_from(chunk.items.len() - 1, Note::Secret);
        } else {
            chunk.push(&format!("0x{:X}", self.value), line);
        }
    }
}

pub fn all_of(object: Object, is_secret: bool) -> Result<Vec<Prime>, Absence> {
    let named = |name: &str, value: BigUint| Prime { name: name.into(), value, is_secret };
    match object {
        Object::Group(Group { p, q, .. }) => Ok([named("p", p)].into_iter().chain(q.map(|q| named("q", q))).collect()),
        Object::Rsa(key) => {
            let primes = key.private.ok_or(PUBLIC_RSA)?.primes.into_iter().zip(1..);
            Ok(primes.map(|(prime, number)| named(&format!("prime{number}"), prime)).collect())
        }
        Object::Curve(CurveKey { domain, .. }) => match domain {
            Domain::Explicit(curve) => Ok(vec![named("prime", curve.p), named("order", curve.order)]),
            Domain::Binary { order } => Ok(vec![named("order", order)]),
            Domain::Named(_) => Err(NAMED_CURVE),
        },
        Object::FixedCurve(_) | Object::Other => Err(OTHER_ALGORITHM),
    }
}
