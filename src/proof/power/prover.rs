//! Runs a test's exponentiation and writes its PRP proof to a folder. If the proof fails, the test still goes on.

use super::check::check_equation;
use super::file;
use super::middles::middles;
use super::number_text::number_text;
use super::points::PointFile;
use super::statement::{Proof, Scheme, Statement};
use super::test::PowerTest;
use crate::arith::dispatch::HasRings;
use crate::arith::modular::power_with_points::{PowerWithPoints, power_modulo};
use crate::proof::certificate::Fault;
use crate::runtime::control::{Control, Stop, Stoppable};
use crate::runtime::stored;
use crate::runtime::text::{excerpt, path_name, plural};
use crate::tuning;
use anyhow::{Context, Result, bail};
use num_bigint::BigUint;
use std::fs::File;
use std::io::BufReader;
use std::path::Path;
use std::sync::Mutex;
use xxhash_rust::xxh3::xxh3_64;

struct Prover<'a> {
    statement: Statement,
    folder: &'a Path,
    /// The name of the proof's files, without their suffixes.
    name: String,
}

/// The greatest proof depth that suits the size and whose files take at most half of the free space.
pub fn depth_for(bits: u64, free_bytes: u64) -> Option<u32> {
    let bytes = |depth: u32| ((1 << depth) + u64::from(depth)) * bits.div_ceil(8);
    (1..=tuning::power_proof_depth(bits)).rfind(|&depth| bytes(depth) <= free_bytes / 2)
}

/// A digest that identifies the test. The statement's depth must still be 0.
pub fn digest_of(statement: &Statement) -> u64 {
    xxh3_64(file::header(statement).as_bytes())
}

/// A file name whose characters are safe in every shell and file system.
fn name_of(statement: &Statement, digest: u64) -> String {
    const MOST_LENGTH: usize = 40;
    let test = &statement.test;
    if let (Scheme::Gimps { p }, None, true) = (statement.scheme, test.known_factor(), test.base == 3u32.into()) {
        return format!("M{p}");
    }
    let text = number_text(&test.number);
    let plain = |it: char| if it.is_ascii_alphanumeric() || matches!(it, '+' | '-') { it } else { '_' };
    format!("{}-{digest:016x}", text.trim_start_matches('(').chars().take(MOST_LENGTH).map(plain).collect::<String>())
}

impl<'a> Prover<'a> {
    fn start(test: &PowerTest, folder: &'a Path) -> Result<(Self, PointFile)> {
        if !test.is_base_a_unit() {
            bail!("the number shares a factor with the base");
        } else if test.is_base_trivial() {
            bail!("the base is 1 or -1");
        }
        let mut statement = Statement::new(test.clone(), Scheme::for_test(test), 0);
        let digest = digest_of(&statement);
        let name = name_of(&statement, digest);
        let path = folder.join(format!("{name}.points"));
        let failure = || format!("cannot write {}", path_name(&path));
        let mut points = PointFile::open(&path, digest).with_context(failure)?;
        let bits = statement.modulus.bits();
        // A resumed run has less free space, and must keep its depth.
        let earlier = points.depth().filter(|depth| (1..=tuning::power_proof_depth(bits)).contains(depth));
        let mut start_afresh = || {
            let depth =
                depth_for(bits, fs4::available_space(folder).unwrap_or(u64::MAX)).context("the disk is full")?;
            points.start_afresh(depth).with_context(failure).map(|()| depth)
        };
        match earlier.map_or_else(&mut start_afresh, Ok) {
            Ok(depth) => statement.depth = depth,
            Err(error) => {
                points.delete();
                return Err(error);
            }
        }
        Ok((Self { statement, folder, name }, points))
    }

    /// If a point cannot be saved, the file is deleted, and `points` becomes `None`.
    fn power(&self, points: &mut Option<PointFile>, control: &Control) -> Stoppable<BigUint> {
        let (statement, points) = (&self.statement, Mutex::new(points));
        let save = |index: usize, value: &BigUint| {
            let mut points = points.lock().expect("no holder panics");
            if let Some(Err(error)) = points.as_mut().map(|file| file.write(statement, index + 1, value)) {
                points.take().into_iter().for_each(PointFile::delete);
                warn_of_loss(&statement.test, &format!("cannot write to {}: {error}", path_name(self.folder)), control);
            }
        };
        let Statement { test, exponent, modulus, depth, .. } = statement;
        let points: Vec<u64> = (1..1 << depth).map(|point| statement.bits_left(point)).collect();
        BigUint::run_job(
            &PowerWithPoints { base: &test.base, exponent, modulus, points: &points, save: &save },
            control,
        )
    }

    /// Whether the file already proves this result, as it does if a run was killed just after writing it.
    fn is_proved_by(&self, path: &Path, result: &BigUint, control: &Control) -> bool {
        let Ok(file) = File::open(path) else { return false };
        file::read(&mut BufReader::new(file), &|_, _| Ok(self.statement.test.number.clone())).is_ok_and(|proof| {
            proof.result == *result
                && proof.statement.modulus == self.statement.modulus
                && check_equation(&proof, control).is_ok()
        })
    }

    fn make(&self, result: &BigUint, points: &mut PointFile, control: &Control) -> Result<Proof> {
        let statement = &self.statement;
        let count = (1usize << statement.depth) - 1;
        let lost = (1..=count).filter(|&point| points.read(statement, point).is_none()).count();
        let loss = format!("{} of {count} in {}.points", plural(lost as u64, "saved residue"), self.name);
        if lost > count.div_ceil(4) {
            bail!("{loss} cannot be read back");
        } else if lost > 0 {
            control.warn(&format!("{loss} cannot be read back, and will be computed again"));
        }
        // Try twice, since the first failure may come from a transient error.
        for _ in 0..2 {
            let middles = middles(statement, result, points, control)?;
            let proof = Proof { statement: statement.clone(), result: result.clone(), middles };
            match check_equation(&proof, control) {
                Ok(_) => return Ok(proof),
                Err(Fault::Stopped(stop)) => return Err(stop.into()),
                Err(_) => {}
            }
        }
        bail!("the proof failed verification; the hardware may be faulty")
    }

    /// Writes the proof under an unused name, unless a file already proves this result. It never overwrites a file.
    fn keep_proof(&self, result: &BigUint, points: &mut PointFile, control: &Control) -> Result<()> {
        for copy in 1.. {
            let suffix = if copy == 1 { String::new() } else { format!(".{copy}") };
            let path = self.folder.join(format!("{}{suffix}.proof", self.name));
            if path.symlink_metadata().is_err() {
                return stored::replace(&path, &file::to_bytes(&self.make(result, points, control)?));
            } else if self.is_proved_by(&path, result, control) {
                break;
            }
            control.check_for_stop()?;
        }
        Ok(())
    }

    fn run(&self, points: &mut Option<PointFile>, control: &Control) -> Stoppable<BigUint> {
        let result = self.power(points, control)?;
        let unchecked = control.checked_if(false).with_checkpoints(None);
        if let Some(Err(error)) = points.as_mut().map(|points| self.keep_proof(&result, points, &unchecked)) {
            error.downcast_ref::<Stop>().map_or(Ok(()), |&stop| Err(stop))?;
            warn_of_loss(&self.statement.test, &format!("{error:#}"), control);
        }
        self.statement.power_of_test(result, control)
    }
}

fn warn_of_loss(test: &PowerTest, cause: &str, control: &Control) {
    control.warn(&format!("{} gets no PRP proof: {cause}", excerpt(&number_text(&test.number))));
}

/// Computes the test's power, and writes its proof to `folder` if it can.
pub fn power_with_proof(test: &PowerTest, folder: &Path, control: &Control) -> Stoppable<BigUint> {
    let (prover, mut points) = match Prover::start(test, folder) {
        Ok((prover, points)) => (prover, Some(points)),
        Err(error) => {
            warn_of_loss(test, &format!("{error:#}"), control);
            return power_modulo(&test.modulus(), &test.base, &test.exponent(), control);
        }
    };
    let power = prover.run(&mut points, control);
    let may_be_resumed = matches!(power, Err(Stop::TimedOut | Stop::Unreliable)) && control.checkpoints().is_some();
    points.into_iter().filter(|_| !may_be_resumed).for_each(PointFile::delete);
    power
}
