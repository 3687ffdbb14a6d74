//! Describes a job, and claims all of its files before any of them is changed.

use crate::input::Source;
use crate::methods::factored::OfferedFactor;
use crate::pipeline::checkpoint::Identity;
use crate::pipeline::output_file::{OutputFile, Stream, check_apart, is_regular};
use crate::pipeline::saved_file::Role;
use crate::pipeline::tally::Tally;
use crate::runtime::number_checkpoint::NumberCheckpoints;
use anyhow::{Result, bail};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

/// All that a job reads and writes, and how it treats its files.
#[derive(Default)]
pub struct JobDescription {
    /// The flags that shape the output and are not at their defaults.
    pub options: BTreeMap<String, String>,
    pub inputs: Vec<Source>,
    /// The file of `--factors`, and the numbers in it.
    pub factor_file: Option<PathBuf>,
    pub factors: Arc<[OfferedFactor]>,
    /// The results come first. `None` stands for standard output.
    pub outputs: Vec<(Role, Option<PathBuf>)>,
    pub resumes: bool,
    pub appends: bool,
    pub has_colour: bool,
    /// Whether every probable prime is to be proved.
    pub proves: bool,
    /// Whether the header names columns, and so stands only at the top of a file.
    pub has_one_header: bool,
    /// For each number.
    pub timeout: Option<Duration>,
    pub checkpoint_interval: Option<Duration>,
}

impl JobDescription {
    /// Whether some number has not got as far as the job asks, so that another run may take it further.
    pub(super) fn leaves_work(&self, tally: &Tally) -> bool {
        tally.undecided > 0 || self.proves && tally.probable_prime > 0
    }

    pub(super) fn path_of(&self, role: Role) -> Option<&Path> {
        self.outputs.iter().find(|(own, _)| *own == role)?.1.as_deref()
    }
}

/// A job that has the sole right to its files, and has not changed any of them yet.
pub struct Runner {
    pub(super) job: JobDescription,
    pub(super) files: BTreeMap<Role, OutputFile>,
    pub(super) streams: BTreeMap<Role, Stream>,
    /// A job has one if its results go to a regular file.
    pub(super) identity: Option<Identity>,
    pub(super) notify: fn(&str),
}

impl Runner {
    /// `notify` gets the warnings, and the notices of files that are renamed.
    pub fn claim(job: JobDescription, notify: fn(&str)) -> Result<Self> {
        let paths: Vec<Option<&Path>> = job.outputs.iter().map(|(_, path)| path.as_deref()).collect();
        let inputs: Vec<Source> = job.inputs.iter().cloned().chain(job.factor_file.clone().map(Source::File)).collect();
        check_apart(&inputs, &paths)?;
        if job.resumes && !paths.iter().all(|path| path.is_some_and(is_regular)) {
            bail!("--resume needs a regular file for each output, and not a pipe or a device");
        }
        let (mut files, mut streams) = (BTreeMap::new(), BTreeMap::new());
        for (role, path) in &job.outputs {
            if let Some(path) = path.as_deref().filter(|path| is_regular(path)) {
                files.insert(*role, OutputFile::claim(path, false, notify)?);
            } else {
                streams.insert(*role, Stream::open(path.as_deref(), job.has_colour && *role == Role::Results)?);
            }
        }
        let identify = || Identity::new(job.options.clone(), &job.inputs, &job.factors);
        let identity = files.contains_key(&Role::Results).then(identify).transpose()?;
        Ok(Self { job, files, streams, identity, notify })
    }

    pub fn is_resumable(&self) -> bool {
        self.identity.is_some()
    }

    /// The saved states inside slow numbers. Any job with the same numbers can use them, so they are read before
    /// anything is set aside.
    pub(super) fn number_checkpoints(&self) -> Result<Option<Arc<NumberCheckpoints>>> {
        let Some(path) = self.job.path_of(Role::Results).filter(|_| self.is_resumable()) else { return Ok(None) };
        Ok(Some(NumberCheckpoints::open(path, self.job.resumes)?.with_interval(self.job.checkpoint_interval).into()))
    }

    pub(super) fn say_finished(&self) {
        let name = self.files[&Role::Results].name();
        (self.notify)(&format!("this job has already finished, and {name} is left as it is"));
    }
}
