//! An elliptic curve proof as the prover builds it, and as its checkpoint stores it.

use crate::runtime::stored::{self, hex};
use num_bigint::{BigInt, BigUint};
use serde::{Deserialize, Serialize};

/// A prime discriminant, which is -4, 8, -8 or an odd prime signed to be 1 modulo 4, and its
/// square root modulo n.
#[derive(Clone, Serialize, Deserialize)]
pub struct Root {
    pub of: i32,
    #[serde(with = "hex")]
    pub value: BigUint,
}

/// n is prime if r is.
#[derive(Clone, Serialize, Deserialize)]
pub struct Link {
    #[serde(with = "hex")]
    pub n: BigUint,
    #[serde(with = "hex")]
    pub s: BigUint,
    #[serde(with = "hex")]
    pub r: BigUint,
    /// One for each factor of the curve's discriminant.
    pub roots: Vec<Root>,
    pub curve: Option<Curve>,
}

impl Link {
    pub fn order(&self) -> BigUint {
        &self.s * &self.r
    }

    pub fn trace(&self) -> BigInt {
        BigInt::from(&self.n + 1u32) - BigInt::from(self.order())
    }

    pub fn found_curve(&self) -> &Curve {
        self.curve.as_ref().expect("the chain is complete")
    }

    /// a, b, x and y, on the twist that has a point above T.
    pub fn curve_with_point(&self) -> [BigUint; 4] {
        let (n, curve) = (&self.n, self.found_curve());
        let (a, b) = curve.model.coefficients(n);
        let twist = Curve::cubic(&a, &b, curve.t, n);
        let square = &twist * &twist % n;
        [a * &square % n, b * &square * &twist % n, twist * curve.t % n, square]
    }

    pub fn discriminant(&self) -> i64 {
        self.roots.iter().map(|root| i64::from(root.of)).product()
    }
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Model {
    Invariant {
        #[serde(with = "hex")]
        j: BigUint,
    },
    Coefficients {
        #[serde(with = "hex")]
        a: BigUint,
        #[serde(with = "hex")]
        b: BigUint,
    },
}

/// The model or its quadratic twist, whichever has a point with x = t. This spares a square root.
#[derive(Clone, Serialize, Deserialize)]
pub struct Curve {
    pub model: Model,
    pub t: u32,
}

/// A proof, finished or not. It is also its own checkpoint.
#[derive(Serialize, Deserialize)]
pub struct Chain {
    #[serde(with = "hex")]
    pub number: BigUint,
    pub links: Vec<Link>,
}

impl stored::Format for Chain {
    const NAME: &str = "primality prove checkpoint";
    const VERSION: u32 = 1;
}

impl Model {
    pub fn coefficients(&self, n: &BigUint) -> (BigUint, BigUint) {
        match self {
            Self::Invariant { j } => {
                let complement = (n + 1728u32 - j) % n;
                (j * &complement * 3u32 % n, j * &complement * complement * 2u32 % n)
            }
            Self::Coefficients { a, b } => (a.clone(), b.clone()),
        }
    }
}

impl Curve {
    pub fn cubic(a: &BigUint, b: &BigUint, t: u32, n: &BigUint) -> BigUint {
        (a * t + b + u128::from(t).pow(3)) % n
    }
}
