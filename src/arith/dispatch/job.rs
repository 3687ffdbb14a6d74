//! What a computation must say of itself to be run on a ring.

use crate::arith::integer::natural::Natural;
use crate::arith::rings::ring::{PerLane, Ring};
use crate::candidate::Candidate;
use crate::runtime::control::{Control, Stoppable};

/// A computation modulo one odd number above 1, written once for every ring.
pub trait LaneJob<N: Natural>: Sync {
    type Output: Send;
    /// Whether to compile a copy for the best ring at every short length. Only the commonest jobs repay it.
    const AT_EVERY_LENGTH: bool = false;
    /// Whether most of its products are in sums, which lanes make quicker even at the least sizes.
    const SUMS_PRODUCTS: bool = false;
    /// Whether each step has two products that do not wait for each other, so that fewer words are interleaved.
    const HAS_TWO_CHAINS: bool = false;
    /// Whether it is only ever run by itself, so that no copy need be compiled for lanes.
    const RUNS_ALONE: bool = false;
    /// Whether it is one long power or sequence, which repays a copy for the lanes of a transform.
    const IS_ONE_TEST: bool = false;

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
