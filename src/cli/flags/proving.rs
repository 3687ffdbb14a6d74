//! `--prove` and `--certificates`.

use super::values;
use crate::cli::status::Status;
use crate::pipeline::BatchProver;
use crate::pipeline::output_file::CertificateFolder;
use crate::runtime::text::path_name;
use anyhow::Result;
use std::path::PathBuf;
use std::sync::Arc;

#[derive(clap::Args)]
#[command(next_help_heading = "Proofs")]
pub struct ProofFlags {
    /// Prove each probable prime, by whichever proof is quickest
    #[arg(long)]
    prove: bool,
    /// Write a certificate to this folder for each prime above 2^64. It implies --prove
    #[arg(long, value_name = "FOLDER", hide_short_help = true)]
    certificates: Option<PathBuf>,
}

impl ProofFlags {
    pub fn are_given(&self) -> bool {
        self.prove || self.certificates.is_some()
    }

    /// Creates the folder. With `is_private`, its certificates are readable only by their owner.
    pub fn prover(&self, is_private: bool) -> Result<Option<Arc<BatchProver>>> {
        if !self.are_given() {
            return Ok(None);
        }
        let folder = self.certificates.as_deref().map(|path| CertificateFolder::open(path, is_private)).transpose()?;
        // The choice of curves cannot change a verdict, so it is fixed, and a number always gets the same certificate.
        Ok(Some(BatchProver::new(values::key(Some(0))?, folder).into()))
    }

    /// Each flag with its value, unless it is at its default. Checkpoints store these.
    pub fn settings(&self) -> [(&'static str, Option<String>); 2] {
        [
            ("prove", self.are_given().then(|| "on".into())),
            ("certificates", self.certificates.as_deref().map(path_name)),
        ]
    }
}

/// The status of a run that would otherwise have `status`. It may have left probable primes before it was resumed.
pub fn status_after_proofs(status: Status, prover: Option<&BatchProver>, has_probable_primes: bool) -> Status {
    match prover {
        Some(prover) if prover.has_lost_certificate() => Status::Failed,
        Some(prover) if status == Status::Answered && (has_probable_primes || prover.has_unfinished_proof()) => {
            Status::Undecided
        }
        _ => status,
    }
}
