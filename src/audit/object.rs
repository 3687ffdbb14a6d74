//! Keys and groups, with all their numbers. None has `Debug`, so that no message can show a secret.

use crate::candidate::MAX_BITS;
use num_bigint::BigUint;

#[derive(Clone)]
pub enum Object {
    Group(Group),
    Rsa(Rsa),
    Curve(CurveKey),
    FixedCurve(FixedKey),
    /// A key of some other algorithm.
    Other,
}

impl Object {
    /// The curve is given by its name in any letter case, or by its object identifier.
    pub fn on_fixed_curve(label: &str, public: Option<Vec<u8>>, private: Option<Vec<u8>>) -> Self {
        use FixedCurve::{Ed448, Ed25519, X448, X25519};
        let is_meant = |curve: &FixedCurve| label.eq_ignore_ascii_case(curve.name()) || label == curve.identifier();
        let curve = [X25519, X448, Ed25519, Ed448].into_iter().find(is_meant);
        curve.map_or(Self::Other, |curve| Self::FixedCurve(FixedKey { curve, public, private }))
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

/// An algorithm that has no parameters.
#[derive(Clone, Copy, PartialEq)]
pub enum FixedCurve {
    X25519,
    X448,
    Ed25519,
    Ed448,
}

impl FixedCurve {
    /// Its name, its object identifier in RFC 8410, the size of an equally strong curve, and the bytes of a key.
    fn properties(self) -> (&'static str, &'static str, u64, usize) {
        match self {
            Self::X25519 => ("X25519", "1.3.101.110", 256, 32),
            Self::X448 => ("X448", "1.3.101.111", 448, 56),
            Self::Ed25519 => ("Ed25519", "1.3.101.112", 256, 32),
            Self::Ed448 => ("Ed448", "1.3.101.113", 448, 57),
        }
    }

    pub fn name(self) -> &'static str {
        self.properties().0
    }

    pub fn identifier(self) -> &'static str {
        self.properties().1
    }

    pub fn bits(self) -> u64 {
        self.properties().2
    }

    pub fn key_length(self) -> usize {
        self.properties().3
    }

    pub fn is_edwards(self) -> bool {
        matches!(self, Self::Ed25519 | Self::Ed448)
    }
}

#[derive(Clone, PartialEq)]
pub struct FixedKey {
    pub curve: FixedCurve,
    pub public: Option<Vec<u8>>,
    pub private: Option<Vec<u8>>,
}
