//! The quickest scheme for a modulus.

use super::forms;
use super::general::{self, General};
use super::padded::{Padded, Shape};
use super::scheme::Scheme;
use super::weighted::Weighted;
use crate::arith::cpu::backend::Backend;
use crate::arith::integer::product::multiply;
use crate::arith::transform::{Carrier, Layout, Team};
use crate::candidate::Candidate;
use crate::runtime::control::{Control, Stoppable};
use crate::tuning;
use num_bigint::BigUint;
use std::borrow::Cow;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Weighted(Layout),
    Padded(Shape),
    General(Layout),
}

#[derive(Clone)]
pub struct Choice {
    pub kind: Kind,
    /// The scheme works modulo the number times this.
    pub cofactor: BigUint,
}

impl Choice {
    /// The modulus must have at least 1000 bits.
    pub fn of(backend: Backend, modulus: &Candidate) -> Self {
        let lanes = Carrier::lanes(backend);
        let mut choices =
            vec![Self { kind: Kind::General(general::layout_for(modulus.bits(), lanes)), cofactor: BigUint::ONE }];
        for (form, cofactor) in forms::of(modulus) {
            let kind = Layout::shortest(form, lanes, 0.0).map(Kind::Weighted);
            let kinds = kind.into_iter().chain(Shape::of(form, lanes).map(Kind::Padded));
            choices.extend(kinds.map(|kind| Self { kind, cofactor: cofactor.clone() }));
        }
        choices.into_iter().min_by(|a, b| a.cost().total_cmp(&b.cost())).expect("there is a general scheme")
    }

    pub fn is_general(&self) -> bool {
        matches!(self.kind, Kind::General(_))
    }

    /// The digits of a weighted transform that takes as long.
    pub fn cost(&self) -> f64 {
        match self.kind {
            Kind::Weighted(layout) => layout.length as f64,
            Kind::Padded(shape) => shape.of_product.length as f64 * tuning::PADDED_COST,
            Kind::General(layout) => layout.length as f64 * tuning::GENERAL_COST,
        }
    }

    pub(super) fn scheme<'a>(
        &self,
        backend: Backend,
        modulus: &'a BigUint,
        team: &Team,
        control: &Control,
    ) -> Stoppable<Box<dyn Scheme + 'a>> {
        let whole = if self.cofactor.bits() == 1 {
            Cow::Borrowed(modulus)
        } else {
            Cow::Owned(multiply(modulus, &self.cofactor))
        };
        Ok(match self.kind {
            Kind::Weighted(layout) => Box::new(Weighted::new(backend, whole, layout)),
            Kind::Padded(shape) => Box::new(Padded::new(backend, whole, shape)),
            Kind::General(_) => Box::new(General::new(backend, modulus, team, control)?),
        })
    }
}
