//! Sieves a piece until a prime costs more than the tests that it is expected to save.

use super::modular::folded;
use super::piece::Piece;
use super::sieves::{FormSieve, Strikes};
use crate::arith::integer::elementary::CHECK_PRIME;
use crate::arith::integer::residues::LARGEST_MODULUS;
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::parallel;
use crate::runtime::text::rough_time;
use crate::tuning::{LONG_SECONDS, SECONDS_WORTH_SHARING};
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

/// The depth is chosen afresh from the survivors each time that it has grown so many times.
const FIRST_DEPTH: u64 = 256;
const DEPTH_GROWTH: u64 = 32;
/// One thread takes at most so many numbers to find its primes in.
const LONGEST_STRETCH: u64 = 1 << 26;

pub struct Survivors {
    /// In the piece, in order.
    pub indices: Vec<u32>,
    /// For each form, the bound on the primes that were tried.
    pub depths: Vec<u64>,
}

/// Threads strike at once, and the outcome does not depend on their order.
struct Flags(Vec<AtomicBool>);

impl Strikes for Flags {
    #[inline(always)]
    fn strike(&self, member: usize, _: u64) {
        self.0[member].store(false, Relaxed);
    }

    #[inline(always)]
    fn is_open(&self, member: usize) -> bool {
        self.0[member].load(Relaxed)
    }
}

/// A first round may take this long, however short the timeout.
const ALWAYS_AFFORDABLE_SECONDS: f64 = 0.1;

/// Each of the members that is left out has a form that is no prime. A test that is cut short by the
/// timeout costs no more than that, and so repays less sieving.
pub fn of(piece: &Piece, members: &[bool], timeout: Option<Duration>, control: &Control) -> Stoppable<Survivors> {
    let mut flags = Flags(members.iter().map(|&is_member| is_member.into()).collect());
    let sieves: Vec<Option<FormSieve>> =
        (0..piece.family.forms.len()).map(|form| FormSieve::new(piece, form)).collect();
    // Past the square root, a sieve would only strike primes.
    let useful_depth = |form: usize| {
        let indices = piece.samples().chain([0, piece.count() - 1]);
        let bits = indices.map(|index| piece.family.bits_at(form, &piece.positions(index))).fold(4.0, f64::max);
        ((bits / 2.0).exp2() as u64).min(LARGEST_MODULUS)
    };
    let useful_depths: Vec<u64> = (0..sieves.len()).map(useful_depth).collect();
    let test_seconds = timeout.map_or(f64::INFINITY, |timeout| timeout.as_secs_f64()).min(piece.mean_seconds());
    let mut depths = vec![1; sieves.len()];
    let mut goes_on = true;
    while std::mem::take(&mut goes_on) {
        for (form, sieve) in sieves.iter().enumerate() {
            let survivors = flags.0.iter_mut().map(|flag| usize::from(*flag.get_mut())).sum();
            let Some(sieve) = sieve.as_ref().filter(|_| survivors > 0) else { continue };
            let seconds = sieve.seconds_per_prime(survivors);
            let best = (survivors as f64 * test_seconds * sieve.roots_per_prime() / seconds) as u64;
            let mut first = FIRST_DEPTH * sieve.roots_per_prime() as u64;
            if timeout.is_some() {
                first = first.min(best.max((ALWAYS_AFFORDABLE_SECONDS / seconds) as u64));
            }
            let next = if depths[form] == 1 { first } else { best.min(DEPTH_GROWTH * depths[form]) };
            let next = next.min(useful_depths[form]);
            if next > depths[form] + depths[form] / 4 {
                sift_on_all_threads(sieve, depths[form] + 1..next + 1, seconds, &flags, control)?;
                depths[form] = next;
                goes_on = true;
            }
        }
    }
    let mut open: Vec<bool> = flags.0.into_iter().map(AtomicBool::into_inner).collect();
    for (form, &depth) in depths.iter().enumerate().filter(|&(_, &depth)| depth > 1) {
        restore_small(piece, form, depth, 0..piece.count(), members, &mut open);
    }
    Ok(Survivors { indices: (0..).zip(open).filter_map(|(index, is_open)| is_open.then_some(index)).collect(), depths })
}

fn sift_on_all_threads(
    sieve: &FormSieve,
    range: Range<u64>,
    seconds_per_prime: f64,
    flags: &Flags,
    control: &Control,
) -> Stoppable<()> {
    let width = range.end - range.start;
    let seconds = width as f64 / (range.end as f64).ln() / sieve.roots_per_prime() * seconds_per_prime;
    let on_all_threads = seconds / parallel::threads() as f64;
    if on_all_threads > LONG_SECONDS {
        control.warn(&format!("sieving to {:.1e} may take {}", range.end as f64, rough_time(on_all_threads)));
    }
    let is_shared = seconds > SECONDS_WORTH_SHARING;
    let parts = if is_shared { 8 * parallel::threads() as u64 } else { 1 };
    let stretch = width.div_ceil(parts).min(LONGEST_STRETCH * sieve.roots_per_prime() as u64);
    let starts: Vec<u64> = (0..width.div_ceil(stretch)).map(|index| range.start + index * stretch).collect();
    control.begin("sieve", starts.len() as u64);
    let sift = |&from: &u64| {
        sieve.sift(from, range.end.min(from + stretch) - 1, flags, control)?;
        control.advance(1)
    };
    parallel::try_map_if(is_shared, &starts, sift).map(drop)
}

/// A member may be the very prime that struck it. Those that may be so small go back to be tested.
fn restore_small(piece: &Piece, form: usize, depth: u64, indices: Range<usize>, members: &[bool], open: &mut [bool]) {
    let expression = &piece.family.forms[form];
    let bounds = expression.bounds(&piece.bounds(indices.clone()));
    if bounds.is_some_and(|bounds| bounds.least > depth as f64 || bounds.most < 0.0) {
        return;
    } else if indices.len() > 16 {
        let middle = indices.start + indices.len() / 2;
        restore_small(piece, form, depth, indices.start..middle, members, open);
        return restore_small(piece, form, depth, middle..indices.end, members, open);
    }
    for index in indices.filter(|&index| members[index]) {
        let member = || expression.with_values(&piece.family.expressions_at(&piece.positions(index)));
        open[index] = open[index] || folded(&member()).residue(CHECK_PRIME).is_none_or(|residue| residue <= depth);
    }
}
