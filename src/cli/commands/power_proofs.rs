//! `primality verify --power`.

use crate::cli::console::{Task, with_progress};
use crate::expression;
use crate::proof::certificate::Fault;
use crate::proof::power::{self, Kind, Proof, number_text};
use crate::remark::remark;
use crate::runtime::control::Control;
use crate::runtime::text::shortened;
use crate::verdict::ResidueType;
use std::io::{BufReader, Read};

/// What the proof shows, with a number of at most so many characters.
pub fn check(stream: impl Read, task: Task, most_length: usize, clock: &Control) -> Result<String, Fault> {
    let evaluate =
        |text: &str, bits: u64| expression::candidate_of_size(text, bits, clock).map_err(|it| it.to_string());
    let proof = power::read(&mut BufReader::new(stream), &evaluate);
    clock.check_for_stop()?;
    let proof @ Proof { statement, .. } = &proof?;
    let task = Task { expected_seconds: power::check_seconds(statement), timeout: clock.time_left(), ..task };
    let finding = with_progress(task, |control| power::check(proof, control))?;
    let (test, verdict) = (&statement.test, finding.verdict());
    let name = match test.kind {
        Kind::Prp(residue_type) if residue_type != ResidueType::Fermat => format!("type {}", residue_type.number()),
        _ => finding.method.title().into(),
    };
    let evidence = match verdict.passed() {
        true => format!("{name} to base {}", shortened(&test.base.to_string(), most_length)),
        false => remark(&finding).unwrap_or_default(),
    };
    Ok(format!("{}: {} ({evidence})", shortened(&number_text(&test.number), most_length), verdict.words()))
}
