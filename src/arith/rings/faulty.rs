//! A ring that makes errors on purpose, to test the checks that must find them. Within [`run`], it
//! takes the place of every ring for one number above a word, or for two numbers in lanes.

use super::ring::{Factors, LaneSet, PerLane, Ring, Subtrahend, contains, lanes_where};
use crate::runtime::control::Control;
use num_bigint::BigUint;
use std::array::from_fn;
use std::cell::RefCell;
use std::ops::Range;
use std::rc::{Rc, Weak};

pub type Spoil = fn(&BigUint) -> BigUint;
pub const OFF_BY_ONE: Spoil = |value| value + 1u32;
pub const WIPED: Spoil = |_| BigUint::ZERO;

#[derive(Debug, Clone)]
pub enum Fault {
    None,
    /// Spoils the squarings with these serial numbers.
    Squarings(Range<u64>, Spoil),
    /// Spoils the result of this operation, be it a product, a sum, a conversion or a comparison.
    Operation(u64, Spoil),
    /// Just before this operation, spoils one of the terms that are in memory, counted from the oldest.
    Memory {
        operation: u64,
        term: usize,
        spoil: Spoil,
    },
}

pub struct Run<T> {
    pub outcome: T,
    pub warnings: u32,
    pub squarings: u64,
    /// For each operation, the number of terms that were in memory.
    pub terms_in_memory: Vec<usize>,
}

struct Machine {
    fault: Fault,
    terms: Vec<Weak<RefCell<BigUint>>>,
    run: Run<()>,
}

thread_local! {
    static MACHINE: RefCell<Option<Machine>> = const { RefCell::new(None) };
}

fn machine<T>(work: impl FnOnce(&mut Machine) -> T) -> T {
    MACHINE.with_borrow_mut(|machine| work(machine.as_mut().expect("the work is within `run`")))
}

pub fn is_in_use() -> bool {
    MACHINE.with_borrow(Option::is_some)
}

pub fn run<T>(fault: Fault, work: impl FnOnce(Control) -> T) -> Run<T> {
    let run = Run { outcome: (), warnings: 0, squarings: 0, terms_in_memory: Vec::new() };
    MACHINE.set(Some(Machine { fault, terms: Vec::new(), run }));
    let outcome = work(Control::default().with_warnings(|_| machine(|machine| machine.run.warnings += 1)));
    let Run { warnings, squarings, terms_in_memory, .. } = MACHINE.take().expect("it was set").run;
    Run { outcome, warnings, squarings, terms_in_memory }
}

/// Every single fault that can strike a run like this one, with this way of spoiling a value.
pub fn every_fault<T>(sound: &Run<T>, spoil: Spoil) -> impl Iterator<Item = Fault> {
    (0..).zip(&sound.terms_in_memory).flat_map(move |(operation, &terms)| {
        let in_memory = (0..terms).map(move |term| Fault::Memory { operation, term, spoil });
        in_memory.chain([Fault::Operation(operation, spoil)])
    })
}

/// A value that the machine can reach while it waits.
pub struct Term(Rc<RefCell<BigUint>>);

impl Term {
    fn new(value: BigUint) -> Self {
        let cell = Rc::new(RefCell::new(value));
        machine(|machine| machine.terms.push(Rc::downgrade(&cell)));
        Self(cell)
    }
}

impl Clone for Term {
    fn clone(&self) -> Self {
        Self::new(self.0.borrow().clone())
    }
}

pub struct Faulty<'a>(pub &'a BigUint);

impl Faulty<'_> {
    /// Counts one operation, and says how its result is to be spoilt.
    fn begin(&self) -> Option<Spoil> {
        machine(|Machine { fault, terms, run }| {
            terms.retain(|term| term.strong_count() > 0);
            let this = run.terms_in_memory.len() as u64;
            run.terms_in_memory.push(terms.len());
            match *fault {
                Fault::Operation(operation, spoil) if operation == this => return Some(spoil),
                Fault::Memory { operation, term, spoil } if operation == this => {
                    terms[term].upgrade()?.replace_with(|value| spoil(value) % self.0);
                }
                _ => {}
            }
            None
        })
    }

    fn operation(&self, result: impl FnOnce() -> BigUint) -> BigUint {
        match self.begin() {
            Some(spoil) => spoil(&(result() % self.0)) % self.0,
            None => result() % self.0,
        }
    }

    fn update(&self, a: &Term, result: impl FnOnce(&BigUint) -> BigUint) {
        let value = self.operation(|| result(&a.0.borrow()));
        a.0.replace(value);
    }
}

impl Ring for Faulty<'_> {
    const LANES: usize = 1;
    const BATCHES_SQUARINGS: bool = true;
    const HAS_SAFEGUARDS: bool = true;
    type Int = BigUint;
    type Element = Term;

    /// A short modulus keeps the tests quick, and must not turn the checks off.
    fn bits(&self) -> u64 {
        self.0.bits().max(crate::tuning::LEAST_CHECKED_BITS)
    }
    fn zero(&self) -> Term {
        Term::new(self.operation(|| BigUint::ZERO))
    }
    fn one(&self) -> Term {
        Term::new(self.operation(|| BigUint::ONE))
    }
    fn element_from(&self, value: &dyn Fn(usize) -> BigUint) -> Term {
        Term::new(self.operation(|| value(0)))
    }
    fn values(&self, a: &Term) -> PerLane<BigUint> {
        [self.operation(|| a.0.borrow().clone())].into_iter().collect()
    }
    fn mul(&self, a: &mut Term, b: &Term) {
        self.update(a, |a| a * &*b.0.borrow());
    }
    fn add(&self, a: &mut Term, b: &Term) {
        self.update(a, |a| a + &*b.0.borrow());
    }
    fn sub(&self, a: &mut Term, b: &Term) {
        self.update(a, |a| a + self.0 - &*b.0.borrow());
    }
    fn equal(&self, a: &Term, b: &Term) -> LaneSet {
        let is_spoilt = self.begin().is_some();
        ((a.0 == b.0) != is_spoilt).into()
    }

    fn square(&self, a: &mut Term) {
        self.update(a, |a| a * a);
        machine(|Machine { fault, run, .. }| {
            if let Fault::Squarings(spoilt, spoil) = fault
                && spoilt.contains(&run.squarings)
            {
                a.0.replace_with(|value| spoil(value) % self.0);
            }
            run.squarings += 1;
        });
    }

    fn square_and_double_where(&self, a: &mut Term, chosen: impl Fn(usize) -> bool) {
        self.square_repeatedly(a, &[[1 + u8::from(chosen(0)); _]], None);
    }

    fn square_repeatedly(&self, a: &mut Term, factors: &[Factors], subtrahend: Option<&Subtrahend<Term>>) {
        for &[factor, ..] in factors {
            self.square(a);
            a.0.replace_with(|value| &*value * factor % self.0);
            subtrahend.into_iter().for_each(|subtrahend| self.sub(a, &subtrahend.0));
        }
    }
}

/// Each lane counts its own operations, so a fault strikes one of them.
pub struct FaultyLanes<'a>(pub [Faulty<'a>; 2]);

impl Ring for FaultyLanes<'_> {
    const LANES: usize = 2;
    const BATCHES_SQUARINGS: bool = true;
    const HAS_SAFEGUARDS: bool = true;
    type Int = BigUint;
    type Element = [Term; 2];

    fn bits(&self) -> u64 {
        self.0[0].bits().max(self.0[1].bits())
    }
    fn zero(&self) -> [Term; 2] {
        self.0.each_ref().map(Ring::zero)
    }
    fn one(&self) -> [Term; 2] {
        self.0.each_ref().map(Ring::one)
    }
    fn element_from(&self, value: &dyn Fn(usize) -> BigUint) -> [Term; 2] {
        from_fn(|lane| self.0[lane].element(|_| value(lane)))
    }
    fn values(&self, a: &[Term; 2]) -> PerLane<BigUint> {
        (0..2).flat_map(|lane| self.0[lane].values(&a[lane])).collect()
    }
    fn mul(&self, a: &mut [Term; 2], b: &[Term; 2]) {
        (0..2).for_each(|lane| self.0[lane].mul(&mut a[lane], &b[lane]));
    }
    fn add(&self, a: &mut [Term; 2], b: &[Term; 2]) {
        (0..2).for_each(|lane| self.0[lane].add(&mut a[lane], &b[lane]));
    }
    fn sub(&self, a: &mut [Term; 2], b: &[Term; 2]) {
        (0..2).for_each(|lane| self.0[lane].sub(&mut a[lane], &b[lane]));
    }
    fn square(&self, a: &mut [Term; 2]) {
        (0..2).for_each(|lane| self.0[lane].square(&mut a[lane]));
    }
    fn equal(&self, a: &[Term; 2], b: &[Term; 2]) -> LaneSet {
        lanes_where::<Self>(|lane| self.0[lane].equal(&a[lane], &b[lane]) != 0)
    }

    fn copy_lanes(&self, a: &mut [Term; 2], b: &[Term; 2], chosen: LaneSet) {
        for lane in (0..2).filter(|&lane| contains(chosen, lane)) {
            self.0[lane].update(&a[lane], |_| b[lane].0.borrow().clone());
        }
    }

    fn swap_where(&self, a: &mut [Term; 2], b: &mut [Term; 2], chosen: impl Fn(usize) -> bool) {
        (0..2).filter(|&lane| chosen(lane)).for_each(|lane| std::mem::swap(&mut a[lane], &mut b[lane]));
    }

    fn square_and_double_where(&self, a: &mut [Term; 2], chosen: impl Fn(usize) -> bool) {
        (0..2).for_each(|lane| self.0[lane].square_and_double_where(&mut a[lane], |_| chosen(lane)));
    }

    fn square_repeatedly(&self, a: &mut [Term; 2], factors: &[Factors], subtrahend: Option<&Subtrahend<[Term; 2]>>) {
        for factors in factors {
            (0..2).for_each(|lane| self.0[lane].square_repeatedly(&mut a[lane], &[[factors[lane]; _]], None));
            subtrahend.into_iter().for_each(|subtrahend| self.sub(a, &subtrahend.0));
        }
    }
}
