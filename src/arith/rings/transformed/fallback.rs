//! Moves a ring to a proved length when its safeguard rejects a product, and back once the digits are ordinary again.
//!
//! Periodic digits may last for a few products, as at the start of a Lucas ladder, or for a whole test. Each element
//! stays at the length where it was made, and is converted when it is needed at the other.

use super::choice::Choice;
use super::residues::{Residue, Residues};
use crate::arith::rings::ring::Factors;
use crate::arith::transform::Team;
use crate::runtime::control::{Control, Stoppable};
use num_bigint::BigUint;
use std::cell::{Cell, OnceCell};
use std::rc::Rc;
use xxhash_rust::xxh3::xxh3_64;

/// The number of products made at the proved length after a rejection. A conversion costs a few dozen products, so this
/// stay grows if another rejection comes within `CALM_PRODUCTS` of returning to the usual length.
const FIRST_STAY: u64 = 32;
const STAY_GROWTH: u64 = 16;
const CALM_PRODUCTS: u64 = 4096;

#[derive(Clone)]
pub struct Element {
    residue: Residue,
    is_at_proved_length: bool,
    /// The same values at the other length. Copies share it, so an entry of a table is converted only once.
    converted: Rc<OnceCell<Residue>>,
}

pub struct Fallback<'a> {
    numbers: Vec<(&'a BigUint, Choice)>,
    /// The arithmetic at the chosen length. It rejects no product if that length already has proved rounding.
    pub usual: Residues<'a>,
    proved: OnceCell<Residues<'a>>,
    /// The number of products so far, the count at which the latest stay at the proved length ends, and its duration.
    products: Cell<u64>,
    end_of_stay: Cell<u64>,
    stay: Cell<u64>,
}

impl<'a> Fallback<'a> {
    pub fn new(numbers: Vec<(&'a BigUint, Choice)>, control: &Control) -> Stoppable<Self> {
        let team = if numbers[0].1.packing.is_one_number() { Team::on_spare_cores() } else { Team::default() };
        Ok(Self {
            usual: Residues::new(&numbers, team.into(), control)?,
            numbers,
            proved: OnceCell::new(),
            products: 0.into(),
            end_of_stay: 0.into(),
            stay: 0.into(),
        })
    }

    pub fn is_at_proved_length(&self) -> bool {
        self.products.get() < self.end_of_stay.get()
    }

    pub fn has_rejected_a_product(&self) -> bool {
        self.stay.get() > 0
    }

    fn at_length(&self, is_proved: bool) -> &Residues<'a> {
        if !is_proved {
            return &self.usual;
        }
        self.proved.get_or_init(|| {
            let choices = Choice::proved_in_place_of(&self.numbers);
            let numbers: Vec<_> = self.usual.moduli.iter().copied().zip(choices).collect();
            Residues::new(&numbers, self.usual.team.clone(), &Control::default()).expect("there is no deadline")
        })
    }

    /// The arithmetic at the present length.
    pub fn residues(&self) -> &Residues<'a> {
        self.at_length(self.is_at_proved_length())
    }

    /// Wraps a residue that was made at the present length.
    pub fn element(&self, residue: Residue) -> Element {
        Element { residue, is_at_proved_length: self.is_at_proved_length(), converted: Rc::default() }
    }

    pub fn value(&self, a: &Element, number: usize) -> BigUint {
        self.at_length(a.is_at_proved_length).value(&a.residue.digits, number)
    }

    #[cold]
    fn convert(&self, a: &Element) -> Residue {
        self.at_length(!a.is_at_proved_length).converted(&a.residue, self.at_length(a.is_at_proved_length))
    }

    /// The element at the present length.
    #[inline]
    pub fn residue<'e>(&self, a: &'e Element) -> &'e Residue {
        match a.is_at_proved_length == self.is_at_proved_length() {
            true => &a.residue,
            false => a.converted.get_or_init(|| self.convert(a)),
        }
    }

    /// The element at the present length, for a change.
    #[inline(always)]
    pub fn residue_mut<'e>(&self, a: &'e mut Element) -> &'e mut Residue {
        if self.has_rejected_a_product() || Rc::strong_count(&a.converted) > 1 {
            self.prepare_for_change(a);
        }
        &mut a.residue
    }

    /// Converts the element to the present length, and drops its cached conversion, which a change would make stale.
    fn prepare_for_change(&self, a: &mut Element) {
        if a.is_at_proved_length != self.is_at_proved_length() {
            *a = self.element(self.residue(a).clone());
        }
        match Rc::get_mut(&mut a.converted) {
            Some(converted) => drop(converted.take()),
            None => a.converted = Rc::default(),
        }
    }

    /// `a` becomes its product with `b`, or its square, times the factors and less the subtrahend.
    pub fn multiply(&self, a: &mut Element, b: Option<&Element>, factors: Factors, subtrahend: Option<&Element>) {
        self.until_accepted(a, 1, |residues, a| {
            residues.multiply(a, b.map(|b| self.residue(b)), factors, subtrahend.map(|it| self.residue(it)))
        });
    }

    pub fn square_repeatedly(&self, a: &mut Element, factors: &[Factors], subtrahend: Option<&Element>) {
        self.until_accepted(a, factors.len(), |residues, a| {
            residues.square_repeatedly(a, factors, subtrahend.map(|it| self.residue(it)))
        });
    }

    /// Changes `a` by so many products. If `work` says that one was rejected, it runs again at the proved length.
    #[inline(always)]
    fn until_accepted(&self, a: &mut Element, products: usize, work: impl Fn(&Residues, &mut Residue) -> Option<()>) {
        while work(self.residues(), self.residue_mut(a)).is_none() {
            self.begin_stay();
        }
        self.products.update(|count| count + products as u64);
    }

    #[cold]
    fn begin_stay(&self) {
        assert!(!self.is_at_proved_length(), "a proved length rejects nothing");
        let was_calm = self.products.get() - self.end_of_stay.get() >= CALM_PRODUCTS;
        self.stay.update(|last| if was_calm { FIRST_STAY } else { FIRST_STAY.max(STAY_GROWTH * last) });
        self.end_of_stay.set(self.products.get() + self.stay.get());
    }

    #[cfg(test)]
    pub fn end_stay(&self) {
        self.end_of_stay.set(self.products.get());
        self.stay.update(|stay| stay.min(1));
    }

    /// Also checks the cached conversion, since a corrupt one would spoil a stretch of work and its check alike.
    pub fn fingerprint(&self, a: &Element) -> u64 {
        let is_damaged = a.converted.get().is_some_and(|converted| converted.digits != self.convert(a).digits);
        xxh3_64(bytemuck::cast_slice(&a.residue.digits)) ^ u64::from(is_damaged)
    }
}
