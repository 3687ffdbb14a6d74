//! The interface between a computation and the code that chooses its ring.

use crate::arith::integer::natural::Natural;
use crate::arith::rings::ring::{PerLane, Ring};
use crate::candidate::Candidate;
use crate::runtime::control::{Control, Stoppable};

/// What kind of work a job does. This decides which rings may run it. The job is compiled once for each of them,
/// so a ring that would seldom be used only makes the build slower.
#[derive(Clone, Copy)]
pub enum Profile {
    /// A modular exponentiation, on numbers of any size. It gets every ring.
    Power,
    /// As [`Self::Power`], but each step has two products that do not wait for each other.
    LucasLadder,
    /// A long sequence of squarings, on numbers that are seldom short.
    LongSequence,
    /// Other work on many numbers at once. It does not get the lanes of a transform.
    Batch,
    /// As [`Self::Batch`], with most products in sums, which lanes make quicker even at the smallest sizes.
    BatchOfSums,
    /// Work on one number at a time. It gets no lanes.
    Single,
    /// As [`Self::Single`], on a number that is seldom short.
    SingleLong,
}

impl Profile {
    pub const fn uses_lanes(self) -> bool {
        !matches!(self, Self::Single | Self::SingleLong)
    }

    pub const fn uses_short_lanes(self) -> bool {
        matches!(self, Self::Power | Self::LucasLadder)
    }

    pub const fn uses_transform_lanes(self) -> bool {
        matches!(self, Self::Power | Self::LucasLadder | Self::LongSequence)
    }

    /// Whether the job is compiled for the unrolled ring of so many limbs.
    pub const fn uses_fixed_ring(self, limbs: usize) -> bool {
        match self {
            Self::Power | Self::LucasLadder => true,
            Self::Single => limbs.is_power_of_two(),
            Self::LongSequence | Self::Batch | Self::BatchOfSums => limbs.is_multiple_of(4),
            Self::SingleLong => false,
        }
    }
}

/// A computation modulo one odd number above 1, written once for every ring.
pub trait LaneJob<N: Natural>: Sync {
    type Output: Send;
    const PROFILE: Profile;

    fn modulus(&self) -> &N;

    /// The modulus with its forms, if it is a number under test. Any other has only the forms
    /// that its value shows.
    fn candidate(&self) -> Option<&Candidate<N>> {
        None
    }

    /// Does one job in each lane. There are exactly `R::LANES` jobs. They are grouped by size
    /// alone, so a job that needs them alike in another way must assert it.
    fn run<R: Ring<Int = N>>(ring: &R, jobs: &[&Self], control: &Control) -> Stoppable<PerLane<Self::Output>>;
}
