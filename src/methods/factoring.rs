//! The factoring engine, with `auto` as its test.

use super::baillie_psw::are_prime;
use super::plan::Plan;
use crate::candidate::Candidate;
use crate::factor::{Engine, Factorisation, Schedule, Watcher, words};
use crate::runtime::control::{Control, Stoppable};
use crate::tuning;
use crate::verdict::{Evidence, Method, Verdict};
use num_bigint::BigUint;

/// With a named method, a part whose test takes longer than this is left undecided.
const MOST_TEST_SECONDS_AFTER_NAMED_METHOD: f64 = 10.0;

/// For positive words.
pub fn of_words(words: &[u64]) -> Vec<Factorisation> {
    words::factorisations(words, are_prime)
}

/// For a positive number, within so many seconds by the model. After a stop, it holds what was found by then.
pub fn of(n: &Candidate, schedule: Schedule, seconds: f64, control: &Control) -> (Factorisation, Stoppable<()>) {
    watched(n, schedule, seconds, &|_, _| {}, control)
}

/// As [`of`], for a caller that shows the factors as they are found.
pub fn watched(
    n: &Candidate,
    schedule: Schedule,
    seconds: f64,
    watcher: Watcher,
    control: &Control,
) -> (Factorisation, Stoppable<()>) {
    let judge = &|part: &Candidate| {
        // A named method finds the factors, so its test looks for none.
        let plan = if schedule == Schedule::Auto {
            Plan::of(Method::Auto)
        } else {
            Plan { is_sieved: true, ..Plan::of(Method::Auto) }
        };
        if schedule.is_one_method() && tuning::powering_seconds(part.bits()) > MOST_TEST_SECONDS_AFTER_NAMED_METHOD {
            return Ok((Verdict::Undecided, None));
        }
        let finding = plan.decide_one(part, control);
        let verdict = finding.verdict_unless_stopped()?;
        match finding.evidence {
            Evidence::Factor(factor) if schedule == Schedule::Auto => Ok((verdict, Some(factor))),
            _ => Ok((verdict, None)),
        }
    };
    let mut found = Factorisation::new(n);
    let outcome = Engine { whole: n, schedule, seconds, judge, are_prime, watcher, control }.factor(&mut found);
    (found, outcome)
}

/// `None` if some part resists for about a second.
pub fn complete_if_quick(n: &BigUint, control: &Control) -> Stoppable<Option<Factorisation>> {
    let (found, outcome) =
        of(&Candidate::new(n.clone()), Schedule::Auto, tuning::STUDY_FACTORING_SECONDS, &control.inner());
    outcome.map(|()| found.is_complete().then_some(found))
}
