//! The files that a search writes beside its output. They are claimed before anything is changed, and opened after.

use super::long_run::LongRunFlags;
use super::sources;
use crate::cli::console::complain;
use crate::cli::results::OutputFlags;
use crate::input::Source;
use crate::pipeline::output_file::{Beside, FileWriter, OutputFile, Writing};
use crate::pipeline::search::RemainingFile;
use crate::pipeline::{OldContent, Side, SideFile, Sink};
use crate::runtime::text::path_name;
use anyhow::{Context, Result, bail};
use std::io::{Read, Write};
use std::path::Path;

enum Claim {
    File(OutputFile),
    /// With its name.
    Stream(String, Box<dyn Write + Send>),
}

fn claim(path: &Path, sources: &[Source], flags: &LongRunFlags) -> Result<Claim> {
    let output = OutputFlags { output: Some(path.into()), append: false };
    sources::check_apart(sources, output.path())?;
    match output.regular_path() {
        Some(path) if flags.output.path() == Some(path) => {
            bail!("{} is named for two outputs; give each output its own file", path_name(path))
        }
        Some(path) => Ok(Claim::File(OutputFile::claim(path, false, complain)?)),
        None if flags.resume => bail!("--resume needs every output to be a regular file, not a pipe or a device"),
        None => output.stream(false).map(|(name, writer)| Claim::Stream(name, writer)),
    }
}

pub struct SideFiles {
    claims: Vec<(Side, Claim)>,
    old_content: OldContent,
}

impl SideFiles {
    pub fn claim(paths: [(Side, Option<&Path>); 2], sources: &[Source], flags: &LongRunFlags) -> Result<Self> {
        let given = paths.into_iter().filter_map(|(side, path)| Some((side, path?)));
        let claims = given.map(|(side, path)| Ok((side, claim(path, sources, flags)?))).collect::<Result<_>>()?;
        let has_unfinished_job = flags.output.regular_path().is_some_and(|path| Beside(path).checkpoint().exists());
        let old_content = match flags.output.append {
            true => OldContent::Kept,
            false if flags.resume || has_unfinished_job => OldContent::SetAside,
            false => OldContent::Overwritten,
        };
        Ok(Self { claims, old_content })
    }

    pub fn attach_to(self, sink: Sink) -> Result<Sink> {
        let open = |(side, claim): (Side, Claim)| {
            let file = match (claim, sink.position().side_files.get(&side)) {
                (Claim::Stream(name, writer), _) => SideFile::stream(name, writer),
                (Claim::File(output), Some(&extent)) => SideFile::resumed(output, extent)?,
                (Claim::File(output), None) => SideFile::afresh(output, self.old_content)?,
            };
            Ok((side, file))
        };
        let files = self.claims.into_iter().map(open).collect::<Result<_>>()?;
        sink.with_side_files(files)
    }
}

pub fn remaining(path: &Path, sources: &[Source], flags: &LongRunFlags) -> Result<RemainingFile> {
    let (claim, resumes) = (claim(path, sources, flags)?, flags.resume);
    Ok(RemainingFile::new(move |lines| match claim {
        Claim::Stream(name, mut writer) => {
            writer.write_all(lines).and_then(|()| writer.flush()).with_context(|| format!("cannot write {name}"))
        }
        Claim::File(mut output) => {
            let mut old_lines = Vec::new();
            output.read(lines.len() as u64 + 1)?.read_to_end(&mut old_lines)?;
            if resumes && old_lines != lines {
                output.set_aside_results(true, 0)?;
            }
            let mut writer = FileWriter::new(output, Writing::Whole);
            writer.write(lines).and_then(|()| writer.finish()).map(drop)
        }
    }))
}
