//! A verdict with its evidence, as the library shows it.

use crate::remark;
use crate::verdict::{self, Evidence, Method, Verdict};
use num_bigint::BigUint;
use std::fmt;

/// A verdict with its evidence. It prints as the command prints it.
///
/// ```
/// use primality::{Method, Tester};
///
/// let finding = Tester::new().test(&91u32.into())?;
/// assert_eq!(finding.to_string(), "composite (divisible by 7)");
/// assert_eq!(finding.method(), Method::Trial);
/// assert_eq!(finding.factor(), Some(&7u32.into()));
///
/// let miller_rabin = Tester::new().method(Method::MillerRabin).rounds(10);
/// assert!(miller_rabin.test(&1_000_001u32.into())?.witness().is_some());
/// assert_eq!(miller_rabin.test(&1_000_003u32.into())?.error_log2(), Some(-20));
///
/// let lucas_lehmer = Tester::new().method(Method::LucasLehmer);
/// assert_eq!(lucas_lehmer.test(&2047u32.into())?.residue(), Some(1736));
/// # Ok::<(), primality::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Finding(pub(super) verdict::Finding);

impl Finding {
    /// The answer.
    pub fn verdict(&self) -> Verdict {
        self.0.verdict()
    }

    /// The method that decided.
    pub fn method(&self) -> Method {
        self.0.method
    }

    /// A proper factor, if that is what shows the number composite.
    pub fn factor(&self) -> Option<&BigUint> {
        if let Evidence::Factor(factor) = &self.0.evidence { Some(factor) } else { None }
    }

    /// A base for which the number fails the test of [`Self::method`].
    pub fn witness(&self) -> Option<&BigUint> {
        self.0.evidence.witness()
    }

    /// The low 64 bits of the last term, if [`Method::Prp`] or a test for a special form failed.
    pub fn residue(&self) -> Option<u64> {
        self.0.evidence.residue()
    }

    /// The e for which any one composite passes with probability at most 2^e, if there is one.
    pub fn error_log2(&self) -> Option<i128> {
        self.0.error_log2()
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let mut brackets = Vec::new();
        remark::write_in_brackets(&self.0, &mut brackets);
        write!(formatter, "{}{}", self.verdict().words(), String::from_utf8_lossy(&brackets))
    }
}
