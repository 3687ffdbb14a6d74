//! Elliptic curve primality proving, after Atkin and Morain, with the fastECPP improvements.
//!
//! The descent finds for n a curve order s r with r a smaller probable prime, and goes on with r
//! until that fits a word. Then each link gets its curve, by complex multiplication.

mod class_polynomial;
mod curves;
mod descent;
mod discriminants;
mod modular_j;
mod order_test;
mod orders;
mod polynomial_roots;
mod smooth;
mod square_roots;

use super::certificate::Fault;
use super::write::{self, Format};
use crate::arith::integer::random::Key;
use crate::runtime::control::{Control, Timed, TimedOut};
use crate::runtime::parallel;
use crate::runtime::stored::{self, hex};
use crate::tuning;
use num_bigint::BigUint;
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

#[derive(Debug)]
pub enum Failure {
    TimedOut,
    /// A number that passed Baillie-PSW did not behave as a prime, or the prover is at fault.
    Stuck(String),
}

impl From<TimedOut> for Failure {
    fn from(_: TimedOut) -> Self {
        Self::TimedOut
    }
}

/// Says which of some numbers without small factors are probable primes.
pub type Screen = fn(&[&BigUint], &Control) -> Timed<Vec<bool>>;

pub struct Prover<'a> {
    pub screen: Screen,
    pub key: Key,
    pub control: &'a Control,
}

/// A rough time on one thread.
pub fn seconds(bits: u64) -> f64 {
    1.5 * bits as f64 * tuning::powering_seconds(bits)
}

impl Prover<'_> {
    /// Completes the chain of a probable prime, and returns its certificate once the checker has
    /// accepted it. `on_progress` sees the chain whenever it has grown.
    pub fn prove(
        &self,
        chain: &mut Chain,
        format: Format,
        on_progress: &mut dyn FnMut(&Chain),
    ) -> Result<String, Failure> {
        descent::complete(self, chain, on_progress)?;
        self.find_curves(chain, on_progress)?;
        let text = write::write(format, &chain.number, &chain.links);
        let checked = super::read(text.as_bytes()).and_then(|certificate| {
            Fault::unless(certificate.number == chain.number, "the candidate", "it is the number asked for")?;
            super::check(&certificate, self.control)
        });
        match checked {
            Ok(()) => Ok(text),
            Err(Fault::TimedOut) => Err(Failure::TimedOut),
            Err(fault) => Err(Failure::Stuck(format!("the checker refused the proof: {fault:?}"))),
        }
    }

    fn find_curves(&self, chain: &mut Chain, on_progress: &mut dyn FnMut(&Chain)) -> Result<(), Failure> {
        let work = |links: &[Link]| links.iter().map(|link| (link.n.bits() / 64).pow(3)).sum::<u64>();
        let mut first = chain.links.iter().take_while(|link| link.curve.is_some()).count();
        self.control.begin("curves", work(&chain.links[first..]));
        while let Some(link) = chain.links.get(first) {
            // Many links at a time fill the lanes, and few keep the checkpoints close together.
            let affordable = (0.1 / tuning::powering_seconds(link.n.bits())).clamp(2.0, 128.0) as usize;
            let end = chain.links.len().min(first + affordable * parallel::threads());
            let links = &mut chain.links[first..end];
            let curves = curves::for_links(links, self.key, &self.control.inner())?;
            links.iter_mut().zip(curves).for_each(|(link, curve)| link.curve = Some(curve));
            let done = work(links);
            on_progress(chain);
            self.control.advance(done)?;
            first = end;
        }
        Ok(())
    }
}
