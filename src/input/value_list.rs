//! The files of `search` that have one entry on each line: values of a variable, and factors.

use super::decode;
use super::lines::{Lines, Next};
use super::options::Options;
use super::reader::{Reader, Source};
use super::shapes::fields::content;
use crate::expression::{Cause, Expression};
use crate::family::known_factors::KnownFactors;
use crate::family::{notation, values};
use crate::runtime::text::{excerpt, path_name};
use num_bigint::BigInt;
use std::fs::File;
use std::path::Path;

/// They are all held in memory, and a loop in an ABC2 file may have no end.
const MOST_VALUES: usize = 1 << 26;

fn lines_of(path: &Path) -> std::io::Result<Lines> {
    decode::as_text(Box::new(File::open(path)?)).map(Lines::new)
}

/// Gives `take` each line that is more than a comment, for as long as it asks for more.
fn for_each_line(path: &Path, mut take: impl FnMut(&str) -> Result<bool, Cause>) -> Result<(), String> {
    let name = path_name(path);
    let cannot_read = |error| format!("cannot read {name}: {error}");
    let mut lines = lines_of(path).map_err(cannot_read)?;
    loop {
        match lines.next(|_| None) {
            Next::Line(line) => {
                let text = content(&line.text);
                let refusal = |cause| format!("{name}:{}: `{}`: {cause}", line.number, excerpt(text));
                if !text.is_empty() && !take(text).map_err(refusal)? {
                    return Ok(());
                }
            }
            Next::TooLong(line) => return Err(format!("{name}:{}: this line is too long", line.number)),
            Next::Starved => lines.fill().map_err(cannot_read)?,
            Next::End => return Ok(()),
        }
    }
}

pub fn read_factors(path: &Path, factors: &mut KnownFactors) -> Result<(), String> {
    for_each_line(path, |line| factors.read(line).map(|()| true))
}

/// The values of one variable. The file has numbers, in any shape that `test` reads, or else one of the forms on each
/// line with a value put in, as in `4847*2^n+1`.
pub fn read_values(
    source: Source,
    variable: usize,
    forms: &[Expression],
    names: &[char],
    notify: fn(&str),
) -> Result<Vec<BigInt>, String> {
    let mut values = Vec::new();
    let take_sequence = |line: &str| {
        let sequence = notation::parse(line, names).map(|(sequence, _)| sequence);
        // The first line decides. A lone letter is the header of a table.
        if values.is_empty() && !(line.len() > 1 && sequence.as_ref().is_ok_and(Expression::has_variable)) {
            return Ok(false);
        }
        let sequence = sequence?;
        let value = forms.iter().find_map(|form| notation::value_in_sequence(form, variable, &sequence));
        let value = value.ok_or_else(|| {
            format!(
                "this line does not match the search expression; expected that expression with a number in place of {}",
                names[variable]
            )
        })?;
        values.push(values::small_value(value)?);
        Ok(true)
    };
    // A stream cannot be read twice, and a workbook is not text, so both are read only as numbers.
    if let (Source::File(path), Some(_)) = (&source, source.size())
        && lines_of(path).is_ok()
    {
        for_each_line(path, take_sequence)?;
    }
    if values.is_empty() { read_numbers(source, notify) } else { Ok(values) }
}

fn read_numbers(source: Source, notify: fn(&str)) -> Result<Vec<BigInt>, String> {
    let (mut reader, mut values) = (Reader::new(vec![source], Options::without_flags()), Vec::new());
    while let Some(chunk) = reader.next_chunk() {
        chunk.pass_on_messages(notify)?;
        for item in &chunk.items {
            let value = chunk.expression(item).and_then(|expression| values::small_value(&expression));
            values.push(value.map_err(|cause| chunk.about(item, cause))?);
        }
        if values.len() > MOST_VALUES {
            return Err(format!(
                "{}: too long: a variable can have at most 2^26 values",
                chunk.file_name().unwrap_or_default()
            ));
        }
    }
    Ok(values)
}
