//! From a number to its certificate: by the factors of a neighbour where the format can hold that, and
//! otherwise by elliptic curves.

mod chain_in_batch;
mod formats;

use crate::arith::dispatch;
use crate::arith::integer::limbs::low_word;
use crate::arith::integer::random::Key;
use crate::arith::integer::small_factors;
use crate::candidate::Candidate;
use crate::factor::neighbours::SmoothNeighbours;
use crate::methods::curve_prover::prover;
use crate::methods::factored::{self, Factorisations, OfferedFactor};
use crate::methods::{EXACT_BASES_BITS, Plan, fermat};
use crate::proof::MAX_BITS;
use crate::proof::certificate::{FactoredSteps, Neighbours};
use crate::proof::chain::{Chain, Link};
use crate::proof::ecpp::{self, Failure};
use crate::proof::write::{self, Format};
use crate::runtime::control::{Control, Stop, Stoppable};
use crate::runtime::number_checkpoint::NumberCheckpoints;
use crate::runtime::text::path_name;
use crate::runtime::{parallel, stored};
use crate::tuning::MOST_BITS_FOR_SHORT_PROOF;
use crate::verdict::{Evidence, Finding, Method, Verdict};
use anyhow::{Result, anyhow, bail};
use chain_in_batch::ChainInBatch;
use num_bigint::BigUint;
use std::iter::successors;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

/// What a proof must end in.
#[derive(Clone, Copy, PartialEq)]
pub enum Goal {
    Certificate(Format),
    /// The quickest proof of a probable prime, in Primo's format if that can hold it, and otherwise in JSON.
    AnyCertificate,
    /// The same proof, of which only the verdict is kept.
    Verdict,
}

impl Goal {
    /// The format whose steps the proof may use.
    fn format(self) -> Format {
        if let Self::Certificate(format) = self { format } else { Format::Json }
    }
}

pub struct Certifier {
    pub goal: Goal,
    pub key: Key,
    pub offered: Arc<[OfferedFactor]>,
    pub checkpoints: Option<Checkpoints>,
}

/// Where an unfinished proof is saved.
pub struct Checkpoints {
    /// The file for the number's own chain. The chain of each factor has a file beside it.
    pub path: PathBuf,
    pub of_powers: Arc<NumberCheckpoints>,
    pub interval: Duration,
    pub resume: bool,
}

/// A certificate comes only with the finding `prime`. It may be empty if the goal is only the verdict.
pub struct ProofAttempt {
    pub finding: Finding,
    pub certificate: Option<String>,
    /// The checkpoints of chains, which are of no use once the number is decided.
    pub saved_chains: Vec<PathBuf>,
}

impl ProofAttempt {
    pub fn stopped(stop: Stop) -> Self {
        Self { finding: Evidence::Stopped(stop).by(Method::Ecpp), certificate: None, saved_chains: Vec::new() }
    }
}

/// Why there is no certificate.
enum NoCertificate {
    Finding(Finding),
    Failed(anyhow::Error),
}

impl From<Stop> for NoCertificate {
    fn from(stop: Stop) -> Self {
        Self::Finding(Evidence::Stopped(stop).by(Method::Ecpp))
    }
}

impl Certifier {
    /// A rough time on all threads. Estimating it spends at most a tenth of a second on examining the number.
    pub fn seconds(&self, n: &Candidate) -> f64 {
        let hurried = Control::new(Some(Duration::from_millis(100)), None);
        let by_curves = |bits: u64| ecpp::seconds(bits) / parallel::threads() as f64;
        let by_powers = 4.0 * n.bits() as f64 * dispatch::squaring_seconds(n);
        match formats::for_format(self.goal.format(), n, &self.offered, &hurried) {
            Ok(None) => by_curves(n.bits()),
            Ok(Some(known)) => by_powers + by_curves(known.largest_prime_bits()),
            Err(_) => by_powers,
        }
    }

    /// When resuming, the number's chain in the checkpoint if there is one.
    pub fn starting_chain(&self, number: BigUint) -> Result<Chain> {
        self.saved_chain(number, self.checkpoints.as_ref().map(|checkpoints| &*checkpoints.path))
    }

    fn saved_chain(&self, number: BigUint, path: Option<&Path>) -> Result<Chain> {
        let fresh = Chain { number, links: Vec::new() };
        let resume = self.checkpoints.as_ref().is_some_and(|checkpoints| checkpoints.resume);
        let Some(path) = path.filter(|_| resume) else { return Ok(fresh) };
        let Some(chain) = stored::load::<Chain>(path)? else { return Ok(fresh) };
        if chain.number != fresh.number {
            bail!("cannot resume: {} belongs to another number; to start again, leave out --resume", path_name(path));
        }
        Ok(chain)
    }

    /// The only errors are those of the checkpoints, and a number that is too large.
    pub fn complete(&self, n: &Candidate, chain: Chain, control: &Control) -> Result<ProofAttempt> {
        let mut run = Run { certifier: self, control, saved_chains: Vec::new() };
        let outcome = run.certify(n, chain);
        let saved_chains = run.saved_chains;
        match outcome {
            Ok((finding, certificate)) => Ok(ProofAttempt { finding, certificate: Some(certificate), saved_chains }),
            Err(NoCertificate::Finding(finding)) => Ok(ProofAttempt { finding, certificate: None, saved_chains }),
            Err(NoCertificate::Failed(error)) => Err(error),
        }
    }
}

struct Run<'a> {
    certifier: &'a Certifier,
    control: &'a Control,
    saved_chains: Vec<PathBuf>,
}

impl Run<'_> {
    fn certify(&mut self, n: &Candidate, chain: Chain) -> Result<(Finding, String), NoCertificate> {
        let (Certifier { goal, checkpoints, .. }, control) = (self.certifier, self.control);
        let path = checkpoints.as_ref().map(|checkpoints| &*checkpoints.path);
        if chain.links.is_empty() && n.bits() > 64 && n.bit(0) && small_factors::of_big(n, control)?.is_none() {
            let known = self.factors_of_neighbours(n)?;
            if let Some(known) = &known {
                self.save_first(&chain, path)?;
                if let Some(proved) = self.by_factors(n, known)? {
                    return Ok(proved);
                }
            }
            if n.bits() > MAX_BITS {
                return Err(self.too_large(n));
            }
            self.suggest_format(n)?;
        }
        // The curves would search for ever on a composite, and a weaker test may have passed one.
        let finding = Plan::of(Method::Auto).decide_one(n, control);
        if !finding.verdict().passed() {
            return Err(NoCertificate::Finding(finding));
        } else if *goal == Goal::Verdict && finding.verdict() == Verdict::Prime {
            return Ok((finding, String::new()));
        }
        let links = self.by_curves(chain, path)?;
        let method = if links.is_empty() { Method::BailliePsw } else { Method::Ecpp };
        Ok((Evidence::Proof.by(method), self.accepted(n, &[], &links)?))
    }

    fn factors_of_neighbours(&self, n: &Candidate) -> Stoppable<Option<Factorisations>> {
        match self.certifier.goal {
            Goal::AnyCertificate | Goal::Verdict if n.bits() <= MOST_BITS_FOR_SHORT_PROOF => {
                formats::for_short_proof(n, self.control)
            }
            goal => formats::for_format(goal.format(), n, &self.certifier.offered, self.control),
        }
    }

    /// The error for a number that is too large for elliptic curves and has no other proof in this format.
    fn too_large(&self, n: &Candidate) -> NoCertificate {
        let may_help = self.certifier.goal.format() != Format::Json && SmoothNeighbours::of(n).is_any();
        let advice = if may_help { "; try --format json" } else { "" };
        NoCertificate::Failed(anyhow!(
            "too large: a number above 2^19 bits can only be proved from the factors of N-1 or N+1, with a \
             certificate in the json format{advice}"
        ))
    }

    fn suggest_format(&self, n: &Candidate) -> Result<(), NoCertificate> {
        let (format, offered) = (&self.certifier.goal.format(), &self.certifier.offered);
        if *format != Format::Json
            && ecpp::seconds(n.bits()) > 1.0
            && let Some(known) = formats::for_format(Format::Json, n, offered, self.control)?
            && known.largest_prime_bits() < n.bits() / 2
        {
            let is_portable = *format == Format::Primo && known.plus.is_empty() && n.bits() <= MAX_BITS;
            let formats = if is_portable { "mpu or json" } else { "json" };
            let neighbour = known.method().title();
            self.control.warn(&format!(
                "--format {formats} would be far quicker, because the proof could use the factors of {neighbour}; \
                 `primality test --certificates FOLDER` chooses the quickest proof by itself"
            ));
        }
        Ok(())
    }

    /// Tries a proof from the factors of N - 1 or N + 1. `None` means that elliptic curves must be used instead.
    fn by_factors(
        &mut self,
        n: &Candidate,
        known: &Factorisations,
    ) -> Result<Option<(Finding, String)>, NoCertificate> {
        let (Certifier { goal, checkpoints, .. }, control) = (self.certifier, self.control);
        let format = &goal.format();
        let with_own_file =
            |checkpoints: &Checkpoints| control.clone().with_checkpoints(Some(checkpoints.of_powers.clone()));
        let saving = &checkpoints.as_ref().map_or_else(|| control.clone(), with_own_file);
        // The sequence for k * 2^n - 1 is all doublings, and costs no more than Fermat's test.
        if known.minus.is_empty()
            && matches!(goal, Goal::Certificate(_))
            && n.base_two_form().is_none()
            && let Some(evidence) = fermat::prp(&[n], saving)?.swap_remove(0)
        {
            return Err(NoCertificate::Finding(evidence.by(Method::Prp)));
        }
        let proof = match factored::prove(n, known, formats::exponents(*format), saving) {
            Ok(proof) => proof,
            Err(Evidence::BeyondMethod) => return Ok(None),
            Err(evidence) => return Err(NoCertificate::Finding(evidence.by(known.method()))),
        };
        let finding = factored::evidence_of(&proof).by(if matches!(goal, Goal::Certificate(_)) {
            known.method()
        } else {
            proof.method()
        });

        // The test of a factor below 3.3 * 10^24 is a proof, but no certificate can say so.
        let most_proved_bits = if *goal == Goal::Verdict { EXACT_BASES_BITS } else { 64 };
        let large_primes = |proof: &Neighbours| -> Vec<BigUint> {
            proof.factors().map(|factor| factor.prime.clone()).filter(|prime| prime.bits() > most_proved_bits).collect()
        };
        let mut open = large_primes(&proof);
        let mut steps = vec![(n.value().clone(), proof)];
        let mut links: Vec<Link> = Vec::new();
        while let Some(prime) = open.pop() {
            if steps.iter().any(|(proved, _)| *proved == prime) || links.iter().any(|link| link.n == prime) {
                continue;
            }
            let candidate = Candidate::new(prime.clone());
            let known = self.factors_of_neighbours(&candidate)?;
            match known.map(|known| factored::prove(&candidate, &known, formats::exponents(*format), saving)) {
                Some(Ok(proof)) => {
                    open.extend(large_primes(&proof));
                    steps.push((prime, proof));
                }
                // PARI/GP cannot mix the two kinds of step.
                _ if *format == Format::Pari => return Ok(None),
                _ => {
                    let suffix = format!(".{:016x}", low_word(&prime));
                    let path = checkpoints.as_ref().map(|checkpoints| stored::with_suffix(&checkpoints.path, &suffix));
                    let chain = self.certifier.saved_chain(prime, path.as_deref()).map_err(NoCertificate::Failed)?;
                    links.extend(self.by_curves(chain, path.as_deref())?);
                }
            }
        }
        if *goal != Goal::Verdict {
            return Ok(Some((finding, self.accepted(n, &steps, &links)?)));
        }
        // The steps from neighbours are proofs as they stand, but only the checker shows that the curves are right.
        for top in links.iter().filter(|link| links.iter().all(|other| other.r != link.n)) {
            let chain: Vec<Link> =
                successors(Some(top), |last| links.iter().find(|it| it.n == last.r)).cloned().collect();
            self.accepted(&top.n, &[], &chain)?;
        }
        Ok(Some((finding, String::new())))
    }

    /// This also finds a folder that cannot be written to, before the work is done.
    fn save_first(&mut self, chain: &Chain, path: Option<&Path>) -> Result<(), NoCertificate> {
        self.saved_chains.extend(path.map(PathBuf::from));
        save(chain, path).map_err(NoCertificate::Failed)
    }

    fn by_curves(&mut self, mut chain: Chain, path: Option<&Path>) -> Result<Vec<Link>, NoCertificate> {
        if chain.number.bits() > MAX_BITS {
            return Err(NoCertificate::Finding(Evidence::BeyondMethod.by(Method::Ecpp)));
        }
        self.save_first(&chain, path)?;
        let mut in_batch = ChainInBatch::new(self.control, &mut chain);
        let interval = self.certifier.checkpoints.as_ref().map_or(Duration::MAX, |checkpoints| checkpoints.interval);
        let mut saved_at = Instant::now();
        let mut has_warned = false;
        let mut save_if_due = |chain: &Chain| {
            in_batch.save_if_due(chain);
            if saved_at.elapsed() >= interval {
                if let (Err(error), false) = (save(chain, path), has_warned) {
                    self.control.warn(&format!("{error:#}; the proof continues without this checkpoint"));
                    has_warned = true;
                }
                saved_at = Instant::now();
            }
        };
        let outcome = prover(self.certifier.key, self.control).complete(&mut chain, &mut save_if_due);
        // Save even a finished chain, since the time may run out during the verification that follows.
        let saved = save(&chain, path);
        in_batch.save_at_end(&chain, outcome.is_err());
        match outcome {
            Ok(()) => Ok(chain.links),
            Err(failure) => Err(saved.map_or_else(NoCertificate::Failed, |()| self.stop(failure))),
        }
    }

    fn accepted(&self, n: &BigUint, steps: &FactoredSteps, links: &[Link]) -> Result<String, NoCertificate> {
        let format = match self.certifier.goal {
            Goal::AnyCertificate | Goal::Verdict if steps.is_empty() => Format::Primo,
            goal => goal.format(),
        };
        let text = write::write(format, n, steps, links);
        prover(self.certifier.key, self.control).accepted(n, text).map_err(|failure| self.stop(failure))
    }

    fn stop(&self, failure: Failure) -> NoCertificate {
        match failure {
            Failure::Stopped(stop) => stop.into(),
            Failure::Stuck(cause) => {
                self.control.warn(&cause);
                NoCertificate::Finding(Evidence::BeyondMethod.by(Method::Ecpp))
            }
        }
    }
}

fn save(chain: &Chain, path: Option<&Path>) -> Result<()> {
    path.map_or(Ok(()), |path| stored::save(path, chain))
}
