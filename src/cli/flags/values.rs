//! Parsers for the values of flags, and the flags that several commands share.

use crate::arith::integer::random::Key;
use crate::expression;
use crate::input::Column;
use crate::pipeline::Shard;
use crate::runtime::parallel;
use anyhow::anyhow;
use num_bigint::BigUint;
use std::time::Duration;

const MOST_THREADS: u64 = 4096;

pub fn natural(text: &str) -> Result<BigUint, String> {
    expression::evaluate(text)?.try_into().map_err(|_| "it must not be negative".into())
}

pub fn word(text: &str) -> Result<u64, String> {
    natural(text)?.try_into().map_err(|_| "it must be below 2^64".into())
}

pub fn positive(text: &str) -> Result<u64, String> {
    Some(word(text)?).filter(|&value| value > 0).ok_or_else(|| "it must be at least 1".into())
}

/// A bare number is seconds.
pub fn duration(text: &str) -> Result<Duration, String> {
    let in_seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    let duration = in_seconds.or_else(|| humantime::parse_duration(text).ok()).filter(|duration| !duration.is_zero());
    duration.ok_or_else(|| "expected a time above zero, such as 500ms, 30s, 5m or 2h".into())
}

pub fn shard(text: &str) -> Result<Shard, String> {
    match text.split_once('/').map(|(part, count)| (word(part), word(count))) {
        Some((Ok(part), Ok(count))) if (1..=count).contains(&part) => Ok(Shard { offset: part - 1, count }),
        _ => Err("expected K/N with K from 1 to N, such as 2/8".into()),
    }
}

pub fn column(text: &str) -> Result<Column, String> {
    match text.parse::<usize>() {
        Ok(number) => number.checked_sub(1).map(Column::Index).ok_or_else(|| "columns count from 1".into()),
        Err(_) if text.trim().is_empty() => Err("expected the name or number of a column".into()),
        Err(_) => Ok(Column::Name(text.trim().into())),
    }
}

fn thread_count(text: &str) -> Result<usize, String> {
    let count = Some(positive(text)?).filter(|&count| count <= MOST_THREADS);
    count.map(|count| count as usize).ok_or_else(|| format!("it must be at most {MOST_THREADS}"))
}

#[derive(clap::Args)]
pub struct Threads {
    /// How many threads to use [default: all cores]
    #[arg(id = "threads", short = 'j', long = "threads", value_name = "N", value_parser = thread_count)]
    count: Option<usize>,
}

impl Threads {
    pub fn apply(&self) {
        // More threads than cores would only take turns, each with its own memory and its own speculative work.
        parallel::set_threads(self.count.map(|count| if count > 1 { count.min(parallel::cores()) } else { count }));
    }
}

pub fn key(seed: Option<u64>) -> anyhow::Result<Key> {
    seed.map_or_else(Key::from_system, |seed| Ok(Key::from_seed(seed))).map_err(|cause| anyhow!(cause))
}

pub fn name_of(value: &impl clap::ValueEnum) -> String {
    value.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}
