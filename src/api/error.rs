//! Why a call has no result.

use crate::proof::certificate::Fault;
use crate::runtime::control::Stop;
use std::fmt;

/// Why a call has no result.
///
/// ```
/// use primality::{Error, Tester};
///
/// assert_eq!(Tester::new().prove(&91u32.into()), Err(Error::NotPrime));
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// Its [`Cancellation`](crate::Cancellation) stopped the work.
    Cancelled,
    /// The number to be proved is not prime.
    NotPrime,
    /// No prime is below that number, or of that size and kind.
    NoSuchPrime,
    /// The method cannot take this number or these settings.
    Unsupported(String),
    /// The certificate is in no format that can be read.
    UnreadableCertificate(String),
    /// The certificate was read, and a condition in it does not hold.
    InvalidCertificate(String),
    /// The operating system gave no random bytes.
    NoRandomness(String),
    /// The text is no expression, or its value is negative, too large or no integer.
    InvalidNumber(String),
}

impl Error {
    pub(super) fn of_stop(stop: Stop) -> Self {
        match stop {
            Stop::TimedOut | Stop::Cancelled => Self::Cancelled,
            Stop::Unreliable => Self::Unsupported(stop.to_string()),
        }
    }

    pub(super) fn of_fault(fault: Fault) -> Self {
        match fault {
            Fault::Unreadable(cause) => Self::UnreadableCertificate(cause),
            Fault::Unproved { step, condition } => {
                Self::InvalidCertificate(format!("{step} fails the check that {condition}"))
            }
            Fault::Stopped(stop) => Self::of_stop(stop),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Self::Cancelled => "cancelled",
            Self::NotPrime => "the number is not prime",
            Self::NoSuchPrime => "there is no such prime",
            Self::Unsupported(cause)
            | Self::UnreadableCertificate(cause)
            | Self::InvalidCertificate(cause)
            | Self::NoRandomness(cause)
            | Self::InvalidNumber(cause) => cause,
        })
    }
}

impl std::error::Error for Error {}
