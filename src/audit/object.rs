//! Keys and groups, with all their numbers. None has `Debug`, so that no message can show a secret.

use crate::candidate::MAX_BITS;
use num_bigint::BigUint;

#[derive(Clone)]
pub enum Object {
    Group(Group),
    Rsa(Rsa),
    Curve(CurveKey),
    /// A key for an algorithm with no parameters, such as Ed25519. `bits` is the size of an equally strong curve.
    FixedCurve {
        name: &'static str,
        bits: u64,
    },
    /// A key of some other algorithm.
    Other,
}

impl Object {
    pub const ED25519: Self = Self::FixedCurve { name: "Ed25519", bits: 256 };

    /// By its name in any letter case, or its object identifier of RFC 8410.
    pub fn on_fixed_curve(label: &str) -> Option<Self> {
        const CURVES: [(&str, &str, u64); 4] = [
            ("X25519", "1.3.101.110", 256),
            ("X448", "1.3.101.111", 448),
            ("Ed25519", "1.3.101.112", 256),
            ("Ed448", "1.3.101.113", 448),
        ];
        let known = CURVES.into_iter().find(|&(name, number, _)| label.eq_ignore_ascii_case(name) || label == number);
        known.map(|(name, _, bits)| Self::FixedCurve { name, bits })
    }

    /// The object, unless one of its numbers is above the limit that holds for all numbers.
    pub fn within_size_limit(self) -> Result<Self, &'static str> {
        let numbers: Vec<&BigUint> = match &self {
            Self::Group(group) => [&group.p, &group.g].into_iter().chain(&group.q).collect(),
            Self::Rsa(key) => {
                let primes = key.private.iter().flat_map(|secrets| &secrets.primes);
                [&key.modulus, &key.exponent].into_iter().chain(primes).collect()
            }
            Self::Curve(CurveKey { domain: Domain::Explicit(curve), .. }) => vec![&curve.p, &curve.order],
            _ => Vec::new(),
        };
        if numbers.iter().any(|number| number.bits() > MAX_BITS) {
            return Err("too large: a number in this key or group has more than 2^28 bits");
        }
        Ok(self)
    }

    pub fn rsa_modulus(&self) -> Option<&BigUint> {
        if let Self::Rsa(key) = self { Some(&key.modulus) } else { None }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scheme {
    DiffieHellman,
    Dsa,
}

/// The powers of g modulo p, and perhaps a key among them.
#[derive(Clone, PartialEq)]
pub struct Group {
    pub scheme: Scheme,
    pub p: BigUint,
    /// The order of g. Without it, p must be a safe prime.
    pub q: Option<BigUint>,
    pub g: BigUint,
    /// (p - 1)/q.
    pub cofactor: Option<BigUint>,
    pub public: Option<BigUint>,
    pub private: Option<BigUint>,
}

impl Group {
    pub fn new(scheme: Scheme, p: BigUint, q: Option<BigUint>, g: BigUint) -> Self {
        Self { scheme, p, q, g, cofactor: None, public: None, private: None }
    }
}

#[derive(Clone, PartialEq)]
pub struct Rsa {
    pub modulus: BigUint,
    pub exponent: BigUint,
    pub private: Option<Box<RsaSecrets>>,
}

/// In the order of RFC 8017. A format may leave out the last two lists.
#[derive(Clone, PartialEq)]
pub struct RsaSecrets {
    pub exponent: BigUint,
    /// At least two.
    pub primes: Vec<BigUint>,
    /// The exponent modulo each prime less 1.
    pub prime_exponents: Vec<BigUint>,
    /// The inverse of the second prime modulo the first. Then, modulo each further prime, the inverse of the product of
    /// all the primes before it.
    pub coefficients: Vec<BigUint>,
}

/// The curve y^2 = x^3 + a x + b modulo p. Points are encoded as in SEC 1.
#[derive(Clone, PartialEq)]
pub struct Curve {
    pub p: BigUint,
    pub a: BigUint,
    pub b: BigUint,
    pub generator: Vec<u8>,
    pub order: BigUint,
    pub cofactor: Option<BigUint>,
}

#[derive(Clone, PartialEq)]
pub enum Domain {
    Explicit(Curve),
    /// By a name or an object identifier.
    Named(String),
    /// An explicit curve over a field of characteristic 2.
    Binary {
        order: BigUint,
    },
}

/// A curve, and perhaps a key on it.
#[derive(Clone, PartialEq)]
pub struct CurveKey {
    pub domain: Domain,
    pub public: Option<Vec<u8>>,
    pub private: Option<BigUint>,
}
