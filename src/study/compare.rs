//! Times the methods side by side.

use super::guarantee;
use crate::candidate::Candidate;
use crate::methods::{Bases, Plan};
use crate::runtime::control::Control;
use crate::runtime::deadline;
use crate::verdict::{Evidence, Method, Stop, Verdict};
use std::time::{Duration, Instant};

/// A test is repeated for a millisecond, or three times unless it is slow, and its best time is kept.
const REPEAT_FOR: Duration = Duration::from_millis(1);
const LEAST_RUNS: u32 = 3;
const SLOW: Duration = Duration::from_millis(12);

pub struct Subject {
    pub label: String,
    pub n: Candidate,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Outcome {
    Timed {
        seconds: f64,
        verdict: Verdict,
    },
    OverBudget,
    /// It was over budget on a smaller number.
    Skipped,
    NotApplicable,
}

/// One method's outcome for each subject.
pub struct Series {
    pub method: Method,
    pub certainty: String,
    pub complexity: &'static str,
    pub outcomes: Vec<Outcome>,
}

/// The subjects must be in ascending order. Each is one step of the progress.
pub fn series(plan: &Plan, subjects: &[Subject], budget: Duration, control: &Control) -> Series {
    let mut is_over = false;
    let outcome = |subject: &Subject| {
        let outcome = if is_over { Outcome::Skipped } else { time(plan, &subject.n, budget) };
        is_over |= outcome == Outcome::OverBudget;
        control.advance(1).expect("there is no deadline");
        outcome
    };
    let rounds = if let Bases::Random { count, .. } = plan.bases { count } else { 0 };
    let (certainty, complexity) = guarantee::of_method(plan.method, rounds);
    Series { method: plan.method, certainty, complexity, outcomes: subjects.iter().map(outcome).collect() }
}

fn time(plan: &Plan, n: &Candidate, budget: Duration) -> Outcome {
    // Only quick runs are repeated, and the grace after the deadline covers those.
    let clock = Control::new(Some(budget), None);
    let (plan, n) = (plan.clone(), n.clone());
    deadline::keep(&clock, move |_| best_time(&plan, &n, budget)).unwrap_or(Outcome::OverBudget)
}

fn best_time(plan: &Plan, n: &Candidate, budget: Duration) -> Outcome {
    let first_start = Instant::now();
    let mut best = Duration::MAX;
    let mut runs = 0;
    loop {
        let (control, started) = (Control::new(Some(budget), None), Instant::now());
        let finding = plan.decide_one(n, &control);
        (best, runs) = (best.min(started.elapsed()), runs + 1);
        match finding.evidence {
            Evidence::Stopped(Stop::TimedOut) => return Outcome::OverBudget,
            _ if finding.verdict() == Verdict::Undecided => return Outcome::NotApplicable,
            _ if first_start.elapsed() < REPEAT_FOR || (runs < LEAST_RUNS && best < SLOW) => {}
            _ => return Outcome::Timed { seconds: best.as_secs_f64(), verdict: finding.verdict() },
        }
    }
}

/// With about three significant digits.
pub fn in_units(seconds: f64) -> String {
    let units = [(1.0, "s"), (1e-3, "ms"), (1e-6, "us")];
    let (size, unit) = units.into_iter().find(|&(size, _)| seconds >= 0.9995 * size).unwrap_or((1e-9, "ns"));
    let count = seconds / size;
    format!("{count:.*} {unit}", usize::from(count < 99.95) + usize::from(count < 9.995))
}
