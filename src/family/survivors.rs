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
pub const DEPTH_GROWTH: u64 = 32;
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
    let mut sieves: Vec<Option<FormSieve>> =
        (0..piece.family.forms.len()).map(|form| FormSieve::new(piece, form)).collect();
    let useful_depths: Vec<u64> = (0..sieves.len()).map(|form| useful_depth(piece, form)).collect();
    let test_seconds = timeout.map_or(f64::INFINITY, |timeout| timeout.as_secs_f64()).min(piece.mean_seconds());
    let mut depths = vec![1; sieves.len()];
    let mut goes_on = true;
    while std::mem::take(&mut goes_on) {
        for (form, sieve) in sieves.iter_mut().enumerate() {
            let survivors = flags.0.iter_mut().map(|flag| usize::from(*flag.get_mut())).sum();
            let Some(sieve) = sieve.as_mut().filter(|_| survivors > 0) else { continue };
            let seconds = sieve.seconds_per_prime(survivors);
            let best = best_depth(sieve, survivors, test_seconds);
            let mut first = FIRST_DEPTH * sieve.roots_per_prime() as u64;
            if timeout.is_some() {
                first = first.min(best.max((ALWAYS_AFFORDABLE_SECONDS / seconds) as u64));
            }
            let next = if depths[form] == 1 { first } else { best.min(DEPTH_GROWTH * depths[form]) };
            let next = next.min(useful_depths[form]);
            if next > depths[form] + depths[form] / 4 {
                let primes = depths[form] + 1..next + 1;
                let seconds = seconds_for(sieve, &primes, survivors);
                long_sieve_notice(next, seconds).into_iter().for_each(|notice| control.warn(&notice));
                if depths[form] > 1 && seconds > narrowing_seconds(piece) {
                    sieve.narrow_to_open(&flags);
                }
                control.begin("sieving", next - depths[form]);
                sift_on_all_threads(sieve, piece, primes, seconds, &flags, control)?;
                depths[form] = next;
                goes_on = true;
            }
        }
    }
    let mut open: Vec<bool> = flags.0.into_iter().map(AtomicBool::into_inner).collect();
    for (form, &depth) in depths.iter().enumerate().filter(|&(_, &depth)| depth > 1) {
        // A member may be the very prime that struck it. Those that may be so small go back to be tested.
        for index in may_be_small(piece, form, depth, 0..piece.count()).into_iter().filter(|&index| members[index]) {
            open[index] = open[index] || value_if_word(piece, form, index).is_none_or(|value| value <= depth);
        }
    }
    Ok(Survivors { indices: (0..).zip(open).filter_map(|(index, is_open)| is_open.then_some(index)).collect(), depths })
}

/// Past the square root, a sieve would only strike primes.
pub fn useful_depth(piece: &Piece, form: usize) -> u64 {
    let indices = piece.samples().chain([0, piece.count() - 1]);
    let bits = indices.map(|index| piece.family.bits_at(form, &piece.positions(index))).fold(4.0, f64::max);
    ((bits / 2.0).exp2() as u64).min(LARGEST_MODULUS)
}

/// Where one more prime costs as much as the tests that it saves.
pub fn best_depth(sieve: &FormSieve, survivors: usize, test_seconds: f64) -> u64 {
    (survivors as f64 * test_seconds * sieve.roots_per_prime() / sieve.seconds_per_prime(survivors)) as u64
}

/// For the primes in a range, on one thread.
pub fn seconds_for(sieve: &FormSieve, range: &Range<u64>, survivors: usize) -> f64 {
    let primes = (range.end - range.start) as f64 / (range.end as f64).ln() / sieve.roots_per_prime();
    primes * sieve.seconds_per_prime(survivors)
}

/// A sieve that takes longer repays a look at which members are open.
pub fn narrowing_seconds(piece: &Piece) -> f64 {
    5e-4 + 1e-8 * piece.count() as f64 + 3e-5 * piece.rows.min(piece.columns) as f64
}

pub fn long_sieve_notice(depth: u64, seconds: f64) -> Option<String> {
    let seconds = seconds / parallel::threads() as f64;
    (seconds > LONG_SECONDS).then(|| format!("sieving to {:.1e} may take {}", depth as f64, rough_time(seconds)))
}

/// It advances `control` by the width of the range, which takes about so many seconds on one thread.
pub fn sift_on_all_threads(
    sieve: &FormSieve,
    piece: &Piece,
    range: Range<u64>,
    seconds: f64,
    strikes: &impl Strikes,
    control: &Control,
) -> Stoppable<()> {
    let (width, is_shared) = (range.end - range.start, seconds > SECONDS_WORTH_SHARING);
    let parts = if is_shared { 8 * parallel::threads() as u64 } else { 1 };
    let stretch = width.div_ceil(parts).min(LONGEST_STRETCH * sieve.roots_per_prime() as u64);
    let starts: Vec<u64> = (0..width.div_ceil(stretch)).map(|index| range.start + index * stretch).collect();
    let sift = |&from: &u64| {
        let end = range.end.min(from + stretch);
        sieve.sift(piece, from, end - 1, strikes, control)?;
        control.advance(end - from)
    };
    parallel::try_map_if(is_shared, &starts, sift).map(drop)
}

/// Among these indices, each whose form could lie from 0 to the depth, and a few beside them.
pub fn may_be_small(piece: &Piece, form: usize, depth: u64, indices: Range<usize>) -> Vec<usize> {
    let bounds = piece.family.forms[form].bounds(&piece.bounds(indices.clone()));
    if bounds.is_some_and(|bounds| bounds.least > depth as f64 || bounds.most < 0.0) {
        return Vec::new();
    } else if indices.len() <= 16 {
        return indices.collect();
    }
    let middle = indices.start + indices.len() / 2;
    let mut small = may_be_small(piece, form, depth, indices.start..middle);
    small.append(&mut may_be_small(piece, form, depth, middle..indices.end));
    small
}

/// The value of a form, if that is small. For a larger one it is some word.
pub fn value_if_word(piece: &Piece, form: usize, index: usize) -> Option<u64> {
    folded(&piece.member(form, index)).residue(CHECK_PRIME)
}
