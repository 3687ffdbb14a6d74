//! How far a piece is sieved: until a prime costs more than the tests that it is expected to save.
//!
//! A test that is cut short by the timeout costs no more than that, and so repays less sieving.

use super::piece::Piece;
use super::piece_sieve::PieceSieve;
use super::sieves::FormSieve;
use crate::arith::integer::residues::LARGEST_MODULUS;
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::parallel;
use crate::runtime::text::rough_time;
use crate::tuning::LONG_SECONDS;
use std::ops::Range;
use std::time::Duration;

/// Sieving starts at `FIRST_DEPTH`. Each round picks a new depth from the survivors, up to `DEPTH_GROWTH` times deeper.
const FIRST_DEPTH: u64 = 256;
const DEPTH_GROWTH: u64 = 32;
/// A sieve may take this long, however short the timeout.
const ALWAYS_AFFORDABLE_SECONDS: f64 = 0.1;

pub struct Survivors {
    /// In the piece, in order.
    pub indices: Vec<u32>,
    /// For each form, the bound on the primes that were tried.
    pub depths: Vec<u64>,
}

/// Past the square root, a sieve would strike nothing more.
fn useful_depth(piece: &Piece, form: usize) -> u64 {
    let indices = piece.samples().chain([0, piece.count() - 1]);
    let bits = indices.map(|index| piece.family.bits_at(form, &piece.positions(index))).fold(4.0, f64::max);
    ((bits / 2.0).exp2() as u64).min(LARGEST_MODULUS)
}

fn test_seconds(piece: &Piece, timeout: Option<Duration>) -> f64 {
    timeout.map_or(f64::INFINITY, |timeout| timeout.as_secs_f64()).min(piece.mean_seconds())
}

/// Where one more prime costs as much as the tests that it saves.
fn best_depth(sieve: &FormSieve, survivors: usize, test_seconds: f64) -> u64 {
    (survivors as f64 * test_seconds * sieve.roots_per_prime() / sieve.seconds_per_prime(survivors)) as u64
}

fn is_worth_a_round(depth: u64, next: u64) -> bool {
    next > depth + depth / 4
}

pub fn long_sieve_notice(depth: u64, seconds: f64) -> Option<String> {
    let seconds = seconds / parallel::threads() as f64;
    (seconds > LONG_SECONDS).then(|| format!("sieving to {:.1e} may take {}", depth as f64, rough_time(seconds)))
}

impl PieceSieve {
    /// Sieves each form to a depth of its own.
    pub fn sift_while_it_pays(&mut self, timeout: Option<Duration>, control: &Control) -> Stoppable<Survivors> {
        let test_seconds = test_seconds(&self.piece, timeout);
        let useful_depths: Vec<(usize, u64)> =
            self.form_sieves().map(|(form, _)| (form, useful_depth(&self.piece, form))).collect();
        let mut depths = vec![1; self.piece.family.forms.len()];
        let mut goes_on = true;
        while std::mem::take(&mut goes_on) {
            for &(form, useful_depth) in &useful_depths {
                let (sieve, survivors) = (self.form_sieve(form), self.survivors());
                let best = best_depth(sieve, survivors, test_seconds);
                let mut first = FIRST_DEPTH * sieve.roots_per_prime() as u64;
                if timeout.is_some() {
                    first =
                        first.min(best.max((ALWAYS_AFFORDABLE_SECONDS / sieve.seconds_per_prime(survivors)) as u64));
                }
                let next = if depths[form] == 1 { first } else { best.min(DEPTH_GROWTH.saturating_mul(depths[form])) };
                let next = next.min(useful_depth);
                if survivors > 0 && is_worth_a_round(depths[form], next) {
                    let primes = depths[form] + 1..next + 1;
                    if let Some(notice) = long_sieve_notice(next, sieve.seconds_for(&primes, survivors)) {
                        control.warn(&notice);
                    }
                    control.begin("sieving", next - depths[form]);
                    self.sift_form(form, primes, control)?;
                    depths[form] = next;
                    goes_on = true;
                }
            }
        }
        Ok(Survivors { indices: self.open_indices().collect(), depths })
    }

    /// How far all forms should go on from a depth that they share. `None` once more primes would not repay.
    pub fn next_depth(&self, depth: u64, timeout: Option<Duration>) -> Option<u64> {
        let survivors = Some(self.survivors()).filter(|&survivors| survivors > 0)?;
        let test_seconds = test_seconds(&self.piece, timeout);
        let best = |(form, sieve)| best_depth(sieve, survivors, test_seconds).min(useful_depth(&self.piece, form));
        let next = self.form_sieves().map(best).min()?.min(depth.max(8).saturating_mul(DEPTH_GROWTH));
        is_worth_a_round(depth, next).then_some(next)
    }

    /// Shortens a range of primes to what can be sieved in `timeout` per surviving candidate, and returns its end.
    pub fn affordable_end(&self, primes: Range<u64>, timeout: Duration) -> u64 {
        let allowed = ALWAYS_AFFORDABLE_SECONDS.max(self.survivors() as f64 * timeout.as_secs_f64());
        let is_affordable = |end: u64| self.seconds_for(&(primes.start..end)) <= allowed;
        let mut end = primes.end;
        while end > primes.start && !is_affordable(end) {
            end -= (end - primes.start).div_ceil(8);
        }
        end
    }
}
