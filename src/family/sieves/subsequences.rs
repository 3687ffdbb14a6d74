//! How the lines of an exponent are cut for baby steps and giant steps.
//!
//! Small primes strike whole residue classes of the steps. So each line is cut into the classes modulo some period
//! that still have a member, and a prime tries only those that pass a test of power residues.

use super::line_form::{LineForm, Strikes};
use num_integer::Integer;

/// Every period divides this, as do the orders of many small primes.
const LONGEST_PERIOD: usize = 720;
/// This limit lets a slot fit 16 bits, and the table fit the L2 cache.
const MOST_BABY_STEPS: u64 = 1 << 13;

/// The time for one lane of a step in vectors, and of what a baby or a giant step does with the table.
const VECTOR_COST: f64 = 0.75;
const BABY_COST: f64 = 4.0;
const GIANT_COST: f64 = 4.0;
/// The cost, in vector steps, of the exponentiation in one residue test, and of setting up one class.
const STEPS_PER_POWER: f64 = 70.0;
const STEPS_PER_CLASS: f64 = 4.0;

pub struct Subsequences {
    pub period: usize,
    /// For each line, each s for which the steps that are -s modulo the period have a member.
    pub shifts: Vec<Vec<u16>>,
    pub babies: usize,
    /// For each class.
    pub giants: usize,
}

/// The number of baby steps, and of giant steps per sequence, if only `share` of the giant steps are looked up.
pub fn step_counts(sequences: usize, length: u64, share: f64) -> (usize, usize) {
    let ratio = (VECTOR_COST + share * GIANT_COST) / (VECTOR_COST + BABY_COST);
    let babies = ((sequences as f64 * length as f64 * ratio).sqrt() as u64).clamp(1, length.min(MOST_BABY_STEPS));
    (babies as usize, length.div_ceil(babies) as usize)
}

/// The share of classes that pass the test: the mean of 1/gcd(p - 1, period) over the primes.
fn passing_share(period: usize) -> f64 {
    let units: Vec<usize> = (1..=period).filter(|residue| residue.gcd(&period) == 1).collect();
    units.iter().map(|unit| 1.0 / (unit - 1).gcd(&period) as f64).sum::<f64>() / units.len() as f64
}

impl Subsequences {
    /// Each line as it is.
    pub fn whole(forms: &[LineForm]) -> Self {
        let (babies, giants) = step_counts(forms.len(), forms[0].line.length, 1.0);
        Self { period: 1, shifts: vec![vec![0]; forms.len()], babies, giants }
    }

    /// The quickest cut for the members that are open.
    pub fn of_open(forms: &[LineForm], strikes: &impl Strikes) -> Self {
        let open_classes = |form: &LineForm| {
            let mut is_open = [false; LONGEST_PERIOD];
            for (steps, member) in form.line.members() {
                is_open[(steps % LONGEST_PERIOD as u64) as usize] |= strikes.is_open(member);
            }
            (0..LONGEST_PERIOD).filter(|&class| is_open[class]).collect()
        };
        let (open, length): (Vec<Vec<usize>>, _) = (forms.iter().map(open_classes).collect(), forms[0].line.length);
        let periods = (1..=LONGEST_PERIOD).filter(|&period| LONGEST_PERIOD.is_multiple_of(period));
        let cuts = periods.take_while(|&period| period as u64 <= length).map(|period| Self::cut(&open, length, period));
        cuts.min_by(|a, b| a.1.total_cmp(&b.1)).expect("the period may be 1").0
    }

    /// With its cost.
    fn cut(open: &[Vec<usize>], length: u64, period: usize) -> (Self, f64) {
        let shifts_of = |classes: &Vec<usize>| {
            let mut is_used = vec![false; period];
            classes.iter().for_each(|class| is_used[(LONGEST_PERIOD - class) % period] = true);
            (0..period as u16).filter(|&shift| is_used[usize::from(shift)]).collect()
        };
        let shifts: Vec<Vec<u16>> = open.iter().map(shifts_of).collect();
        let (count, share) = (shifts.iter().map(Vec::len).sum(), passing_share(period));
        // The last step of a class may come from the multiple of the period after it.
        let (babies, giants) = step_counts(count, (length - 1).div_ceil(period as u64) + 1, share);
        let tests = if period == 1 { 0.0 } else { (open.len() + 1) as f64 * STEPS_PER_POWER + 2.0 * period as f64 };
        let cost = babies as f64 * (VECTOR_COST + BABY_COST)
            + count as f64 * giants as f64 * (VECTOR_COST + share * GIANT_COST)
            + (tests + count as f64 * STEPS_PER_CLASS) * VECTOR_COST;
        (Self { period, shifts, babies, giants }, cost)
    }
}
