//! The one driver of the sieves. It strikes each candidate of a piece that has a proper factor among the primes that
//! it tries, and no other integer above 1.

use super::modular::folded;
use super::piece::Piece;
use super::sieves::{FormSieve, Strikes};
use super::small_values::SmallPrimes;
use crate::expression::Cause;
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::parallel;
use crate::tuning::SECONDS_WORTH_SHARING;
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// One thread looks for sieving primes in at most this many numbers at a time.
const LONGEST_STRETCH: u64 = 1 << 26;
/// One thread divides so many candidates at a time by a deferred prime.
const DEFERRED_AT_A_TIME: usize = 1024;

/// A prime divides one form of the candidate with this index.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Factor {
    pub prime: u64,
    pub index: u32,
    pub form: u32,
}

pub struct PieceSieve {
    pub piece: Piece,
    /// For each form, unless no sieve can take it.
    sieves: Vec<Option<SievedForm>>,
    /// Threads strike at once, and the outcome does not depend on their order.
    open: Vec<AtomicBool>,
    /// How many are open.
    survivors: usize,
    tries_deferred_primes: bool,
}

struct SievedForm {
    sieve: FormSieve,
    small_primes: SmallPrimes,
    /// The number of open candidates when the sieve was last narrowed to them.
    narrowed_to: usize,
}

/// Takes the strikes on one form by one range of primes.
struct Striker<'a> {
    open: &'a [AtomicBool],
    form: usize,
    /// If factors are recorded, a candidate stays open until the range ends, so that its least factor is recorded.
    factors: Option<&'a Mutex<Vec<Factor>>>,
    /// For each prime, the candidates that the sieve could not try it on.
    deferred: Mutex<BTreeMap<u64, Vec<u32>>>,
}

impl Strikes for Striker<'_> {
    #[inline(always)]
    fn strike(&self, index: usize, prime: u64) {
        match self.factors {
            None => self.open[index].store(false, Relaxed),
            Some(factors) if self.is_open(index) => self.record(factors, index, prime),
            Some(_) => {}
        }
    }

    #[inline(always)]
    fn is_open(&self, index: usize) -> bool {
        self.open[index].load(Relaxed)
    }

    fn defer(&self, indices: &mut dyn Iterator<Item = usize>, prime: u64) {
        let open = indices.filter(|&index| self.is_open(index)).map(|index| index as u32);
        self.deferred.lock().expect("no holder panics").entry(prime).or_default().extend(open);
    }
}

impl Striker<'_> {
    /// Not inlined, so that the rest of `strike` is small enough to be inlined into the sieve loops.
    #[inline(never)]
    fn record(&self, factors: &Mutex<Vec<Factor>>, index: usize, prime: u64) {
        factors.lock().expect("no holder panics").push(Factor { prime, index: index as u32, form: self.form as u32 });
    }

    /// Divides each candidate that is still open by the primes that were deferred for it.
    fn try_deferred(&self, piece: &Piece, control: &Control) -> Stoppable<()> {
        let deferred = std::mem::take(&mut *self.deferred.lock().expect("no holder panics"));
        for (prime, indices) in deferred {
            let divide = |indices: &&[u32]| {
                for index in indices.iter().map(|&index| index as usize).filter(|&index| self.is_open(index)) {
                    // A quotient that is not an integer needs no test either.
                    if matches!(piece.member(self.form, index).remainder(prime), Ok(0) | Err(Cause::NoInteger(_))) {
                        self.strike(index, prime);
                    }
                }
                control.check_for_stop()
            };
            parallel::try_map(&indices.chunks(DEFERRED_AT_A_TIME).collect::<Vec<_>>(), divide)?;
        }
        Ok(())
    }
}

impl PieceSieve {
    /// `members` says which indices are open at first.
    pub fn new(piece: Piece, members: impl IntoIterator<Item = bool>) -> Self {
        let sieve_for = |form: usize| {
            let sieve = (piece.count() > 0).then(|| FormSieve::new(&piece, form))??;
            Some(SievedForm { sieve, small_primes: SmallPrimes::default(), narrowed_to: usize::MAX })
        };
        let sieves = (0..piece.family.forms.len()).map(sieve_for).collect();
        let mut open: Vec<AtomicBool> = members.into_iter().map(AtomicBool::new).collect();
        Self { piece, sieves, survivors: count_open(&mut open), open, tries_deferred_primes: true }
    }

    /// Skips the deferred primes, because a version 3 search checkpoint counts the rows left without them.
    pub fn without_deferred_primes(self) -> Self {
        Self { tries_deferred_primes: false, ..self }
    }

    pub fn into_piece(self) -> Piece {
        self.piece
    }

    /// Whether some form has candidates, and no sieve can take them.
    pub fn lacks_sieve(&self) -> bool {
        self.piece.count() > 0 && self.sieves.iter().any(Option::is_none)
    }

    /// Each form that has a sieve, with its index.
    pub(super) fn form_sieves(&self) -> impl Iterator<Item = (usize, &FormSieve)> {
        self.sieves.iter().enumerate().filter_map(|(form, sieved)| Some((form, &sieved.as_ref()?.sieve)))
    }

    /// For one of [`Self::form_sieves`].
    pub(super) fn form_sieve(&self, form: usize) -> &FormSieve {
        &self.sieves[form].as_ref().expect("the form has a sieve").sieve
    }

    pub fn open_indices(&self) -> impl Iterator<Item = u32> {
        (0..).zip(&self.open).filter_map(|(index, is_open)| is_open.load(Relaxed).then_some(index))
    }

    pub fn survivors(&self) -> usize {
        self.survivors
    }

    /// For the primes in a range and every form, on one thread.
    pub fn seconds_for(&self, primes: &Range<u64>) -> f64 {
        self.form_sieves()
            .filter(|_| self.survivors > 0)
            .map(|(_, sieve)| sieve.seconds_for(primes, self.survivors))
            .sum()
    }

    /// Finds the candidates that are primes up to this depth. One call ahead of many short ranges saves a search for
    /// each.
    pub fn prepare_for(&mut self, depth: u64) {
        (0..self.sieves.len()).for_each(|form| self.prepare_form(form, depth));
    }

    fn prepare_form(&mut self, form: usize, depth: u64) {
        if let Some(sieved) = &mut self.sieves[form] {
            sieved.small_primes.extend_to(depth, &self.piece, form, &|index| self.open[index].load(Relaxed));
        }
    }

    /// Tries the primes of a range on every form. If they are wanted, it gives the least factor of each integer above 1
    /// that it strikes, in order.
    pub fn sift(&mut self, primes: Range<u64>, wants_factors: bool, control: &Control) -> Stoppable<Vec<Factor>> {
        let factors = Mutex::default();
        for form in 0..self.sieves.len() {
            self.strike_form(form, primes.clone(), wants_factors.then_some(&factors), control)?;
        }
        let mut factors: Vec<Factor> = factors.into_inner().expect("no holder panics");
        factors.sort_unstable();
        factors.retain(|factor| self.open[factor.index as usize].swap(false, Relaxed));
        self.survivors -= factors.len();
        Ok(self.of_integers_above_one(factors))
    }

    /// As [`Self::sift`], for one form and with no factors.
    pub(super) fn sift_form(&mut self, form: usize, primes: Range<u64>, control: &Control) -> Stoppable<()> {
        self.strike_form(form, primes, None, control)
    }

    /// It advances `control` by the width of the range.
    fn strike_form(
        &mut self,
        form: usize,
        primes: Range<u64>,
        factors: Option<&Mutex<Vec<Factor>>>,
        control: &Control,
    ) -> Stoppable<()> {
        self.prepare_form(form, primes.end - 1);
        let &mut Self { ref piece, ref mut sieves, ref mut open, survivors, tries_deferred_primes } = self;
        let Some(SievedForm { sieve, small_primes, narrowed_to }) = sieves[form].as_mut().filter(|_| survivors > 0)
        else {
            return Ok(());
        };
        let striker = Striker { open, form, factors, deferred: Mutex::default() };
        let open_primes: Vec<usize> = small_primes.indices().filter(|&index| striker.is_open(index)).collect();
        let seconds = sieve.seconds_for(&primes, survivors);
        // The first primes strike most of the residue classes that any prime will.
        if primes.start > 2 && survivors < *narrowed_to / 4 * 3 && seconds > narrowing_seconds(piece) {
            sieve.narrow_to_open(&striker);
            *narrowed_to = survivors;
        }

        let (width, is_shared) = (primes.end - primes.start, seconds > SECONDS_WORTH_SHARING);
        let parts = if is_shared { 8 * parallel::threads() as u64 } else { 1 };
        let stretch = width.div_ceil(parts).min(LONGEST_STRETCH * sieve.roots_per_prime() as u64);
        let starts: Vec<u64> = (0..width.div_ceil(stretch)).map(|index| primes.start + index * stretch).collect();
        let sift_stretch = |&from: &u64| {
            let end = primes.end.min(from + stretch);
            sieve.sift(piece, from, end - 1, &striker, control)?;
            control.advance(end - from)
        };
        parallel::try_map_if(is_shared, &starts, sift_stretch)?;
        if tries_deferred_primes {
            striker.try_deferred(piece, control)?;
        }

        // A prime can have been struck only by itself. Undoing that is quicker than a look before every strike.
        open_primes.into_iter().for_each(|index| open[index].store(true, Relaxed));
        if let Some(factors) = factors {
            let is_proper =
                |factor: &Factor| factor.form as usize != form || !small_primes.contains(factor.index as usize);
            factors.lock().expect("no holder panics").retain(is_proper);
        }
        self.survivors = count_open(open);
        Ok(())
    }

    /// A sieve also strikes 0, negative numbers, and quotients whose dividend alone has the factor.
    fn of_integers_above_one(&self, mut factors: Vec<Factor>) -> Vec<Factor> {
        for (form, expression) in self.piece.family.forms.iter().enumerate() {
            if factors.is_empty() {
                break;
            }
            let bounds = expression.bounds(&self.piece.bounds(0..self.piece.count()));
            let (may_be_small, has_division) = (bounds.is_none_or(|it| it.least <= 1.0), expression.has_division());
            let is_wanted = |index: u32| {
                let member = folded(&self.piece.member(form, index as usize));
                let is_small = may_be_small && member.value_if_tiny().is_some_and(|value| value < 2.into());
                let is_no_integer = || has_division && matches!(member.remainder(1), Err(Cause::NoInteger(_)));
                !is_small && !is_no_integer()
            };
            if may_be_small || has_division {
                factors.retain(|factor| factor.form as usize != form || is_wanted(factor.index));
            }
        }
        factors
    }
}

fn count_open(open: &mut [AtomicBool]) -> usize {
    open.iter_mut().map(|is_open| usize::from(*is_open.get_mut())).sum()
}

/// The time to narrow a sieve to the open candidates. Narrowing pays only if the sieving takes longer.
fn narrowing_seconds(piece: &Piece) -> f64 {
    5e-4 + 1e-8 * piece.count() as f64 + 3e-5 * piece.rows.min(piece.columns) as f64
}
