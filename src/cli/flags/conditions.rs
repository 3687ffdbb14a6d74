//! The flags that ask more of a prime, for `list`, `count`, `next`, `prev` and `generate`.

use super::typed::{Typed, TypedParser};
use super::values;
use crate::arith::integer::natural::residue;
use crate::primes::class::Class;
use crate::primes::conditions::{Conditions, MOST_OFFSETS, Request};
use anyhow::{Result, bail};
use num_bigint::BigInt;

#[derive(clap::Args)]
pub struct ClassFlags {
    /// Only primes that leave the remainder R when divided by M (see --residue)
    #[arg(long = "mod", value_name = "M", value_parser = TypedParser, help_heading = "Conditions")]
    modulus: Option<Typed>,
    /// The remainder that --mod requires [default: 1]
    #[arg(long, value_name = "R", requires = "modulus", value_parser = TypedParser, help_heading = "Conditions")]
    residue: Option<Typed>,
    /// Only safe primes: primes p for which (p - 1)/2 is also prime
    #[arg(long, help_heading = "Conditions")]
    safe: bool,
}

impl ClassFlags {
    pub fn request(&self) -> Result<Request> {
        let mut request = Request { safe: self.safe, ..Request::default() };
        if let Some(modulus) = &self.modulus {
            let modulus = modulus.natural()?;
            if modulus.bits() == 0 {
                bail!("--mod must be at least 1");
            }
            let given = self.residue.as_ref().map_or(Ok(BigInt::from(1)), Typed::value)?;
            request.class = Class { residue: residue(&given, &modulus), modulus };
        }
        Ok(request)
    }
}

fn offset(text: &str) -> Result<u32, String> {
    values::word(text)?.try_into().map_err(|_| "each offset must be below 2^32".into())
}

#[derive(clap::Args)]
pub struct ConditionFlags {
    #[command(flatten)]
    class: ClassFlags,
    /// Only primes p for which p plus each offset is prime, such as 0,2 for twin primes
    #[arg(long, value_name = "OFFSETS", value_delimiter = ',', value_parser = offset, help_heading = "Conditions")]
    tuple: Vec<u32>,
}

impl ConditionFlags {
    pub fn conditions(&self) -> Result<Conditions> {
        if self.tuple.len() > MOST_OFFSETS {
            bail!("--tuple takes at most {MOST_OFFSETS} offsets");
        }
        Ok(Conditions::new(Request { offsets: self.tuple.clone(), ..self.class.request()? }))
    }
}

/// A clause to append to a message, which explains why few primes meet the conditions. It is empty if many can.
pub fn scarcity(conditions: &Conditions) -> &'static str {
    if conditions.class_to_sieve().is_some() {
        ""
    } else {
        "; the conditions force a fixed divisor, which rules out all large numbers"
    }
}
