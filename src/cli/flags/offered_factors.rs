//! `--factors`: a file of factors of N - 1 or N + 1.

use crate::cli::console::complain;
use crate::input::{Number, Options, Reader, Source};
use crate::methods::Plan;
use crate::methods::factored::OfferedFactor;
use crate::runtime::control::Control;
use crate::runtime::text::{excerpt, path_name};
use crate::verdict::{Method, Verdict};
use anyhow::{Result, anyhow, bail};
use num_bigint::BigUint;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

/// The entries are all held in memory, and a loop in an ABC2 file may have no end.
const MOST_BITS: u64 = 1 << 30;
const MOST_ENTRIES: usize = 1 << 20;
/// The time limit for an early check, which should not delay the work. A factor is fully tested when it is used.
const TIME_TO_FIND_COMPOSITES: Duration = Duration::from_secs(2);

/// The file may have any shape that `test` reads.
pub fn read(path: Option<&Path>) -> Result<Arc<[OfferedFactor]>> {
    let Some(path) = path else { return Ok(Arc::new([])) };
    let mut reader = Reader::new(vec![Source::File(path.into())], Options::without_flags());
    let mut entries = Vec::new();
    let mut bits = 0;
    while let Some(chunk) = reader.next_chunk() {
        chunk.pass_on_messages(complain).map_err(|cause| anyhow!(cause))?;
        for item in &chunk.items {
            let label = format!("{}: `{}`", chunk.place(item.line), excerpt(chunk.text(item)));
            let value = match chunk.number(item).map_err(|cause| anyhow!("{label}: {cause}"))? {
                Number::Word(word) if *word > 1 => BigUint::from(*word),
                Number::Big(value) => value.value().clone(),
                _ => bail!("{label}: a factor must be at least 2"),
            };
            bits += value.bits();
            if bits > MOST_BITS || entries.len() == MOST_ENTRIES {
                bail!("{}: too many factors: the limit is 2^20 factors, and 2^30 bits in total", path_name(path));
            }
            entries.push(OfferedFactor::new(value, label));
        }
    }
    warn_of_composites(&entries);
    Ok(entries.into())
}

fn warn_of_composites(entries: &[OfferedFactor]) {
    let values: Vec<&BigUint> = entries.iter().map(|entry| &entry.value).collect();
    let control = Control::new(Some(TIME_TO_FIND_COMPOSITES), None);
    for (entry, finding) in entries.iter().zip(Plan::of(Method::BailliePsw).decide_any(&values, &control)) {
        if finding.verdict() == Verdict::Composite {
            complain(&format!("{} is composite, so only its prime factors can be used", entry.label));
        }
    }
}

/// For the end of a run.
pub fn warn_of_unused(entries: &[OfferedFactor]) {
    for entry in entries.iter().filter(|entry| !entry.has_divided()) {
        complain(&format!("{} divides neither N-1 nor N+1 of any number that needed a proof", entry.label));
    }
}
