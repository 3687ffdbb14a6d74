//! Our proofs in the formats of Primo, PARI/GP and Math::Prime::Util, and in our own.

mod json;
mod mpu;
mod pari;
mod primo;

use super::certificate::FactoredSteps;
use super::chain::Link;
use num_bigint::BigUint;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Format {
    /// Primo's format 4: elliptic curves only
    Primo,
    /// PARI/GP's format: elliptic curves, or the factors of N-1
    Pari,
    /// Math::Prime::Util's format: elliptic curves, the factors of N-1, or one large factor of N+1
    Mpu,
    /// This program's own format, which can hold any proof
    Json,
}

/// Every link must have its curve, and the format must be able to hold the factored steps.
pub fn write(format: Format, n: &BigUint, factored: &FactoredSteps, links: &[Link]) -> String {
    match format {
        Format::Primo => primo::write(n, links),
        Format::Pari if links.is_empty() => pari::tree(n, factored) + "\n",
        Format::Pari => pari::chain(links),
        Format::Mpu => mpu::write(n, factored, links),
        Format::Json => json::write(n, factored, links),
    }
}
