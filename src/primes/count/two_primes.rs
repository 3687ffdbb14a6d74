//! P2: the numbers up to x that are a product of two primes above y.

use super::tables::Tables;
use crate::arith::cpu::backend::Backend;
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::parallel;
use crate::sieve::ranks::{Ranks, Spot};
use crate::sieve::{Sieve, Window};
use crate::tuning::TWO_PRIMES_WINDOW_NUMBERS as WINDOW_NUMBERS;

/// The totals for the p whose x/p lies in some windows, counting primes only from the start of those windows.
#[derive(Default)]
struct Partial {
    sum: u128,
    terms: u64,
    primes: u64,
}

impl Partial {
    fn append(&mut self, next: Self) {
        self.sum += next.sum + u128::from(next.terms) * u128::from(self.primes);
        self.terms += next.terms;
        self.primes += next.primes;
    }
}

/// The sum of pi(x/p) - pi(p) + 1, over the primes p from y + 1 to sqrt(x).
pub fn count(tables: &Tables, control: &Control) -> Stoppable<i128> {
    let &Tables { x, y, .. } = tables;
    let last = x / y;
    let sieve = Sieve::new(last.isqrt());
    let windows = last / WINDOW_NUMBERS + 1;
    let each = windows.div_ceil(16 * parallel::threads() as u64);
    control.begin("stage 3 of 3", windows);
    let in_windows = |&first: &u64| {
        let (mut window, mut ranks, mut partial) = (Window::default(), Ranks::default(), Partial::default());
        for start in (first..windows.min(first + each)).map(|index| index * WINDOW_NUMBERS) {
            let end = (start + WINDOW_NUMBERS).min(last + 1);
            sieve.sift(start, end - 1, &mut window, control)?;
            let primes = Backend::active().vectorised(
                #[inline(always)]
                || ranks.fill_from(&window),
            );
            let mut own = Partial { primes, ..Partial::default() };
            let (from, to) = (y.max(x / end) + 1, x.isqrt().min(x / start.max(1)));
            if from <= to {
                sieve.find_map(from, to, control, |run| {
                    own.sum +=
                        run.iter().map(|p| u128::from(ranks.count_to(Spot::at((x / p - start) as u32)))).sum::<u128>();
                    own.terms += run.len() as u64;
                    Ok(None::<()>)
                })?;
            }
            partial.append(own);
            control.advance(1)?;
        }
        Ok(partial)
    };
    // The sieve has no bits for 2, 3 and 5, so the count starts at three.
    let mut all = Partial { primes: 3, ..Partial::default() };
    let firsts: Vec<u64> = (0..windows).step_by(each as usize).collect();
    parallel::try_map(&firsts, in_windows)?.into_iter().for_each(|partial| all.append(partial));
    let (a, terms) = (tables.primes.len() as i128, i128::from(all.terms));
    Ok(all.sum as i128 - terms * a - terms * (terms - 1) / 2)
}
