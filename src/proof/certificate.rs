//! What a certificate claims, whatever its format.

use crate::runtime::control::Stop;
use num_bigint::{BigInt, BigUint};

pub struct Certificate {
    pub format: &'static str,
    /// The number that it sets out to prove prime.
    pub number: BigUint,
    pub steps: Vec<Step>,
}

/// The claim that n is prime if the numbers that it depends on are prime.
pub struct Step {
    /// The step's position in its file, for messages.
    pub label: String,
    pub n: BigUint,
    pub claim: Claim,
}

pub enum Claim {
    /// n is a prime below 2^64.
    Small,
    Elliptic(Elliptic),
    /// n = s r + 1, by Pocklington's theorem.
    Pocklington {
        s: BigUint,
        r: BigUint,
        base: BigUint,
    },
    /// n = s r + 1, by theorem 3 of Brillhart, Lehmer and Selfridge.
    Bls3 {
        s: BigUint,
        r: BigUint,
        base: BigUint,
    },
    /// n = s r - 1, by their theorem 15, with the Lucas sequence of p and q.
    Bls15 {
        s: BigUint,
        r: BigUint,
        p: BigInt,
        q: BigInt,
    },
    /// Several prime factors of n - 1.
    Factored {
        theorem: Theorem,
        factors: Vec<Factor>,
    },
    /// Factors of n - 1, of n + 1 or of both, as our own format has them.
    Neighbours(Neighbours),
}

/// The point (x, y) on y^2 = x^3 + a x + b, a curve said to have s r points. All four are below n.
pub struct Elliptic {
    pub a: BigUint,
    pub b: BigUint,
    pub x: BigUint,
    pub y: BigUint,
    pub s: BigUint,
    pub r: BigUint,
}

/// How much of n - 1 the factors must cover.
#[derive(Clone, Copy, PartialEq)]
pub enum Theorem {
    /// All of it.
    Lucas,
    /// About a cube root, by theorem 5 of Brillhart, Lehmer and Selfridge.
    Bls5,
    /// A square root, or a cube root and a further test.
    Pari,
}

pub struct Factor {
    pub prime: BigUint,
    /// `None` where the checker has to find one.
    pub witness: Option<BigUint>,
}

/// A base that witnesses factors of M = N - 1, or a Lucas sequence with parameters P and Q = 1 that witnesses factors
/// of M = N + 1. In both cases the M-th power of the seed is 1.
#[derive(Debug, Clone, PartialEq)]
pub struct Witness {
    /// The base, or P.
    pub seed: BigUint,
    pub factors: Vec<OrderFactor>,
}

/// `prime`^`exponent` divides M, and the seed to the power M / `prime`^`depth` is 1 modulo no factor
/// of N. So `prime`^(`exponent` - `depth` + 1) divides the order of the seed modulo each of them.
#[derive(Debug, Clone, PartialEq)]
pub struct OrderFactor {
    pub prime: BigUint,
    pub exponent: u64,
    pub depth: u64,
}

/// A proof from the factors of N - 1, of N + 1, or of both.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Neighbours {
    pub minus: Vec<Witness>,
    /// Two sequences would have to share their discriminant, so there is only ever one.
    pub plus: Option<Witness>,
    /// Whether it rests on the theorem of Konyagin and Pomerance, for less than a third of N - 1.
    pub has_three_tenths: bool,
}

/// The size limit for the Konyagin-Pomerance step, whose continued fraction takes quadratic time.
pub const MOST_THREE_TENTHS_BITS: u64 = 1 << 22;

/// Each number with its proof from its neighbours.
pub type FactoredSteps = [(BigUint, Neighbours)];

impl Neighbours {
    pub fn factors(&self) -> impl Iterator<Item = &OrderFactor> {
        self.minus.iter().chain(&self.plus).flat_map(|witness| &witness.factors)
    }
}

impl Claim {
    pub fn dependencies(&self) -> Vec<&BigUint> {
        match self {
            Self::Small => Vec::new(),
            Self::Elliptic(Elliptic { r, .. })
            | Self::Pocklington { r, .. }
            | Self::Bls3 { r, .. }
            | Self::Bls15 { r, .. } => vec![r],
            Self::Neighbours(neighbours) => neighbours.factors().map(|factor| &factor.prime).collect(),
            Self::Factored { factors, .. } => factors.iter().map(|factor| &factor.prime).collect(),
        }
    }
}

/// Why a certificate was not accepted. None of these faults means that the number is composite.
#[derive(Debug, PartialEq)]
pub enum Fault {
    Unreadable(String),
    Unproved { step: String, condition: String },
    Stopped(Stop),
}

impl From<Stop> for Fault {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

impl Fault {
    /// `Ok` if the condition holds.
    pub fn unless(holds: bool, step: &str, condition: &str) -> Result<(), Self> {
        if holds { Ok(()) } else { Err(Self::Unproved { step: step.into(), condition: condition.into() }) }
    }
}

impl Step {
    pub fn require(&self, holds: bool, condition: &str) -> Result<(), Fault> {
        Fault::unless(holds, &self.label, condition)
    }
}
