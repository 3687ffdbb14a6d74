//! The values of `--method`. They are kept apart from [`Method`] so that clap is not part of the library's API.

use crate::runtime::text::excerpt;
use crate::verdict::Method;
use clap::builder::{PossibleValue, TypedValueParser};
use clap::error::ErrorKind;
use std::ffi::OsStr;

/// Each method, with its aliases and its line of help.
const METHODS: &[(Method, &[&str], &str)] = &[
    (Method::Auto, &[], "The quickest reliable test for each number"),
    (Method::Trial, &["t", "trial-division"], "Trial division. A pass is a proof"),
    (Method::Sieve, &["e", "eratosthenes"], "Sieve of Eratosthenes, below 2^64. A pass is a proof"),
    (Method::Gcd, &[], "Common factors with random bases. No error bound"),
    (Method::Fermat, &["f"], "Fermat's test. No error bound"),
    (Method::SolovayStrassen, &["s", "solovay-strassen"], "Solovay-Strassen. Error at most 2^-K after K rounds"),
    (Method::MillerRabin, &["m", "r", "miller-rabin"], "Miller-Rabin. Error at most 4^-K after K rounds"),
    (Method::Miller, &[], "Miller's test. A proof if the generalised Riemann hypothesis holds"),
    (Method::Lucas, &[], "Strong Lucas test with Selfridge's parameters. No error bound"),
    (
        Method::BailliePsw,
        &["b", "baillie-psw"],
        "Baillie-PSW. A pass is a proof below 2^64, and no composite is known to pass",
    ),
    (Method::Aks, &["a"], "Agrawal-Kayal-Saxena. A pass is a proof, but it is slow"),
    (Method::LucasLehmer, &[], "Proves numbers of the form 2^p-1"),
    (Method::Pepin, &[], "Proves numbers of the form 2^2^k+1"),
    (Method::Proth, &[], "Proves numbers of the form k*2^n+1"),
    (Method::Llr, &[], "Lucas-Lehmer-Riesel. Proves numbers of the form k*2^n-1"),
    (Method::Prp, &[], "Fermat's test to base 3, with the residue that PFGW and LLR print"),
    (Method::NMinusOne, &["pocklington"], "Proves N prime from the factors of N-1"),
    (Method::NPlusOne, &["morrison"], "Proves N prime from the factors of N+1"),
    (Method::Ecpp, &[], "Proves any prime with elliptic curves"),
    (Method::AdlemanHuang, &[], "Proves primes up to 4*10^9 with a curve of genus 2, for study"),
];

pub fn all() -> impl Iterator<Item = Method> {
    METHODS.iter().map(|&(method, _, _)| method)
}

/// The help of `--method` in `--help`, with a line on each method.
pub fn long_help() -> String {
    let line = |&(method, _, help): &(Method, _, &str)| format!("\n  {:13}  {help}", method.name());
    format!("The test to run, which is one of these:\n{}", METHODS.iter().map(line).collect::<String>())
}

/// Letter case does not count, nor does what stands between the words.
fn normalised(name: &str) -> String {
    name.to_lowercase().replace(['-', '_', ' '], "")
}

#[derive(Clone)]
pub struct MethodParser;

impl TypedValueParser for MethodParser {
    type Value = Method;

    fn parse_ref(&self, command: &clap::Command, _: Option<&clap::Arg>, value: &OsStr) -> Result<Method, clap::Error> {
        let typed = value.to_string_lossy();
        let is_named = |&&(method, aliases, _): &&(Method, &[&str], _)| {
            aliases.iter().chain([&method.name()]).any(|name| normalised(name) == normalised(&typed))
        };
        METHODS.iter().find(is_named).map(|&(method, _, _)| method).ok_or_else(|| {
            // The nearest name may be a different test, as `miller` is for a mistyped `miller-rabin`.
            let message = format!("there is no method `{}`\n\n{}\n", excerpt(&typed), long_help());
            clap::Error::raw(ErrorKind::InvalidValue, message).with_cmd(command)
        })
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(METHODS.iter().map(|&(method, _, help)| PossibleValue::new(method.name()).help(help))))
    }
}
