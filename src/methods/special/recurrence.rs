//! The chain of squarings in the tests for special forms.

use crate::arith::rings::ring::{Ring, first_value, is_observed};
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::event::{Event, is_shown};
use crate::tuning;

/// The terms that follow a^k or V(k). The lanes of one ring share the sign.
pub struct Recurrence<'a, R: Ring> {
    pub ring: &'a R,
    /// Taken from each square, unless the terms are powers.
    pub two: Option<R::Element>,
    /// The index of the last term.
    pub last: u64,
    pub control: &'a Control,
}

impl<R: Ring> Recurrence<'_, R> {
    pub fn show(&self, index: u64, term: &R::Element) {
        if is_observed::<R>(self.control) && is_shown(index, self.last + 1) {
            self.control.observe(|| Event::Term { index, value: first_value(self.ring, term) });
        }
    }

    /// Takes term `from` to term `to`.
    pub fn advance(&self, term: &mut R::Element, from: u64, to: u64) -> Stoppable<()> {
        if const { R::RUNS_LONG } && !self.control.is_observed() {
            let ones = vec![1; tuning::squarings_per_call(self.ring.bits()) as usize];
            for done in (from..to).step_by(ones.len()) {
                let count = (ones.len() as u64).min(to - done);
                self.ring.square_repeatedly(term, &ones[..count as usize], self.two.as_ref());
                self.control.advance(count)?;
            }
            return Ok(());
        }
        let mut pacer = self.control.pacer(self.ring.bits(), R::LANES);
        let two = self.two.as_ref().map(|two| self.ring.subtrahend(two));
        for index in from + 1..=to {
            match &two {
                Some(two) => self.ring.square_and_subtract(term, two),
                None => self.ring.square(term),
            }
            self.show(index, term);
            pacer.step()?;
        }
        pacer.finish()
    }
}
