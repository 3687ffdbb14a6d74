//! The numbers that a test has yet to decide. Each stage of the test settles some of them, which gives them their
//! finding. The others stay open for the next stage.

use crate::arith::integer::natural::Natural;
use crate::candidate::Candidate;
use crate::runtime::control::Stoppable;
use crate::runtime::parallel;
use crate::verdict::{Evidence, Finding, Method};

pub struct Worklist<'a, N: Natural> {
    open: Vec<&'a Candidate<N>>,
    /// Where each open number's finding belongs.
    places: Vec<usize>,
    /// `None` for each open number.
    findings: Vec<Option<Finding>>,
}

impl<'a, N: Natural> Worklist<'a, N> {
    fn new(numbers: &[&'a Candidate<N>]) -> Self {
        let findings = std::iter::repeat_with(|| None).take(numbers.len()).collect();
        Self { open: numbers.to_vec(), places: (0..numbers.len()).collect(), findings }
    }

    /// The numbers without a finding so far.
    pub fn open(&self) -> &[&'a Candidate<N>] {
        &self.open
    }

    /// The size of all open numbers together: the squarings in one power of each.
    pub fn open_bits(&self) -> u64 {
        self.open.iter().map(|n| n.bits()).sum()
    }

    /// Calls `judge` on each open number in order. Those it gives `None` stay open.
    #[inline(always)]
    pub fn settle_with(&mut self, mut judge: impl FnMut(&Candidate<N>) -> Option<Finding>) {
        let mut kept = 0;
        for index in 0..self.open.len() {
            let (n, place) = (self.open[index], self.places[index]);
            // Knowing that the slot has nothing to drop lets the finding be built in place.
            let slot = &mut self.findings[place];
            assert!(slot.is_none());
            if let Some(finding) = judge(n) {
                *slot = Some(finding);
            } else {
                (self.open[kept], self.places[kept]) = (n, place);
                kept += 1;
            }
        }
        self.open.truncate(kept);
        self.places.truncate(kept);
    }

    #[inline(always)]
    pub fn settle_each(&mut self, method: Method, mut judge: impl FnMut(&Candidate<N>) -> Option<Evidence>) {
        self.settle_with(|n| judge(n).map(|evidence| evidence.by(method)));
    }

    /// Takes one result for each open number.
    pub fn settle(
        &mut self,
        method: Method,
        results: impl IntoIterator<Item = Option<Evidence>, IntoIter: ExactSizeIterator>,
    ) {
        let mut results = results.into_iter();
        assert_eq!(results.len(), self.open.len());
        self.settle_each(method, |_| results.next().flatten());
    }

    /// For tests that take one number at a time.
    pub fn settle_in_parallel(
        &mut self,
        method: Method,
        test: impl Fn(&Candidate<N>) -> Stoppable<Evidence> + Sync,
    ) -> Stoppable<()> {
        let results = parallel::map(&self.open, |n| Some(test(n).unwrap_or_else(Evidence::Stopped)));
        self.settle(method, results);
        Ok(())
    }

    /// Runs `test` on only those open numbers that are `chosen`, if there are any.
    pub fn with_only(
        &mut self,
        chosen: impl Fn(&Candidate<N>) -> bool,
        test: impl FnOnce(&mut Self) -> Stoppable<()>,
    ) -> Stoppable<()> {
        if !self.open.iter().any(|n| chosen(n)) {
            return Ok(());
        }
        let mut all: Vec<(usize, &Candidate<N>)> = self.places.drain(..).zip(self.open.drain(..)).collect();
        (self.places, self.open) = all.iter().copied().filter(|(_, n)| chosen(n)).unzip();
        let outcome = test(self);
        all.retain(|&(place, _)| self.findings[place].is_none());
        (self.places, self.open) = all.into_iter().unzip();
        outcome
    }
}

/// One finding for each number. `test` gets the odd ones from 5 up, and must settle them all
/// unless it is stopped.
pub fn decide<'a, N: Natural>(
    numbers: &[&'a Candidate<N>],
    method: Method,
    test: impl FnOnce(&mut Worklist<'a, N>) -> Stoppable<()>,
) -> Vec<Finding> {
    if numbers.is_empty() {
        return Vec::new();
    }
    let mut worklist = Worklist::new(numbers);
    worklist.settle_each(Method::Trial, |n| settle_tiny_or_even(n.value()));
    if let Err(stop) = test(&mut worklist) {
        worklist.settle_each(method, |_| Some(stop.into()));
    }
    worklist.findings.into_iter().map(|finding| finding.expect("the test left no number open")).collect()
}

/// Leaves the odd numbers from 5 up, which is what every method assumes.
pub fn settle_tiny_or_even<N: Natural>(n: &N) -> Option<Evidence> {
    match n.to_word() {
        Some(0 | 1) => Some(Evidence::BelowTwo),
        Some(2 | 3) => Some(Evidence::Proof),
        _ => n.is_even().then(|| Evidence::Factor(2u32.into())),
    }
}
