//! The one place where size, form and CPU choose a ring, and where work is grouped into its lanes.

mod groups;
mod job;
mod ring_choice;
mod transform_groups;

#[cfg(test)]
mod tests;

pub use groups::HasRings;
#[cfg(test)]
pub use groups::run_with_backend;
pub use job::{LaneJob, Profile};
pub use ring_choice::{lanes_for, portable_squaring_seconds, squaring_seconds};
