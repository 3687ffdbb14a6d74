//! From a number to its certificate: `auto` turns away composites, and the prover does the rest.

use super::curve_prover::prover;
use super::plan::Plan;
use crate::arith::integer::random::Key;
use crate::proof::chain::Chain;
use crate::proof::ecpp::Failure;
use crate::proof::{MAX_BITS, write};
use crate::runtime::control::Control;
use crate::runtime::stored;
use crate::runtime::text::path_name;
use crate::verdict::{Evidence, Finding, Method};
use anyhow::{Result, bail};
use num_bigint::BigUint;
use std::path::PathBuf;
use std::time::{Duration, Instant};

pub struct Certifier {
    pub format: write::Format,
    pub key: Key,
    /// Where the unfinished proof is saved, if anywhere.
    pub checkpoint: Option<PathBuf>,
    pub checkpoint_interval: Duration,
}

/// A certificate comes with the finding `prime`, and only with that.
pub struct Outcome {
    pub finding: Finding,
    pub certificate: Option<String>,
}

impl Certifier {
    /// With `resume`, the chain in the checkpoint if there is one.
    pub fn starting_chain(&self, number: BigUint, resume: bool) -> Result<Chain> {
        let fresh = Chain { number, links: Vec::new() };
        let Some(path) = self.checkpoint.as_ref().filter(|_| resume) else { return Ok(fresh) };
        let chain: Chain = match stored::load(path)? {
            Some(saved) => saved,
            None => return Ok(fresh),
        };
        if chain.number != fresh.number {
            bail!("cannot resume: {} belongs to another number; to start afresh, leave out --resume", path_name(path));
        }
        Ok(chain)
    }

    /// The only errors are those of saving the checkpoint.
    pub fn complete(&self, mut chain: Chain, control: &Control) -> Result<Outcome> {
        let unproved = |finding| Ok(Outcome { finding, certificate: None });
        let finding = Plan::of(Method::Auto).decide_any(&[&chain.number], control).swap_remove(0);
        if !finding.verdict().passed() {
            return unproved(finding);
        }
        if chain.number.bits() > MAX_BITS {
            return unproved(Evidence::BeyondMethod.by(Method::Ecpp));
        }
        // This also finds a folder that cannot be written to, before the work is done.
        self.save(&chain)?;
        let mut saved_at = Instant::now();
        let mut has_warned = false;
        let mut save_if_due = |chain: &Chain| {
            if saved_at.elapsed() >= self.checkpoint_interval {
                if let (Err(error), false) = (self.save(chain), has_warned) {
                    control.warn(&format!("{error:#}; the proof goes on"));
                    has_warned = true;
                }
                saved_at = Instant::now();
            }
        };
        match prover(self.key, control).prove(&mut chain, self.format, &mut save_if_due) {
            Ok(certificate) => {
                let method = if chain.links.is_empty() { Method::BailliePsw } else { Method::Ecpp };
                Ok(Outcome { finding: Evidence::Proof.by(method), certificate: Some(certificate) })
            }
            Err(Failure::TimedOut) => {
                self.save(&chain)?;
                unproved(Evidence::TimedOut.by(Method::Ecpp))
            }
            Err(Failure::Stuck(cause)) => {
                control.warn(&cause);
                unproved(Evidence::BeyondMethod.by(Method::Ecpp))
            }
        }
    }

    fn save(&self, chain: &Chain) -> Result<()> {
        self.checkpoint.as_ref().map_or(Ok(()), |path| stored::save(path, chain))
    }
}
