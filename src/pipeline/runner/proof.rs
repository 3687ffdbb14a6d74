//! Runs a proof, whose result is one whole file.

use super::claim::Runner;
use super::finished::FinishedJob;
use crate::pipeline::checkpoint::Position;
use crate::pipeline::output_file::{FileWriter, Writing};
use crate::pipeline::saved_file::{Role, SavedFile};
use crate::pipeline::tally::Tally;
use crate::prove::{Checkpoints, ProofAttempt};
use crate::runtime::stored;
use crate::tuning::CHECKPOINT_INTERVAL;
use crate::verdict::{Finding, Verdict};
use anyhow::Result;

pub struct ProofEnding {
    pub verdict: Verdict,
    pub verdict_line: String,
}

impl Runner {
    /// `prove` gets the place for its checkpoints, and a function to call once it is known to be able to start.
    pub fn run_proof(
        mut self,
        prove: impl FnOnce(Option<Checkpoints>, &mut dyn FnMut() -> Result<()>) -> Result<ProofAttempt>,
        line_of: impl FnOnce(&Finding) -> String,
    ) -> Result<ProofEnding> {
        let ending = |finding: &Finding| ProofEnding { verdict: finding.verdict(), verdict_line: line_of(finding) };
        let Some(identity) = self.identity.clone() else {
            let ProofAttempt { finding, certificate, .. } = prove(None, &mut || Ok(()))?;
            if let Some((stream, certificate)) = self.streams.get_mut(&Role::Results).zip(certificate) {
                stream.write(certificate.as_bytes())?;
            }
            return Ok(ending(&finding));
        };
        let resumes = self.job.resumes;
        if resumes
            && let Some(FinishedJob { position, verdict_line: Some(verdict_line), .. }) =
                FinishedJob::all_in(&self.files[&Role::Results], &identity)?.pop()
        {
            self.say_finished();
            let verdict = if position.tally.prime > 0 { Verdict::Prime } else { Verdict::Composite };
            return Ok(ProofEnding { verdict, verdict_line });
        }

        let of_powers = self.number_checkpoints()?.expect("the job is resumable");
        let mut file = self.files.remove(&Role::Results).expect("the job is resumable");
        file.check_room_for_checkpoints()?;
        let (path, interval) =
            (file.beside().checkpoint(), self.job.checkpoint_interval.unwrap_or(CHECKPOINT_INTERVAL));
        let checkpoints = Checkpoints { path: path.clone(), of_powers: of_powers.clone(), interval, resume: resumes };
        let mut has_started = false;
        let mut make_way = || {
            has_started = true;
            if resumes { file.set_aside_results(!path.exists(), 0) } else { file.set_aside_unfinished_job(0) }
        };
        let ProofAttempt { finding, certificate, saved_chains } = prove(Some(checkpoints), &mut make_way)?;
        let ending = ending(&finding);
        if ending.verdict == Verdict::Undecided {
            // A proof that stopped before it could start has not set aside the states of an earlier one.
            return if has_started { of_powers.close(false).map(|()| ending) } else { Ok(ending) };
        }

        if let Some(certificate) = &certificate {
            let mut writer = FileWriter::new(file, Writing::Whole);
            writer.write(certificate.as_bytes())?;
            file = writer.finish()?;
        }
        if certificate.is_some() || resumes {
            let position = Position {
                tally: Tally { prime: certificate.is_some().into(), ..Tally::default() },
                files: [(Role::Results, SavedFile::whole(certificate.unwrap_or_default().as_bytes()))].into(),
                ..Position::default()
            };
            let verdict_line = Some(ending.verdict_line.clone());
            FinishedJob { identity, position, had_errors: false, verdict_line }.add_to(&file)?;
        }
        saved_chains.iter().try_for_each(|path| stored::remove(path))?;
        of_powers.close(true)?;
        Ok(ending)
    }
}
