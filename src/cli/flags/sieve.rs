//! The flags that make the sieve of a search a job of its own.

use super::values;
use crate::arith::integer::residues::LARGEST_MODULUS;
use crate::cli::wildcards;
use crate::expression::Expression;
use crate::family::known_factors::KnownFactors;
use crate::family::table::Table;
use crate::input::{Source, value_list};
use crate::pipeline::search::Sieving;
use anyhow::{Result, anyhow};
use std::path::PathBuf;

#[derive(Clone, Copy)]
struct Depth {
    from: Option<u64>,
    to: u64,
}

fn bound(text: &str) -> Result<u64, String> {
    Some(values::word(text)?)
        .filter(|&bound| bound <= LARGEST_MODULUS)
        .ok_or_else(|| "the sieve depth must be at most 2^62".into())
}

fn depth(text: &str) -> Result<Depth, String> {
    let Some((from, to)) = text.split_once("..") else { return Ok(Depth { from: None, to: bound(text)? }) };
    let (from, to) = (bound(from)?, bound(to)?);
    if from > to { Err("the range ends before it starts".into()) } else { Ok(Depth { from: Some(from), to }) }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Sieve")]
pub struct SieveFlags {
    /// Write the candidates that survive the sieve as an ABC file, without testing them
    #[arg(long, conflicts_with_all = [
        "count", "format", "timeout", "method", "rounds", "bases", "seed", "factors", "residue_type", "proofs",
        "aks_variant", "print", "remaining", "composites",
    ])]
    pub sieve_only: bool,
    /// Sieve with the primes in this inclusive range [default: until more sieving would not save time]
    #[arg(long, value_name = "[FROM..]TO", value_parser = depth)]
    depth: Option<Depth>,
    /// Write a line such as `5 | 3*2^3+1` for each candidate that the sieve removes
    #[arg(long, value_name = "FILE")]
    pub write_factors: Option<PathBuf>,
    /// Check the factors in a --write-factors file, and remove their candidates; may be repeated
    #[arg(long, value_name = "FILE")]
    read_factors: Vec<PathBuf>,
    /// Assume that the candidates, after --read-factors, are already sieved to this depth
    #[arg(long, value_name = "P", value_parser = bound)]
    sieved_to: Option<u64>,
}

impl SieveFlags {
    pub fn are_given(&self) -> bool {
        let has_factors = self.write_factors.is_some() || !self.read_factors.is_empty();
        self.sieve_only || self.depth.is_some() || self.sieved_to.is_some() || has_factors
    }

    pub fn sources(&self) -> impl Iterator<Item = Source> {
        wildcards::expand_all(&self.read_factors).into_iter().map(Source::File)
    }

    pub fn settings(&self) -> [(&'static str, Option<String>); 4] {
        let depth = |Depth { from, to }| from.map_or(to.to_string(), |from| format!("{from}..{to}"));
        [
            ("sieve-only", self.sieve_only.then(|| "on".into())),
            ("depth", self.depth.map(depth)),
            ("write-factors", self.write_factors.as_ref().map(|_| "on".into())),
            ("sieved-to", self.sieved_to.map(|depth| depth.to_string())),
        ]
    }

    /// The sieve options for candidates already sieved to `depth`. `file` holds the rows of a sieve file, if any.
    pub fn sieving(
        &self,
        file: Option<Table>,
        depth: u64,
        first_in_header: Option<usize>,
        typed_forms: Vec<Expression>,
    ) -> Result<Sieving> {
        let mut known_factors = KnownFactors::default();
        for path in &wildcards::expand_all(&self.read_factors) {
            value_list::read_factors(path, &mut known_factors).map_err(|cause| anyhow!(cause))?;
        }
        let known_depth = depth.max(self.sieved_to.unwrap_or(1)).min(LARGEST_MODULUS);
        let first_prime = self.depth.and_then(|depth| depth.from).unwrap_or(known_depth + 1).max(2);
        // A run that merges factors from other runs into a sieve file does not sieve further by default.
        let only_merges = file.is_some() && !self.read_factors.is_empty();
        let last_prime = self.depth.map(|depth| depth.to).or(only_merges.then_some(0));
        let writes_factors = self.write_factors.is_some();
        Ok(Sieving {
            has_fixed_depth: self.are_given() || file.is_some(),
            file,
            known_depth,
            first_prime,
            last_prime,
            known_factors,
            writes_factors,
            first_in_header,
            typed_forms,
        })
    }
}
