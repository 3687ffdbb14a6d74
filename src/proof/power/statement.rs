//! What a proof says, and the challenges that follow from it.
//!
//! Let a power read T bits e of its exponent on the way from X to Y, so that Y = X^(2^T) a^e. The prover gives
//! the value M in the middle. With a challenge h, the two halves merge into one statement of half the length:
//!
//! ```text
//! M^h Y = (X^h M)^(2^(T/2)) a^(h e1 + e0),   where e = e1 2^(T/2) + e0
//! ```
//!
//! If either half is false, so is this, unless h cancels the error. After `depth` such steps the rest is short
//! enough to compute. In Pietrzak's scheme e is 0, and an odd T is made even by squaring Y.
//!
//! Source: Pietrzak (2019), Simple Verifiable Delay Functions; Li (2022), arXiv:2209.15623.

use super::test::{Kind, PowerTest};
use crate::arith::integer::natural::Natural;
use crate::arith::long_loop::until_checked;
use crate::candidate::Candidate;
use crate::runtime::control::{Control, Stoppable};
use crate::verdict::ResidueType;
use num_bigint::BigUint;
use num_integer::Integer;
use sha3::{Digest, Sha3_256};

/// A block of Li's scheme is a multiple of this, so that the power can read several bits at a time.
const BLOCK_UNIT: u64 = 12;

#[derive(Clone, Copy, PartialEq)]
pub enum Scheme {
    /// Pietrzak's, as GIMPS uses it: the power 2^p modulo 2^p - 1.
    Gimps { p: u64 },
    /// Li's, for the power that the test itself takes.
    Li,
}

#[derive(Clone)]
pub struct Statement {
    pub test: PowerTest,
    pub modulus: Candidate,
    pub scheme: Scheme,
    pub depth: u32,
    pub exponent: BigUint,
}

pub struct Proof {
    pub statement: Statement,
    pub result: BigUint,
    /// One for each level.
    pub middles: Vec<BigUint>,
}

impl Scheme {
    pub fn for_test(test: &PowerTest) -> Self {
        use ResidueType::*;
        let modulus = test.modulus();
        let is_small_unit = |base: u32| modulus.rem_word(base.into()).gcd(&base.into()) == 1;
        let suits = matches!(test.kind, Kind::Prp(Fermat | FermatVariant | Cofactor))
            && u32::try_from(&test.base).is_ok_and(is_small_unit);
        let form = modulus.base_two_form().filter(|form| suits && form.is_mersenne());
        form.map_or(Self::Li, |form| Self::Gimps { p: form.n })
    }
}

impl Statement {
    pub fn new(test: PowerTest, scheme: Scheme, depth: u32) -> Self {
        let exponent = if let Scheme::Gimps { p } = scheme { BigUint::ONE << p } else { test.exponent() };
        Self { modulus: test.modulus(), test, scheme, depth, exponent }
    }

    /// The squarings in the statement at this level, from 0 to the depth.
    pub fn length(&self, level: u32) -> u64 {
        let whole = match self.scheme {
            Scheme::Gimps { p } => p,
            Scheme::Li => self.exponent.bits().next_multiple_of(BLOCK_UNIT << self.depth),
        };
        whole.div_ceil(1 << level)
    }

    /// The value before the first squaring.
    pub fn start(&self) -> BigUint {
        if self.scheme == Scheme::Li { BigUint::ONE } else { self.test.base.clone() }
    }

    /// How many bits of the exponent are left at a point. The start is point 0, and the last is 2^depth - 1.
    pub fn bits_left(&self, point: usize) -> u64 {
        let levels = (1..=self.depth).filter(|level| point >> (self.depth - level) & 1 == 1);
        self.length(0) - levels.map(|level| self.length(level)).sum::<u64>()
    }

    pub fn residue_bytes(&self) -> usize {
        self.modulus.bits().div_ceil(8) as usize
    }

    /// For a residue that is below the modulus, or that was read from a file.
    pub fn to_bytes(&self, residue: &BigUint) -> Vec<u8> {
        let mut bytes = residue.to_bytes_le();
        bytes.resize(self.residue_bytes(), 0);
        bytes
    }

    /// The test's own power, from the one that is proved.
    pub fn power_of_test(&self, result: BigUint, control: &Control) -> Stoppable<BigUint> {
        if self.scheme == Scheme::Li || self.test.kind == Kind::Prp(ResidueType::FermatVariant) {
            return Ok(result);
        }
        // Some small multiple of the modulus makes the division exact, so no long product is needed.
        let (modulus, square) = (self.modulus.value(), self.test.base.pow(2));
        until_checked(control, || {
            let Some(inverse) = (modulus % &square).modinv(&square) else { return Ok(None) };
            let multiple = (&square - &result % &square) * inverse % &square;
            let quotient = (modulus * multiple + &result) / &square;
            Ok((&quotient < modulus && &quotient * &square % modulus == result).then_some(quotient))
        })
    }
}

/// Each challenge is a hash of all that came before it.
pub struct Challenges<'a> {
    statement: &'a Statement,
    hash: [u8; 32],
}

impl<'a> Challenges<'a> {
    /// GIMPS leaves the header out of the hash.
    pub fn new(statement: &'a Statement, header: &str, result: &BigUint) -> Self {
        let header = if statement.scheme == Scheme::Li { header } else { "" };
        let hash = Sha3_256::new().chain_update(header).chain_update(statement.to_bytes(result)).finalize().into();
        Self { statement, hash }
    }

    /// The next challenge. In Li's scheme it is even, so a forger needs a square root of -1 to change a result's sign.
    pub fn after(&mut self, middle: &BigUint) -> u64 {
        let hasher = Sha3_256::new().chain_update(self.hash).chain_update(self.statement.to_bytes(middle));
        self.hash = hasher.finalize().into();
        let challenge = u64::from_le_bytes(*self.hash.first_chunk().expect("it has 32 bytes"));
        if self.statement.scheme == Scheme::Li { challenge & !1 } else { challenge }
    }
}
