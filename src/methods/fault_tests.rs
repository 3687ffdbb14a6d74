//! One hardware error, anywhere in a long method, must not change what it finds.

use super::{Bases, Plan};
use crate::arith::rings::faulty::{self, Fault, OFF_BY_ONE, Run, Spoil, WIPED};
use crate::candidate::Candidate;
use crate::runtime::control::{Control, Stop};
use crate::runtime::number_checkpoint::NumberCheckpoints;
use crate::verdict::{Evidence, Finding, Method, Verdict};
use num_bigint::BigUint;
use std::sync::Arc;
use std::time::Duration;

struct Case {
    plan: Plan,
    n: Candidate,
    verdict: Verdict,
}

fn number(k: u64, base: u32, exponent: u32, c: i32) -> BigUint {
    (num_bigint::BigInt::from(base).pow(exponent) * k + c).into_parts().1
}

fn case(method: Method, base: Option<u32>, n: BigUint, verdict: Verdict) -> Case {
    let bases = base.map_or(Bases::None, |base| Bases::Given(vec![base.into()]));
    Case { plan: Plan { bases, ..Plan::of(method) }, n: Candidate::new(n), verdict }
}

impl Case {
    fn decide(&self, control: &Control) -> Finding {
        self.plan.decide_candidates(&[&self.n], control).swap_remove(0)
    }

    fn run(&self, fault: Fault) -> Run<Finding> {
        faulty::run(fault, |control| self.decide(&control))
    }

    fn sound_run(&self) -> Run<Finding> {
        let sound = self.run(Fault::None);
        assert_eq!((sound.outcome.verdict(), sound.warnings), (self.verdict, 0), "{}", *self.n);
        assert!(sound.squarings > 60);
        sound
    }

    /// Of every `stride`-th fault, those after which the finding differs.
    fn faults_that_matter(&self, spoil: Spoil, stride: usize) -> Vec<(Fault, Run<Finding>)> {
        let sound = self.sound_run();
        let runs = faulty::every_fault(&sound, spoil).step_by(stride).map(|fault| (fault.clone(), self.run(fault)));
        runs.filter(|(_, run)| run.outcome != sound.outcome).collect()
    }

    fn assert_repairs(&self, stride: usize) {
        for spoil in [OFF_BY_ONE, WIPED] {
            if let Some((fault, run)) = self.faults_that_matter(spoil, stride).first() {
                panic!("{} on {}: {fault:?} gave {:?}", self.plan.method.name(), *self.n, run.outcome);
            }
        }
    }

    /// The fault strikes a run that saves its states. A sound run then starts from those.
    fn assert_repairs_after_resuming(&self) {
        let expected = self.sound_run().outcome;
        // No file can be written in this folder, so the states stay in memory.
        let path = tempfile::tempdir().unwrap().path().join("out");
        let run_and_resume = |fault: Fault| {
            let checkpoints = NumberCheckpoints::open(&path, false).unwrap().with_interval(Some(Duration::ZERO));
            let control = Control::default().with_checkpoints(Some(Arc::new(checkpoints)));
            let first = faulty::run(fault, |_| self.decide(&control));
            (first, faulty::run(Fault::None, |_| self.decide(&control)).outcome)
        };
        let (sound, _) = run_and_resume(Fault::None);
        for operation in 0..sound.terms_in_memory.len() as u64 {
            assert_eq!(run_and_resume(Fault::Operation(operation, OFF_BY_ONE)).1, expected, "{operation}");
        }
    }
}

/// 5 * 2^127 + 1 and 3 * 2^103 - 1 are prime. Each has a chain that is long enough to be skipped through.
fn proth_prime() -> BigUint {
    number(5, 2, 127, 1)
}

fn riesel_prime() -> BigUint {
    number(3, 2, 103, -1)
}

#[test]
fn fermat_and_euler_tests() {
    let prime = number(1, 10, 20, 39);
    case(Method::Prp, None, prime.clone(), Verdict::ProbablePrime).assert_repairs(1);
    case(Method::Prp, None, number(1, 10, 20, 37), Verdict::Composite).assert_repairs(1);
    case(Method::Fermat, Some(1009), prime.clone(), Verdict::ProbablePrime).assert_repairs(1);
    case(Method::SolovayStrassen, Some(3), prime, Verdict::ProbablePrime).assert_repairs(1);
}

#[test]
fn strong_test() {
    case(Method::MillerRabin, Some(3), proth_prime(), Verdict::ProbablePrime).assert_repairs(1);
    case(Method::MillerRabin, Some(3), number(5, 2, 101, 1), Verdict::Composite).assert_repairs(1);
    case(Method::MillerRabin, Some(2), number(1, 10, 20, 39), Verdict::ProbablePrime).assert_repairs(1);
}

#[test]
fn strong_lucas_test_with_a_long_ladder() {
    case(Method::Lucas, None, number(1, 10, 20, 39), Verdict::ProbablePrime).assert_repairs(1);
    case(Method::Lucas, None, number(1, 10, 20, 51), Verdict::Composite).assert_repairs(1);
}

#[test]
fn strong_lucas_test_with_many_doublings() {
    case(Method::Lucas, None, riesel_prime(), Verdict::ProbablePrime).assert_repairs(1);
    case(Method::Lucas, None, number(1, 2, 101, -1), Verdict::Composite).assert_repairs(3);
}

#[test]
fn proth_and_pepin_tests() {
    case(Method::Proth, None, number(3, 2, 66, 1), Verdict::Prime).assert_repairs(1);
    case(Method::Pepin, None, number(1, 2, 64, 1), Verdict::Composite).assert_repairs(1);
}

/// A fault may cost a proof a seed, or leave it undecided after a warning.
#[test]
fn proofs_from_a_neighbour() {
    for case in [
        case(Method::NMinusOne, None, number(2, 3, 54, 1), Verdict::Prime),
        case(Method::NPlusOne, None, number(2, 3, 56, -1), Verdict::Prime),
        case(Method::NPlusOne, None, number(3, 2, 64, -1), Verdict::Prime),
    ] {
        for (fault, run) in [OFF_BY_ONE, WIPED].into_iter().flat_map(|spoil| case.faults_that_matter(spoil, 5)) {
            let is_reported = run.outcome.evidence == Evidence::Stopped(Stop::Unreliable) && run.warnings > 0;
            assert!(is_reported, "{}: {fault:?} gave {:?}", *case.n, run.outcome);
        }
    }
}

/// The Jacobi check lets half of the errors in the chain pass, but none that comes before or after it.
#[test]
fn lucas_lehmer_tests() {
    let prime = case(Method::Llr, None, number(3, 2, 76, -1), Verdict::Prime);
    let composite = case(Method::LucasLehmer, None, number(1, 2, 67, -1), Verdict::Composite);
    for case in [prime, composite] {
        let operation_of = |fault: &Fault| match *fault {
            Fault::Operation(operation, _) | Fault::Memory { operation, .. } => operation,
            _ => unreachable!("these are single faults"),
        };
        let missed = case.faults_that_matter(OFF_BY_ONE, 1);
        assert!(missed.iter().all(|(_, run)| run.outcome.verdict() == Verdict::Composite));
        // A step is a square and a difference, and making its 2 takes three operations.
        let span = operation_of(&missed[missed.len() - 1].0) - operation_of(&missed[0].0);
        assert!(span <= 2 * case.n.bits() + 8, "{span}");
        for (fault, run) in case.faults_that_matter(WIPED, 1) {
            assert_eq!(run.outcome.verdict(), Verdict::Composite, "{fault:?}");
        }
    }
}

#[test]
fn a_fault_while_saving_does_not_reach_the_next_run() {
    case(Method::Proth, None, number(3, 2, 66, 1), Verdict::Prime).assert_repairs_after_resuming();
    case(Method::MillerRabin, Some(3), proth_prime(), Verdict::ProbablePrime).assert_repairs_after_resuming();
    case(Method::Lucas, None, riesel_prime(), Verdict::ProbablePrime).assert_repairs_after_resuming();
}

/// The two numbers share the lanes of one ring. Their lengths differ, and so do their verdicts.
#[test]
fn a_fault_in_either_lane_changes_nothing() {
    let (prime, composite) = (number(1, 10, 20, 39), number(1, 10, 19, 37));
    let cases = [
        (Method::Prp, None, [prime.clone(), composite.clone()], 3),
        (Method::Fermat, Some(1009), [composite, prime.clone()], 7),
        (Method::MillerRabin, Some(3), [proth_prime(), number(5, 2, 101, 1)], 7),
        (Method::Proth, None, [number(3, 2, 66, 1), number(9, 2, 74, 1)], 3),
        (Method::Lucas, None, [prime, number(1, 10, 25, 51)], 7),
        (Method::Lucas, None, [riesel_prime(), number(1, 2, 101, -1)], 11),
    ];
    for (method, base, pair, stride) in cases {
        let cases = pair.map(|n| case(method, base, n, Verdict::Undecided));
        let alone = cases.each_ref().map(|case| case.decide(&Control::default()));
        assert!(alone[0].verdict() != alone[1].verdict());
        let run = |fault| {
            faulty::run(fault, |control| cases[0].plan.decide_candidates(&[&cases[0].n, &cases[1].n], &control))
        };
        let sound = run(Fault::None);
        assert_eq!((&sound.outcome[..], sound.warnings), (&alone[..], 0));
        let squarings_alone: u64 = cases.iter().map(|case| case.run(Fault::None).squarings).sum();
        assert_ne!(sound.squarings, squarings_alone, "they share the lanes");
        for fault in
            [OFF_BY_ONE, WIPED].into_iter().flat_map(|spoil| faulty::every_fault(&sound, spoil).step_by(stride))
        {
            assert_eq!(run(fault.clone()).outcome, alone, "{} {fault:?}", method.name());
        }
    }
}
