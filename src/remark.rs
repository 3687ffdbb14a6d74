//! The evidence in words.

use crate::runtime::text::plural;
use crate::verdict::{Evidence, Finding, Method};

/// Nothing, if the verdict needs no remark.
#[inline]
pub fn write_in_brackets(finding: &Finding, out: &mut Vec<u8>) {
    match &finding.evidence {
        // The commonest remark is written without a detour through a string.
        Evidence::Factor(factor) => {
            out.extend(b" (divisible by ");
            write_number(factor, out);
            out.push(b')');
        }
        _ => {
            if let Some(remark) = remark(finding) {
                [" (", &remark, ")"].iter().for_each(|part| out.extend(part.as_bytes()));
            }
        }
    }
}

pub fn remark(finding: &Finding) -> Option<String> {
    let (method, title) = (finding.method, finding.method.title());
    Some(match &finding.evidence {
        Evidence::BelowTwo => "primes start at 2".into(),
        Evidence::Proof => match method {
            Method::Trial | Method::Sieve | Method::BailliePsw => return None,
            Method::MillerRabin => "Miller-Rabin with the prime bases up to 41, which is a proof at this size".into(),
            _ => title.into(),
        },
        Evidence::Certified(certified) => return remark(&certified.proof.clone().by(method)),
        Evidence::Unproved(unproved) => {
            format!("{}; not proved: {}", remark(&unproved.passed.clone().by(method))?, unproved.cause)
        }
        Evidence::CombinedProof => "N-1 and N+1 combined".into(),
        Evidence::TooFewFactors { percent, other_side_has_enough } => {
            let other = if method == Method::NMinusOne { Method::NPlusOne } else { Method::NMinusOne };
            let advice =
                if *other_side_has_enough { format!("; try --method {}", other.name()) } else { String::new() };
            let needed = if method == Method::NMinusOne { "30%" } else { "a third" };
            format!("only {percent}% of {title} is factored, and a proof needs {needed}{advice}")
        }
        Evidence::EveryBase => {
            format!("{}, every base", if method == Method::BailliePsw { Method::MillerRabin.title() } else { title })
        }
        &Evidence::Passed { rounds, random } => passed(finding, rounds, random),
        Evidence::Factor(factor) => format!("divisible by {factor}"),
        Evidence::Witness(base) => match method {
            Method::Fermat | Method::Aks => format!("Fermat witness {base}"),
            Method::SolovayStrassen => format!("Euler witness {base}"),
            _ => format!("strong witness {base}"),
        },
        Evidence::FermatResidue(fermat) => match finding.evidence.special_residue_type() {
            Some(kind) => format!("witness {}, type {} residue {:016X}", fermat.base, kind.number(), fermat.residue),
            None => format!("Fermat witness {}, residue {:016X}", fermat.base, fermat.residue),
        },
        Evidence::LucasWitness { discriminant } => {
            format!("fails the strong Lucas test with D = {discriminant}, P = 1, Q = {}", (1 - discriminant) / 4)
        }
        Evidence::LucasTerm { p } => format!("V(n+1) is not 2 in the Lucas sequence with P = {p}, Q = 1"),
        Evidence::PolynomialWitness { b, r, negated } => {
            let sign = if *negated { '-' } else { '+' };
            format!("(x {sign} {b})^n is not x^n {sign} {b} modulo x^{r} - 1")
        }
        Evidence::Residue(residue) => format!("{title} residue {residue:016X}"),
        Evidence::NoUsableBase => "every base is a multiple of n".into(),
        Evidence::BeyondMethod if method == Method::Sieve => "the sieve works below 2^64".into(),
        Evidence::BeyondMethod if method == Method::AdlemanHuang => format!("{title} works up to 4 * 10^9"),
        Evidence::BeyondMethod => format!("beyond the reach of {title}"),
        Evidence::Stopped(stop) => stop.to_string(),
    })
}

fn passed(finding: &Finding, rounds: u64, random: bool) -> String {
    let title = finding.method.title();
    let tried = plural(rounds, if random { "round" } else { "given base" });
    let bound = finding.error_log2().map_or("no error bound".into(), |log2| format!("error at most 2^{log2}"));
    match finding.method {
        _ if rounds == 0 => title.into(),
        Method::Miller => format!("Miller, bases 2 to {}, prime if GRH holds", rounds + 1),
        Method::Prp => format!("{title}, {}, {bound}", plural(rounds, "fixed base")),
        Method::BailliePsw if random => format!("{title} and Miller-Rabin, {tried}, {bound}"),
        Method::BailliePsw => format!("{title} and Miller-Rabin, {tried}"),
        _ => format!("{title}, {tried}, {bound}"),
    }
}

pub fn write_number(value: &num_bigint::BigUint, out: &mut Vec<u8>) {
    match u64::try_from(value) {
        Ok(word) => out.extend(itoa::Buffer::new().format(word).as_bytes()),
        Err(_) => out.extend(crate::arith::integer::decimal::print(value).as_bytes()),
    }
}
