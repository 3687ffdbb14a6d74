//! Limits how many numbers are tested together, so that answers keep coming even where the cost model is wrong.

use crate::tuning::SECONDS_BETWEEN_ANSWERS;
use crate::verdict::Method;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

const MOST_LANES: usize = 8;
/// A few quick numbers say little about the next ones, so the limit rises by at most this factor at a time.
const MOST_GROWTH: usize = 4;

pub struct Pace {
    /// A smaller group would leave lanes or threads idle.
    least: usize,
    limit: AtomicUsize,
}

impl Pace {
    /// For groups that are shared among so many threads.
    pub fn new(method: Method, threads: usize) -> Self {
        use Method::{AdlemanHuang, Aks, Ecpp, Miller, NMinusOne, NPlusOne, Sieve, Trial};
        // These methods gain little from a large group, and their time is hard to foresee.
        if matches!(method, Trial | Sieve | Miller | Aks | NMinusOne | NPlusOne | Ecpp | AdlemanHuang) {
            Self { least: threads, limit: threads.into() }
        } else {
            Self { least: MOST_LANES * threads, limit: usize::MAX.into() }
        }
    }

    pub fn limit(&self) -> usize {
        self.limit.load(Relaxed)
    }

    /// Adjusts the limit to the time that a group of so many numbers took.
    pub fn record(&self, count: usize, elapsed: Duration) {
        let fitting = (count as f64 * SECONDS_BETWEEN_ANSWERS / elapsed.as_secs_f64()) as usize;
        if fitting < count {
            self.limit.store(fitting.max(self.least), Relaxed);
        } else {
            self.limit.fetch_max(fitting.min(MOST_GROWTH * count), Relaxed);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn groups_grow_until_they_take_the_wanted_time_and_shrink_when_numbers_get_slower() {
        let pace = Pace::new(Method::Ecpp, 2);
        assert_eq!(pace.limit(), 2);
        for each in [Duration::from_millis(3), Duration::from_millis(90)] {
            (0..6).for_each(|_| pace.record(pace.limit(), each * pace.limit() as u32));
            let seconds = each.as_secs_f64() * pace.limit() as f64;
            assert!((0.8 * SECONDS_BETWEEN_ANSWERS..=SECONDS_BETWEEN_ANSWERS).contains(&seconds), "{seconds}");
        }
        pace.record(7, Duration::from_secs(3600));
        assert_eq!(pace.limit(), 2);
    }
}
