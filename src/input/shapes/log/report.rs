//! What one line of a log, or a run of lines, says of a number.

use super::wordings::Says;
use crate::input::chunk::Residue;

pub struct Report {
    pub number: String,
    pub says: Says,
    pub residue: Option<Residue>,
}

impl Report {
    /// Merges a later report on the same number, unless that loses a claim to double-check. Returns whether it did.
    pub fn take_in(&mut self, later: &Self) -> bool {
        let agrees = matches!(self.says, Says::Nothing | Says::ProbablePrime)
            || [Says::Nothing, self.says].contains(&later.says);
        let has_two_residues = self.residue.is_some() && later.residue.is_some() && self.residue != later.residue;
        if self.number != later.number || !agrees || has_two_residues {
            return false;
        }
        if later.says != Says::Nothing {
            self.says = later.says;
        }
        self.residue = self.residue.or(later.residue);
        true
    }
}
