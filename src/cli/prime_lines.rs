//! How `list`, `next`, `prev` and `generate` print a prime.

use super::console::{Task, complain, with_progress};
use super::flags::proving::status_after_proofs;
use super::results::Results;
use super::status::Status;
use crate::arith::integer::decimal;
use crate::candidate::Candidate;
use crate::pipeline::{BatchProver, Secrecy};
use crate::primes::conditions::Conditions;
use crate::primes::{Found, primitive_root};
use crate::remark::remark;
use crate::runtime::control::Control;
use crate::runtime::parallel;
use crate::verdict::{Evidence, Method, Verdict};
use anyhow::{Result, bail};
use num_bigint::BigUint;
use std::iter::repeat;
use std::sync::Arc;

#[derive(Clone, Copy, clap::Args)]
pub struct LineFlags {
    /// Print in hexadecimal, with the prefix 0x
    #[arg(long)]
    hex: bool,
    /// Print the smallest primitive root after each prime
    #[arg(long)]
    primitive_root: bool,
}

impl LineFlags {
    fn print(self, number: &BigUint) -> String {
        if self.hex { format!("0x{number:X}") } else { decimal::print(number) }
    }

    /// Replaces the content of `lines`.
    pub fn word_lines(self, primes: &[u64], lines: &mut Vec<u8>) {
        if !self.hex && !self.primitive_root {
            return decimal::print_lines(primes, lines);
        }
        lines.clear();
        for part in primes.chunks(4096) {
            let mut roots = self.primitive_root.then(|| primitive_root::of_words(part)).into_iter().flatten();
            for &prime in part {
                lines.extend(self.print(&prime.into()).as_bytes());
                if let Some(root) = roots.next() {
                    lines.push(b' ');
                    lines.extend(self.print(&root.into()).as_bytes());
                }
                lines.push(b'\n');
            }
        }
    }
}

pub struct PrimeLines<'a> {
    flags: LineFlags,
    conditions: &'a Conditions,
    pub results: Results,
    lacks_root: bool,
    prover: Option<Arc<BatchProver>>,
    /// The end of the notice about probable primes.
    how_to_prove: &'static str,
}

impl<'a> PrimeLines<'a> {
    pub fn new(flags: LineFlags, conditions: &'a Conditions, results: Results) -> Self {
        let how_to_prove = "; to prove them, give them to `primality test --prove`";
        Self { flags, conditions, results, lacks_root: false, prover: None, how_to_prove }
    }

    /// For a command that takes `--prove`.
    pub fn with_prover(self, prover: Option<Arc<BatchProver>>) -> Self {
        Self { prover, how_to_prove: "; to prove them, add --prove", ..self }
    }

    /// Proves the primes, with all the other numbers that the conditions require to be prime. Without a prover, it
    /// only says that some are probable primes.
    pub fn prove(&mut self, found: &[Found], control: &Control) -> Result<()> {
        let Some(prover) = &self.prover else {
            self.results.note_certainty(found, self.how_to_prove);
            return Ok(());
        };
        let numbers_of =
            |found: &Found| self.conditions.numbers_of(&found.value).into_iter().zip(repeat(found.verdict));
        let mut numbers: Vec<(BigUint, Verdict)> = found.iter().flat_map(numbers_of).collect();
        numbers.retain(|(n, verdict)| prover.has_work(n.bits(), *verdict, Secrecy::Public));
        let prove = |(n, verdict): &(BigUint, Verdict)| {
            let passed =
                if *verdict == Verdict::Prime { Evidence::Proof } else { Evidence::PASSED }.by(Method::BailliePsw);
            let (n, label) = (Candidate::new(n.clone()), format!("proving a number of {} bits", n.bits()));
            let work = |control: &Control| prover.prove(&n, passed, Secrecy::Public, control);
            // One long proof shows its own progress.
            if numbers.len() == 1 {
                with_progress(Task::new(&label, prover.seconds(&n)), work)
            } else {
                work(&control.inner())
            }
        };
        for finding in parallel::map(&numbers, prove) {
            match finding.verdict() {
                Verdict::Prime => {}
                Verdict::ProbablePrime => {
                    complain(&format!("a result is only a probable prime ({})", remark(&finding).unwrap_or_default()))
                }
                _ => {
                    bail!("a number that passed Baillie-PSW has turned out to be composite; the hardware may be faulty")
                }
            }
        }
        Ok(())
    }

    pub fn write(&mut self, found: &[Found], control: &Control) -> Result<()> {
        self.prove(found, control)?;
        let flags = self.flags;
        if !flags.primitive_root {
            return self.results.write(found.iter().map(|it| flags.print(&it.value) + "\n").collect::<String>());
        }
        for Found { value, .. } in found {
            let root = primitive_root::of(value, &self.conditions.request.class.modulus, &control.inner())?;
            if root.is_none() && !std::mem::replace(&mut self.lacks_root, true) {
                complain(
                    "p - 1 could not be factored, so the primitive root is shown as `?`; --safe or a large --mod \
                     makes p - 1 easier to factor",
                );
            }
            let root = root.map_or("?".into(), |root| flags.print(&root.into()));
            self.results.write(format!("{} {root}\n", flags.print(value)))?;
        }
        Ok(())
    }

    pub fn finish(self) -> Result<Status> {
        let status = self.results.finish()?;
        Ok(status_after_proofs(if self.lacks_root { Status::Undecided } else { status }, self.prover.as_deref(), false))
    }
}
