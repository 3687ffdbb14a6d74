//! A test that is one power: which power it is, and what follows from its value.

use crate::arith::integer::division::remainder;
use crate::arith::integer::euclid;
use crate::arith::integer::limbs::low_word;
use crate::arith::integer::product::multiply;
use crate::arith::long_loop::until_checked;
use crate::arith::modular::power_with_points::power_modulo;
use crate::candidate::{Candidate, Form, PowerForm};
use crate::runtime::control::{Control, Stoppable};
use crate::verdict::{Evidence, FermatResidue, Method, ResidueType};
use num_bigint::BigUint;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Prp(ResidueType),
    /// The power (N - 1)/2 of a non-residue, which is -1 modulo a prime.
    Proth,
    /// The same power as for `Proth`, but its residue is reported differently.
    Pepin,
}

/// The number is odd, and above the base.
#[derive(Clone)]
pub struct PowerTest {
    pub number: Candidate,
    pub base: BigUint,
    pub kind: Kind,
}

/// The c of a number that is written as k 2^n + c, or else whose value shows that form.
fn offset_from_power_of_two(number: &Candidate) -> Option<i64> {
    match number.form() {
        Some(Form::Power(form)) => (form.base == 2 && form.n > 0 && form.divisor == BigUint::ONE).then_some(form.c),
        _ => number.base_two_form().map(|form| if form.plus { 1 } else { -1 }),
    }
}

/// The form of a number that is written as a quotient. No ring takes an even modulus.
fn form_of_cofactor(number: &Candidate) -> Option<&PowerForm> {
    match number.form()? {
        Form::Power(form) if form.divisor > BigUint::ONE && form.divisor.bit(0) => Some(form),
        _ => None,
    }
}

impl PowerTest {
    /// As in Prime95, a type that does not suit the number gives way to type 1 or 2.
    pub fn new(number: Candidate, base: BigUint, kind: Kind) -> Self {
        use ResidueType::*;
        let kind = match kind {
            Kind::Prp(FermatVariant) if offset_from_power_of_two(&number).is_none() => Kind::Prp(Fermat),
            Kind::Prp(EulerVariant) if offset_from_power_of_two(&number).is_none() => Kind::Prp(Euler),
            Kind::Prp(Cofactor) if form_of_cofactor(&number).is_none() => Kind::Prp(Fermat),
            kind => kind,
        };
        Self { number, base, kind }
    }

    pub fn method(&self) -> Method {
        match self.kind {
            Kind::Prp(_) => Method::Prp,
            Kind::Proth => Method::Proth,
            Kind::Pepin => Method::Pepin,
        }
    }

    pub fn is_base_a_unit(&self) -> bool {
        euclid::gcd(&self.number, &self.base) == BigUint::ONE
    }

    /// Whether the base is 1 or -1, for which every odd number passes.
    pub fn is_base_trivial(&self) -> bool {
        self.base == BigUint::ONE || &self.base + 1u32 == *self.number
    }

    fn offset(&self) -> i64 {
        offset_from_power_of_two(&self.number).expect("the type suits the number")
    }

    fn whole_form(&self) -> Option<&PowerForm> {
        form_of_cofactor(&self.number).filter(|_| self.kind == Kind::Prp(ResidueType::Cofactor))
    }

    /// The modulus over the number, unless that is 1.
    pub fn known_factor(&self) -> Option<&BigUint> {
        self.whole_form().map(|form| &form.divisor)
    }

    pub fn modulus(&self) -> Candidate {
        let Some(form) = self.whole_form() else { return self.number.clone() };
        Candidate::new(multiply(&self.number, &form.divisor))
            .with_form(Form::Power(PowerForm { divisor: BigUint::ONE, ..form.clone() }))
    }

    pub fn exponent(&self) -> BigUint {
        let number = self.number.value();
        let without_offset = || match self.offset() {
            offset @ 0.. => number - offset.unsigned_abs(),
            offset => number + offset.unsigned_abs(),
        };
        match self.kind {
            Kind::Prp(ResidueType::Fermat | ResidueType::Cofactor) => self.modulus().value() - 1u32,
            Kind::Prp(ResidueType::Euler) | Kind::Proth | Kind::Pepin => number >> 1,
            Kind::Prp(ResidueType::FermatVariant) => without_offset(),
            Kind::Prp(ResidueType::EulerVariant) => without_offset() >> 1,
        }
    }

    /// Two numbers below N, the first of them made from the power. If N is prime, they agree up to their sign.
    pub fn sides(&self, power: &BigUint, control: &Control) -> Stoppable<[BigUint; 2]> {
        let number = &self.number;
        let of_base = |exponent: &BigUint| power_modulo(number, &self.base, exponent, &control.inner());
        // If N is prime, the power equals base^(-`excess`), up to its sign.
        let with_excess = |excess: i128| {
            let factor = of_base(&excess.unsigned_abs().into())?;
            Ok(if excess < 0 {
                [power.clone(), factor]
            } else {
                [remainder(&multiply(power, &factor), number), BigUint::ONE]
            })
        };
        match (self.kind, self.known_factor()) {
            (_, Some(known)) => Ok([remainder(power, number), of_base(&(known - 1u32))?]),
            (Kind::Prp(ResidueType::FermatVariant), _) => with_excess(i128::from(self.offset()) - 1),
            (Kind::Prp(ResidueType::EulerVariant), _) => with_excess((i128::from(self.offset()) - 1) / 2),
            _ => Ok([power.clone(), BigUint::ONE]),
        }
    }

    /// `None` if the number passes.
    fn failure(&self, power: &BigUint, control: &Control) -> Stoppable<Option<Evidence>> {
        let [found, wanted] = self.sides(power, control)?;
        // Modulo a factor of the base, both sides may be 0.
        let is_unit = wanted == BigUint::ONE || self.is_base_a_unit();
        let (is_equal, is_negative) = (is_unit && found == wanted, is_unit && found + wanted == *self.number);
        let residue = low_word(power);
        Ok(match self.kind {
            Kind::Proth | Kind::Pepin if is_negative => None,
            Kind::Proth => Some(Evidence::Residue(residue.wrapping_add(1))),
            Kind::Pepin => Some(Evidence::Residue(residue)),
            Kind::Prp(_) if is_equal => None,
            Kind::Prp(ResidueType::Euler | ResidueType::EulerVariant) if is_negative => None,
            Kind::Prp(residue_type) => {
                Some(Evidence::FermatResidue(FermatResidue { base: self.base.clone(), residue, residue_type }.into()))
            }
        })
    }

    /// The evidence that the number is composite, if the power gives any. No check covers this, so it is drawn twice.
    pub fn conclude(&self, power: &BigUint, control: &Control) -> Stoppable<Option<Evidence>> {
        until_checked(control, || {
            let first = self.failure(power, control)?;
            Ok((first == self.failure(power, control)?).then_some(first))
        })
    }
}
