//! One file for each command, with its own flags and its help.

pub mod audit;
pub mod compare;
mod dry_run;
pub mod explain;
pub mod factor;
pub mod generate;
mod key_files;
pub mod liars;
pub mod manual;
pub mod nearest;
pub mod nth;
pub mod prove;
pub mod pseudoprimes;
pub mod range;
pub mod search;
pub mod test;
pub mod verify;
