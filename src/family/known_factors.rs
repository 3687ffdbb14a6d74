//! Factors that another run has found. They are matched to members by value, so their spelling does not matter.

use super::modular::folded;
use crate::arith::integer::elementary::CHECK_PRIME;
use crate::arith::integer::natural::{Natural, residue, word_residue};
use crate::expression::{self, Cause, Expression};
use crate::methods::is_prime_word;
use num_bigint::BigUint;
use std::collections::HashMap;

/// Each factor is keyed by the number that it divides, taken modulo [`CHECK_PRIME`].
#[derive(Default)]
pub struct KnownFactors(HashMap<u64, BigUint>);

fn fingerprint(number: &Expression) -> Result<u64, Cause> {
    number.residue(CHECK_PRIME).map_or_else(|| Ok(word_residue(&number.value()?, CHECK_PRIME)), Ok)
}

/// Whether `factor` divides `number` and differs from it. `fingerprint` must be the fingerprint of `number`.
fn rules_out(factor: &BigUint, number: &Expression, fingerprint: u64) -> Result<bool, Cause> {
    let by_residue = factor.to_word().filter(|&prime| is_prime_word(prime)).and_then(|prime| number.residue(prime));
    if let Some(rest) = by_residue.filter(|_| factor.rem_word(CHECK_PRIME) != fingerprint) {
        return Ok(rest == 0);
    }
    let value = number.value()?;
    Ok(residue(&value, factor).bits() == 0 && value != factor.clone().into())
}

impl KnownFactors {
    /// Takes a line such as `5 | 3*2^3+1`, once it has checked it.
    pub fn read(&mut self, line: &str) -> Result<(), Cause> {
        let (factor, number) = line.split_once('|').ok_or("expected a line such as `5 | 3*2^3+1`")?;
        let factor = expression::evaluate(factor.trim())?.to_biguint().filter(|factor| factor.bits() > 1);
        let (factor, number) = (factor.ok_or("a factor must be at least 2")?, expression::parse(number.trim())?);
        // Earlier releases wrote lines for quotients that are not integers. Such a line must hold for the dividend.
        number.check_size().or_else(|cause| if matches!(cause, Cause::NoInteger(_)) { Ok(()) } else { Err(cause) })?;
        let number = folded(&number);
        let fingerprint = fingerprint(&number)?;
        if !rules_out(&factor, &number, fingerprint)? {
            return Err("the number before the `|` is not a proper factor of the number after it".into());
        }
        self.0.insert(fingerprint, factor);
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The factor is checked again, on the member itself.
    pub fn rule_out(&self, member: &Expression) -> bool {
        let Ok(fingerprint) = fingerprint(member) else { return false };
        self.0.get(&fingerprint).is_some_and(|factor| rules_out(factor, member, fingerprint) == Ok(true))
    }
}
