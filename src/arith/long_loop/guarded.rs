//! Terms that are protected against memory corruption by a backup copy and a fingerprint.
//!
//! A term gets its guard before it is checked. So whenever one of its bits flips, either the error check or the guard
//! detects the flip.

use super::retries::{is_checked, twice, until_checked};
use crate::arith::rings::ring::Ring;
use crate::runtime::control::{Control, Stop, Stoppable};

pub struct Guarded<'a, R: Ring> {
    ring: &'a R,
    term: R::Element,
    /// `None` where work is not checked.
    guard: Option<Box<Guard<R::Element>>>,
}

#[derive(Clone)]
struct Guard<E> {
    copy: E,
    fingerprint: u64,
}

impl<R: Ring> Clone for Guarded<'_, R> {
    #[inline(always)]
    fn clone(&self) -> Self {
        let guard = if const { R::HAS_SAFEGUARDS } { self.guard.clone() } else { None };
        Self { ring: self.ring, term: self.term.clone(), guard }
    }
}

impl<'a, R: Ring> Guarded<'a, R> {
    /// For a term that is still to be checked.
    #[inline(always)]
    pub fn new(ring: &'a R, control: &Control, term: R::Element) -> Self {
        let mut guard = None;
        if const { R::HAS_SAFEGUARDS } && is_checked(ring, control) {
            guard = Some(Box::new(Guard { copy: term.clone(), fingerprint: ring.fingerprint(&term) }));
        }
        Self { ring, term, guard }
    }

    /// For a term that no check covers. Where work is checked, it is computed twice.
    #[inline(always)]
    pub fn computed(ring: &'a R, control: &Control, compute: impl Fn() -> Stoppable<R::Element>) -> Stoppable<Self> {
        if const { R::HAS_SAFEGUARDS } && is_checked(ring, control) {
            return until_checked(control, || {
                let first = Self::new(ring, control, compute()?);
                Ok(ring.equal_in_all_lanes(first.get(control)?, &compute()?).then_some(first))
            });
        }
        Ok(Self { ring, term: compute()?, guard: None })
    }

    /// The term, verified to be intact now. Anything computed from it needs a check of its own.
    #[inline(always)]
    pub fn get(&self, control: &Control) -> Stoppable<&R::Element> {
        if const { R::HAS_SAFEGUARDS }
            && let Some(guard) = &self.guard
        {
            return self.intact(guard, control);
        }
        Ok(&self.term)
    }

    /// Two of the three must agree: the term, its copy and the fingerprint.
    fn intact<'b>(&'b self, guard: &'b Guard<R::Element>, control: &Control) -> Stoppable<&'b R::Element> {
        let of_term = self.ring.fingerprint(&self.term);
        if of_term == guard.fingerprint {
            return Ok(&self.term);
        }
        control.warn(
            "an intermediate value was corrupted in memory, so its backup copy is used; the hardware may be faulty",
        );
        let of_copy = self.ring.fingerprint(&guard.copy);
        if of_copy == guard.fingerprint || of_copy == of_term { Ok(&guard.copy) } else { Err(Stop::Unreliable) }
    }

    /// Verifies the term and drops its guard.
    #[inline(always)]
    pub fn into_term(self, control: &Control) -> Stoppable<R::Element> {
        if const { R::HAS_SAFEGUARDS } && self.guard.is_some() {
            return self.get(control).cloned();
        }
        Ok(self.term)
    }

    /// Draws a conclusion from the term. Where work is checked, it is drawn twice.
    #[inline(always)]
    pub fn read<T: PartialEq>(&self, control: &Control, conclude: impl Fn(&R::Element) -> T) -> Stoppable<T> {
        twice(
            self.ring,
            control,
            #[inline(always)]
            || Ok(conclude(self.get(control)?)),
        )
    }

    pub fn agrees_with(&self, other: &Self, control: &Control) -> Stoppable<bool> {
        Ok(self.ring.equal_in_all_lanes(self.get(control)?, other.get(control)?))
    }
}
