//! Times the methods side by side.

use super::guarantee;
use crate::candidate::Candidate;
use crate::methods::{Bases, Plan};
use crate::runtime::control::Control;
use crate::runtime::deadline;
use crate::runtime::event::Event;
use crate::runtime::text::plural;
use crate::verdict::{Evidence, Method, Stop, Verdict};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// A test is run three times unless it is slow, and its best time is kept.
const LEAST_RUNS: u32 = 3;
const SLOW: Duration = Duration::from_millis(12);
/// A quick test is repeated until this time is used up, shared among all the numbers.
const REPEATING_TIME: Duration = Duration::from_millis(400);
const LONGEST_REPEAT: Duration = Duration::from_millis(20);
/// After one timeout, the next number is still tried unless its estimated time is over this many times the limit.
const HOPELESS: f64 = 20.0;

#[derive(Clone)]
pub struct Subject {
    pub label: String,
    pub n: Candidate,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Timing {
    Timed {
        seconds: f64,
        verdict: Verdict,
        /// Whether a preliminary step decided the number, so that the method itself did not run.
        is_shortcut: bool,
    },
    OverBudget,
    /// It was over budget on smaller numbers.
    Skipped,
    NotApplicable,
}

/// One method's outcome for each subject.
#[derive(Clone)]
pub struct Series {
    pub method: Method,
    /// Its full name, with its rounds.
    pub label: String,
    pub certainty: String,
    pub complexity: &'static str,
    pub outcomes: Vec<Timing>,
}

/// The subjects must be in ascending order. Each is one step of the progress.
pub fn series(plan: &Plan, subjects: &[Subject], budget: Duration, control: &Control) -> Series {
    let repeat_for = LONGEST_REPEAT.min(REPEATING_TIME / subjects.len().max(1) as u32);
    let mut over_in_a_row = 0;
    let outcome = |subject: &Subject| {
        let is_hopeless = || plan.seconds_for(&subject.n) > HOPELESS * budget.as_secs_f64();
        let is_skipped = over_in_a_row > 1 || over_in_a_row == 1 && is_hopeless();
        let outcome = if is_skipped { Timing::Skipped } else { time(plan, &subject.n, budget, repeat_for) };
        over_in_a_row = if matches!(outcome, Timing::OverBudget | Timing::Skipped) { over_in_a_row + 1 } else { 0 };
        control.advance(1).expect("there is no deadline");
        outcome
    };
    let rounds = if let Bases::Random { count, .. } = plan.bases { count } else { 0 };
    let (mut certainty, complexity) = guarantee::of_method(plan.method, rounds);
    let mut label = full_name(plan.method).to_owned();
    match &plan.bases {
        Bases::Random { count, .. } => label += &format!(", {}", plural(*count, "round")),
        Bases::Given(bases) => {
            label += &format!(", {}", plural(bases.len() as u64, "fixed base"));
            certainty = "no error bound".into();
        }
        _ => {}
    }
    Series { method: plan.method, label, certainty, complexity, outcomes: subjects.iter().map(outcome).collect() }
}

fn full_name(method: Method) -> &'static str {
    match method {
        Method::Trial => "Trial division",
        Method::Sieve => "Sieve of Eratosthenes",
        Method::Auto | Method::Prp => method.name(),
        _ => method.title(),
    }
}

fn time(plan: &Plan, n: &Candidate, budget: Duration, repeat_for: Duration) -> Timing {
    // Only quick runs are repeated, and the grace after the deadline covers those.
    let clock = Control::new(Some(budget), None);
    let (plan, n) = (plan.clone(), n.clone());
    deadline::keep(&clock, move |_| best_time(&plan, &n, budget, repeat_for)).unwrap_or(Timing::OverBudget)
}

fn best_time(plan: &Plan, n: &Candidate, budget: Duration, repeat_for: Duration) -> Timing {
    let first_start = Instant::now();
    let mut best = Duration::MAX;
    let mut runs = 0;
    loop {
        let (control, started) = (Control::new(Some(budget), None), Instant::now());
        let finding = plan.decide_one(n, &control);
        (best, runs) = (best.min(started.elapsed()), runs + 1);
        match finding.evidence {
            Evidence::Stopped(Stop::TimedOut) => return Timing::OverBudget,
            _ if finding.verdict() == Verdict::Undecided => return Timing::NotApplicable,
            _ if first_start.elapsed() < repeat_for || (runs < LEAST_RUNS && best < SLOW) => {}
            _ => {
                let is_shortcut = match plan.method {
                    Method::Auto => false,
                    Method::Aks => !reaches_a_polynomial(plan, n),
                    method => finding.method != method,
                };
                return Timing::Timed { seconds: best.as_secs_f64(), verdict: finding.verdict(), is_shortcut };
            }
        }
    }
}

/// AKS starts with trial division, which is enough for a small number. This run stops at the first polynomial.
fn reaches_a_polynomial(plan: &Plan, n: &Candidate) -> bool {
    let is_reached = Arc::new(AtomicBool::new(false));
    let control = Control::default().with_cancellation(is_reached.clone());
    let flag = is_reached.clone();
    plan.decide_one(
        n,
        &control.with_observer(move |event| _ = flag.fetch_or(matches!(event, Event::AksCongruences { .. }), Relaxed)),
    );
    is_reached.load(Relaxed)
}

/// With about three significant digits.
pub fn in_units(seconds: f64) -> String {
    let units = [(1.0, "s"), (1e-3, "ms"), (1e-6, "us")];
    let (size, unit) = units.into_iter().find(|&(size, _)| seconds >= 0.9995 * size).unwrap_or((1e-9, "ns"));
    let count = seconds / size;
    format!("{count:.*} {unit}", usize::from(count < 99.95) + usize::from(count < 9.995))
}
