//! The exit statuses of the commands.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Status {
    Answered = 0,
    NotPrime = 1,
    Failed = 2,
    Undecided = 3,
}

impl Status {
    /// Combines the statuses of the parts of a run into the status of the whole run.
    pub fn worst_of(statuses: &[Self]) -> Self {
        let by_precedence = [Self::Failed, Self::NotPrime, Self::Undecided];
        by_precedence.into_iter().find(|status| statuses.contains(status)).unwrap_or(Self::Answered)
    }
}
