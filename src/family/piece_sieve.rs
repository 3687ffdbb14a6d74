//! A sieve that goes in steps and accounts for each member: it is struck by its least factor, and never by itself.

use super::piece::Piece;
use super::sieves::{FormSieve, Strikes};
use super::survivors::{self, DEPTH_GROWTH};
use crate::methods::is_prime_word;
use crate::runtime::control::{Control, Stoppable};
use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// The primes up to here strike nearly all the residue classes that any will.
const NARROWING_DEPTH: u64 = 4096;

/// A prime divides one form of the member with this index.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Factor {
    pub prime: u64,
    pub index: u32,
    pub form: u32,
}

pub struct PieceSieve {
    pub piece: Piece,
    /// With their forms.
    sieves: Vec<(usize, FormSieve)>,
    open: Vec<AtomicBool>,
    /// The forms, indices and values of the members that are primes no larger than `checked_depth`.
    small: BTreeSet<(usize, usize, u64)>,
    checked_depth: u64,
    is_narrowed: bool,
}

/// The strikes of one form in one step.
struct Entries<'a> {
    piece_sieve: &'a PieceSieve,
    form: usize,
    /// With these, a member stays open until the step ends, so that its least factor is among them.
    factors: Option<&'a Mutex<Vec<Factor>>>,
}

impl Strikes for Entries<'_> {
    #[inline(always)]
    fn strike(&self, index: usize, prime: u64) {
        let PieceSieve { open, small, .. } = self.piece_sieve;
        if !open[index].load(Relaxed) || small.contains(&(self.form, index, prime)) {
            return;
        }
        let factor = Factor { prime, index: index as u32, form: self.form as u32 };
        match self.factors {
            Some(factors) => factors.lock().expect("no holder panics").push(factor),
            None => open[index].store(false, Relaxed),
        }
    }

    #[inline(always)]
    fn is_open(&self, index: usize) -> bool {
        self.piece_sieve.open[index].load(Relaxed)
    }
}

impl PieceSieve {
    /// `members` says which indices are open at first.
    pub fn new(piece: Piece, members: impl IntoIterator<Item = bool>) -> Self {
        let forms = (0..piece.family.forms.len()).filter(|_| piece.count() > 0);
        let sieves = forms.filter_map(|form| Some((form, FormSieve::new(&piece, form)?))).collect();
        let open = members.into_iter().map(AtomicBool::new).collect();
        Self { piece, sieves, open, small: BTreeSet::new(), checked_depth: 0, is_narrowed: false }
    }

    /// Whether some form has members, and no sieve can take them.
    pub fn lacks_sieve(&self) -> bool {
        self.piece.count() > 0 && self.sieves.len() < self.piece.family.forms.len()
    }

    pub fn are_open(&self) -> impl Iterator<Item = bool> {
        self.open.iter().map(|flag| flag.load(Relaxed))
    }

    pub fn open_indices(&self) -> impl Iterator<Item = u32> {
        (0..).zip(self.are_open()).filter_map(|(index, is_open)| is_open.then_some(index))
    }

    pub fn survivors(&self) -> usize {
        self.are_open().map(usize::from).sum()
    }

    /// For the primes in a range, on one thread.
    pub fn seconds_for(&self, primes: &Range<u64>) -> f64 {
        let survivors = self.survivors();
        self.sieves
            .iter()
            .filter(|_| survivors > 0)
            .map(|(_, sieve)| survivors::seconds_for(sieve, primes, survivors))
            .sum()
    }

    /// How far to go on from this depth before choosing again. `None` once more primes would not repay.
    pub fn next_depth(&self, depth: u64) -> Option<u64> {
        let survivors = Some(self.survivors()).filter(|&survivors| survivors > 0)?;
        let best = |(form, sieve): &(usize, FormSieve)| {
            let best = survivors::best_depth(sieve, survivors, self.piece.mean_seconds());
            best.min(survivors::useful_depth(&self.piece, *form))
        };
        let next = self.sieves.iter().map(best).min()?.min(depth.max(8).saturating_mul(DEPTH_GROWTH));
        (next > depth + depth / 4).then_some(next)
    }

    /// Must come before any prime up to this depth is tried.
    pub fn prepare_for(&mut self, depth: u64) {
        if depth <= self.checked_depth {
            return;
        }
        self.checked_depth = depth;
        for &(form, _) in &self.sieves {
            let indices = survivors::may_be_small(&self.piece, form, depth, 0..self.piece.count()).into_iter();
            let open = indices.filter(|&index| self.open[index].load(Relaxed));
            let values =
                open.filter_map(|index| Some((form, index, survivors::value_if_word(&self.piece, form, index)?)));
            self.small.extend(values.filter(|&(.., value)| value <= depth && is_prime_word(value)));
        }
    }

    /// Lets the sieves pass over the members that have been struck so far.
    pub(super) fn narrow(&mut self) {
        let mut sieves = std::mem::take(&mut self.sieves);
        for (form, sieve) in &mut sieves {
            sieve.narrow_to_open(&Entries { piece_sieve: self, form: *form, factors: None });
        }
        (self.sieves, self.is_narrowed) = (sieves, true);
    }

    /// Tries the primes of a range. If they are wanted, it gives the least factor of each member that is struck, in order.
    pub fn sift(&mut self, primes: Range<u64>, wants_factors: bool, control: &Control) -> Stoppable<Vec<Factor>> {
        assert!(primes.end - 1 <= self.checked_depth);
        let (survivors, factors) = (self.survivors(), Mutex::default());
        if primes.start > NARROWING_DEPTH
            && !self.is_narrowed
            && self.seconds_for(&primes) > survivors::narrowing_seconds(&self.piece)
        {
            self.narrow();
        }
        for (form, sieve) in self.sieves.iter().filter(|_| survivors > 0) {
            let entries = Entries { piece_sieve: self, form: *form, factors: wants_factors.then_some(&factors) };
            let seconds = survivors::seconds_for(sieve, &primes, survivors);
            survivors::sift_on_all_threads(sieve, &self.piece, primes.clone(), seconds, &entries, control)?;
        }
        let mut factors: Vec<Factor> = factors.into_inner().expect("no holder panics");
        factors.sort_unstable();
        factors.retain(|factor| self.open[factor.index as usize].swap(false, Relaxed));
        Ok(factors)
    }
}
