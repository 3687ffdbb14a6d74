//! What is known of the numbers that are still being factored. The progress bar shows it, and it is the result if
//! the work overruns its deadline or the user presses Ctrl-C.

use crate::arith::integer::{decimal, roots};
use crate::factor::Factorisation;
use crate::runtime::control::Note;
use num_bigint::BigUint;
use std::f64::consts::LOG10_2;
use std::sync::{Arc, Mutex};

/// The progress bar names at most so many primes, and gives a longer prime by its size.
const MOST_SHOWN_PRIMES: usize = 12;
const MOST_SHOWN_BITS: u64 = 200;

pub struct PartialResult {
    pub input: String,
    pub bits: u64,
    found: Mutex<Factorisation>,
}

impl PartialResult {
    pub fn found(&self) -> Factorisation {
        self.found.lock().expect("no holder panics").clone()
    }

    pub fn update(&self, found: &Factorisation) {
        *self.found.lock().expect("no holder panics") = found.clone();
    }
}

/// Oldest first.
#[derive(Default)]
pub struct PartialResults(Mutex<Vec<Arc<PartialResult>>>);

impl PartialResults {
    /// The number is listed until [`Self::remove`] is called.
    pub fn add(&self, input: &str, n: &BigUint) -> Arc<PartialResult> {
        let result =
            Arc::new(PartialResult { input: input.into(), bits: n.bits(), found: Factorisation::new(n).into() });
        self.0.lock().expect("no holder panics").push(result.clone());
        result
    }

    pub fn remove(&self, result: &Arc<PartialResult>) {
        self.0.lock().expect("no holder panics").retain(|other| !Arc::ptr_eq(other, result));
    }

    pub fn all(&self) -> Vec<Arc<PartialResult>> {
        self.0.lock().expect("no holder panics").clone()
    }
}

fn rough_digits(number: &BigUint) -> u64 {
    (roots::log2(number) * LOG10_2) as u64 + 1
}

/// The lines under the progress bar.
pub fn note(found: &Factorisation, digits_sought: Option<u64>, is_open_ended: bool) -> Note {
    let power = |(prime, &exponent): (&BigUint, &u64)| {
        let prime = if prime.bits() > MOST_SHOWN_BITS {
            format!("({} digits)", rough_digits(prime))
        } else {
            decimal::print(prime)
        };
        if exponent == 1 { format!(" {prime}") } else { format!(" {prime}^{exponent}") }
    };
    let omitted = found.powers.len().saturating_sub(MOST_SHOWN_PRIMES);
    let primes: String = found.powers.iter().skip(omitted).map(power).collect();
    let so_far = match (found.powers.len(), omitted) {
        (0, _) => "no factor found so far".into(),
        (_, 0) => format!("found so far:{primes}"),
        _ => format!("found so far: ...{primes}"),
    };
    let sought = digits_sought.map_or(String::new(), |digits| format!(", seeking factors of about {digits} digits"));
    Note { lines: vec![so_far, format!("{} digits left{sought}", rough_digits(&found.cofactor))], is_open_ended }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_note_has_the_factors_so_far_and_the_size_that_is_sought() {
        let found = Factorisation::new(&(8u32 * 1_000_003).into());
        assert_eq!(
            note(&found, Some(20), true).lines,
            ["found so far: 2^3", "7 digits left, seeking factors of about 20 digits"]
        );
    }
}
