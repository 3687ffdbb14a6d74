//! How a command ends.

/// The exit statuses.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Status {
    Answered = 0,
    NotPrime = 1,
    Failed = 2,
    Undecided = 3,
}
