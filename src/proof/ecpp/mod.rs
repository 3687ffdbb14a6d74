//! Elliptic curve primality proving, after Atkin and Morain, with the fastECPP improvements.
//!
//! The descent finds for n a curve order s r with r a smaller probable prime, and goes on with r
//! until that fits a word. Then each link gets its curve, by complex multiplication.
//!
//! Source: Atkin and Morain (1993); Morain (2007), on the asymptotically fast version.

mod class_polynomial;
mod curves;
mod descent;
mod discriminants;
mod failure;
mod modular_j;
mod order_test;
mod orders;
mod polynomial_roots;
mod prover;
mod smooth;
pub mod square_roots;

pub use failure::Failure;
pub use prover::Prover;

use super::certificate::Fault;
use super::chain::{Chain, Link};
use super::write::{self, Format};
use crate::runtime::parallel;
use crate::tuning;
use num_bigint::BigUint;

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
        self.complete(chain, on_progress)?;
        self.accepted(&chain.number, write::write(format, &chain.number, &[], &chain.links))
    }

    /// As [`Self::prove`], for a chain that is part of a larger proof. Nothing is checked.
    pub fn complete(&self, chain: &mut Chain, on_progress: &mut dyn FnMut(&Chain)) -> Result<(), Failure> {
        descent::complete(self, chain, on_progress)?;
        self.find_curves(chain, on_progress)
    }

    /// The text of a certificate, once the checker has read it and found that it proves this number.
    pub fn accepted(&self, number: &BigUint, text: String) -> Result<String, Failure> {
        let checked = super::read(text.as_bytes()).and_then(|certificate| {
            Fault::unless(certificate.number == *number, "the candidate", "it is the number asked for")?;
            super::check(&certificate, self.control)
        });
        match checked {
            Ok(()) => Ok(text),
            Err(Fault::Stopped(stop)) => Err(stop.into()),
            Err(fault) => Err(Failure::Stuck(format!("the new certificate failed verification: {fault:?}"))),
        }
    }

    fn find_curves(&self, chain: &mut Chain, on_progress: &mut dyn FnMut(&Chain)) -> Result<(), Failure> {
        let work = |links: &[Link]| links.iter().map(|link| (link.n.bits() / 64).pow(3)).sum::<u64>();
        let mut first = chain.links.iter().take_while(|link| link.curve.is_some()).count();
        self.control.begin("finding the curves", work(&chain.links[first..]));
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
