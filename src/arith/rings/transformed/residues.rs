//! The arithmetic of one scheme at one length, compiled once for any count of numbers.

use super::choice::{Choice, scheme_for};
use super::sampling::Sampling;
use super::scheme::{Operands, Scheme, Spectra};
use super::top_digits::TopDigits;
use crate::arith::cpu::backend::Backend;
use crate::arith::cpu::float_vectors::MOST_LANES;
use crate::arith::integer::natural::residue;
use crate::arith::integer::roots::log2;
use crate::arith::rings::ring::{Factors, LaneSet, contains};
use crate::arith::transform::{Grid, Team};
use crate::runtime::control::{Control, Stoppable};
use num_bigint::BigUint;
use std::cell::RefCell;
use std::rc::Rc;

/// Added to the error bound in `differ_at_top`. A wrong "differs" would be a wrong verdict, while a wrong "may be
/// equal" only costs a full comparison. The margin causes about two such comparisons in a million.
const MARGIN: f64 = 1e-6;

/// A residue for each number.
pub struct Residue {
    /// In the order of the grid.
    pub(super) digits: Vec<i32>,
    /// The cached transforms of the digits, set by `keep_transformed` and dropped when the digits change.
    spectra: Option<Rc<Spectra>>,
}

impl Clone for Residue {
    /// A small constant is nearly all zeros, and pages that are never written take no memory.
    fn clone(&self) -> Self {
        const PAGE_DIGITS: usize = 1024;
        const LEAST_SPARSE_DIGITS: usize = 1 << 18;
        if self.digits.len() < LEAST_SPARSE_DIGITS {
            return Self { digits: self.digits.clone(), spectra: self.spectra.clone() };
        }
        let mut digits = vec![0; self.digits.len()];
        for (copy, page) in digits.chunks_mut(PAGE_DIGITS).zip(self.digits.chunks(PAGE_DIGITS)) {
            if page.iter().any(|&digit| digit != 0) {
                copy.copy_from_slice(page);
            }
        }
        Self { digits, spectra: self.spectra.clone() }
    }
}

impl From<Vec<i32>> for Residue {
    fn from(digits: Vec<i32>) -> Self {
        Self { digits, spectra: None }
    }
}

pub struct Residues<'a> {
    backend: Backend,
    pub moduli: Vec<&'a BigUint>,
    pub grid: Grid,
    pub sampling: Sampling,
    pub(super) scheme: RefCell<Box<dyn Scheme + 'a>>,
    pub(super) team: Rc<Team>,
    top_digits: Vec<TopDigits>,
    /// Where a result goes, so that its operand is still there if the product is rejected.
    spare_digits: RefCell<Vec<i32>>,
    spare_spectra: RefCell<Option<Spectra>>,
}

impl<'a> Residues<'a> {
    pub fn new(numbers: &[(&'a BigUint, Choice)], team: Rc<Team>, control: &Control) -> Stoppable<Self> {
        let scheme = scheme_for(numbers, &team, control)?;
        let top_digits = |(number, (_, choice)): (usize, &(_, Choice))| {
            TopDigits::new(scheme.carrier(), number, scheme.modulus_share(number) * (-log2(&choice.cofactor)).exp2())
        };
        let grid = scheme.carrier().grid();
        Ok(Self {
            backend: numbers[0].1.packing.backend(),
            moduli: numbers.iter().map(|&(modulus, _)| modulus).collect(),
            grid,
            sampling: Sampling::new(numbers.iter().map(|(_, choice)| choice.spare_bits()).fold(f64::MAX, f64::min)),
            top_digits: numbers.iter().enumerate().map(top_digits).collect(),
            scheme: scheme.into(),
            team,
            spare_digits: vec![0; grid.size()].into(),
            spare_spectra: None.into(),
        })
    }

    pub fn encode(&self, value: &dyn Fn(usize) -> BigUint) -> Residue {
        self.grid.arrange(|number| self.scheme.borrow().encode(number, &value(number))).into()
    }

    pub fn value(&self, digits: &[i32], number: usize) -> BigUint {
        let congruent = self.scheme.borrow().decode(number, &self.grid.extract(digits, number));
        residue(&congruent, self.moduli[number])
    }

    /// Converts `a` from the scheme `from` to this one. A small negative value stays small, so its digits stay sparse.
    pub fn converted(&self, a: &Residue, from: &Self) -> Residue {
        let scheme = self.scheme.borrow();
        let digits_of = |number: usize| {
            let value = from.value(&a.digits, number);
            let negative = self.moduli[number] - &value;
            match negative < value {
                true => scheme.encode(number, &negative).into_iter().map(|digit| -digit).collect(),
                false => scheme.encode(number, &value),
            }
        };
        let mut converted = self.grid.arrange(digits_of).into();
        if a.spectra.is_some() {
            self.keep_transformed(&mut converted);
        }
        converted
    }

    /// Every change goes through this, which drops the element's transforms.
    fn digits_mut<'e>(&self, a: &'e mut Residue) -> &'e mut Vec<i32> {
        if let Some(spectra) = a.spectra.take().and_then(Rc::into_inner) {
            self.spare_spectra.replace(Some(spectra));
        }
        &mut a.digits
    }

    fn transformed(&self, digits: &[i32]) -> Spectra {
        let scheme = self.scheme.borrow();
        let mut spectra = self.spare_spectra.take().unwrap_or_else(|| scheme.new_spectra());
        scheme.transform(&self.team, digits, &mut spectra);
        spectra
    }

    pub fn keep_transformed(&self, a: &mut Residue) {
        if a.spectra.is_none() {
            a.spectra = Some(self.transformed(&a.digits).into());
        }
    }

    pub fn add(&self, a: &mut Residue, b: &Residue, sign: f64) {
        self.scheme.borrow().add(self.digits_mut(a), &b.digits, sign);
    }

    /// `a` becomes its product with `b`, or its square, times the factors and less the subtrahend. If the
    /// product is rejected, `a` stays as it was and the result is `None`.
    #[must_use]
    pub fn multiply(
        &self,
        a: &mut Residue,
        b: Option<&Residue>,
        factors: Factors,
        subtrahend: Option<&Residue>,
    ) -> Option<()> {
        let mut for_this_product = None;
        let operands = match (&a.spectra, b, b.and_then(|b| b.spectra.as_ref())) {
            (None, None, _) => Operands::Square(&a.digits),
            (Some(a), None, _) => Operands::BothTransformed([a, a]),
            (Some(a), _, Some(b)) => Operands::BothTransformed([a, b]),
            (Some(a), Some(b), None) => Operands::OneTransformed(&b.digits, a),
            (None, _, Some(b)) => Operands::OneTransformed(&a.digits, b),
            (None, Some(b), None) => {
                Operands::OneTransformed(&a.digits, for_this_product.insert(self.transformed(&b.digits)))
            }
        };
        let result = &mut *self.spare_digits.borrow_mut();
        let mut extras = self.scheme.borrow().carrier().subtracting(subtrahend.map(|it| &it.digits[..]));
        extras.factors = factors;
        let error = self.scheme.borrow_mut().multiply(&self.team, operands, &extras, result);
        if for_this_product.is_some() {
            self.spare_spectra.replace(for_this_product);
        }
        self.sampling.accepts(1, error).then(|| std::mem::swap(self.digits_mut(a), result))
    }

    /// As [`Self::multiply`], for a square with each of the factors.
    #[must_use]
    pub fn square_repeatedly(&self, a: &mut Residue, factors: &[Factors], subtrahend: Option<&Residue>) -> Option<()> {
        match *factors {
            [] => return Some(()),
            [factors] => return self.multiply(a, None, factors, subtrahend),
            _ => {}
        }
        let (mut scheme, result) = (self.scheme.borrow_mut(), &mut *self.spare_digits.borrow_mut());
        let extras = scheme.carrier().subtracting(subtrahend.map(|it| &it.digits[..]));
        let error = scheme.square_repeatedly(&self.team, &a.digits, (factors, self.sampling.gap()), extras, result);
        self.sampling.accepts(factors.len(), error).then(|| std::mem::swap(self.digits_mut(a), result))
    }

    /// All ones at the digits of the chosen numbers, in any whole vector of digits.
    fn mask(&self, chosen: LaneSet) -> [i32; MOST_LANES] {
        std::array::from_fn(|lane| -i32::from(contains(chosen, lane % self.grid.numbers())))
    }

    pub fn copy_numbers(&self, a: &mut Residue, b: &Residue, chosen: LaneSet) {
        let (mask, a, b) = (self.mask(chosen), self.digits_mut(a), &b.digits);
        self.backend.vectorised(
            #[inline(always)]
            || {
                for (a, b) in a.as_chunks_mut::<MOST_LANES>().0.iter_mut().zip(b.as_chunks::<MOST_LANES>().0) {
                    *a = std::array::from_fn(|lane| a[lane] & !mask[lane] | b[lane] & mask[lane]);
                }
            },
        );
    }

    pub fn swap_numbers(&self, a: &mut Residue, b: &mut Residue, chosen: LaneSet) {
        let mask = self.mask(chosen);
        if mask == [-1; MOST_LANES] {
            return std::mem::swap(a, b);
        } else if mask == [0; MOST_LANES] {
            return;
        }
        let [a, b] = [a, b].map(|element| self.digits_mut(element).as_chunks_mut::<MOST_LANES>().0);
        self.backend.vectorised(
            #[inline(always)]
            || {
                for (a, b) in a.iter_mut().zip(b) {
                    let changes: [i32; MOST_LANES] = std::array::from_fn(|lane| (a[lane] ^ b[lane]) & mask[lane]);
                    *a = std::array::from_fn(|lane| a[lane] ^ changes[lane]);
                    *b = std::array::from_fn(|lane| b[lane] ^ changes[lane]);
                }
            },
        );
    }

    pub fn is_identical(&self, a: &Residue, b: &Residue, number: usize) -> bool {
        let [a, b] = [a, b].map(|element| element.digits[number..].iter().step_by(self.grid.numbers()));
        a.eq(b)
    }

    /// Whether the top digits alone show that the difference is not a multiple of the modulus.
    fn differ_at_top(&self, a: &[i32], b: &[i32], number: usize) -> bool {
        let top = &self.top_digits[number];
        let quotient = top.quotient(a) - top.quotient(b);
        (quotient - quotient.round()).abs() > MARGIN + top.doubt(a) + top.doubt(b)
    }

    pub fn is_equal(&self, a: &Residue, b: &Residue, number: usize) -> bool {
        if self.differ_at_top(&a.digits, &b.digits, number) {
            return false;
        } else if self.is_identical(a, b, number) {
            return true;
        }
        let difference = &mut *self.spare_digits.borrow_mut();
        for (difference, (a_digit, b_digit)) in difference.iter_mut().zip(a.digits.iter().zip(&b.digits)) {
            // Wide digits take all the bits of an `i32`.
            let Some(of_digits) = a_digit.checked_sub(*b_digit) else {
                return self.value(&a.digits, number) == self.value(&b.digits, number);
            };
            *difference = of_digits;
        }
        self.value(difference, number).bits() == 0
    }
}
