//! The values of `--method`. They stand apart from [`Method`] so that clap is no part of the library's API.

use crate::verdict::Method;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

/// Each method, with its aliases and its line of help.
const METHODS: &[(Method, &[&str], &str)] = &[
    (Method::Auto, &[], "Small factors, then the quickest sound test"),
    (Method::Trial, &["t", "trial-division"], "Division up to the square root; proves"),
    (Method::Sieve, &["e", "eratosthenes"], "Sieve of Eratosthenes, below 2^64; proves"),
    (Method::Gcd, &[], "Common factors with random bases; no error bound"),
    (Method::Fermat, &["f"], "Fermat; no error bound"),
    (Method::SolovayStrassen, &["s", "solovay-strassen"], "Solovay-Strassen; error at most 2^-K"),
    (Method::MillerRabin, &["m", "r", "miller-rabin"], "Miller-Rabin; error at most 4^-K"),
    (Method::Miller, &[], "Every base up to 2 ln(n)^2; proves if GRH holds"),
    (Method::Lucas, &[], "Strong Lucas with Selfridge's parameters"),
    (Method::BailliePsw, &["b", "baillie-psw"], "Baillie-PSW; proves below 2^64"),
    (Method::Aks, &["a"], "Agrawal-Kayal-Saxena; proves, slowly"),
    (Method::LucasLehmer, &[], "For 2^p-1; proves"),
    (Method::Pepin, &[], "For 2^2^k+1; proves"),
    (Method::Proth, &[], "For k*2^n+1; proves"),
    (Method::Llr, &[], "For k*2^n-1; proves"),
    (Method::Prp, &[], "Fermat to base 3, with the residue that PFGW and LLR print"),
    (Method::NMinusOne, &["pocklington"], "From the factors of N-1; proves"),
    (Method::NPlusOne, &["morrison"], "From the factors of N+1; proves"),
    (Method::Ecpp, &[], "Elliptic curves; proves"),
    (Method::AdlemanHuang, &[], "A curve of genus 2; proves, slowly, up to 4 * 10^9"),
];

pub fn all() -> impl Iterator<Item = Method> {
    METHODS.iter().map(|&(method, _, _)| method)
}

fn possible_value(&(method, aliases, help): &(Method, &'static [&'static str], &'static str)) -> PossibleValue {
    PossibleValue::new(method.name()).aliases(aliases).help(help)
}

pub fn parser() -> impl TypedValueParser<Value = Method> {
    PossibleValuesParser::new(METHODS.iter().map(possible_value)).map(|name| {
        let row = METHODS.iter().find(|row| possible_value(row).matches(&name, true));
        row.expect("clap has checked the name").0
    })
}
