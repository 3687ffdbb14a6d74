//! The quickest scheme for a modulus.

use super::forms;
use super::general::{self, General};
use super::scheme::Scheme;
use super::special::Special;
use crate::arith::cpu::backend::Backend;
use crate::arith::integer::product::multiply;
use crate::arith::transform::{Layout, Modulus, Packing, Team};
use crate::candidate::Candidate;
use crate::runtime::control::{Control, Stoppable};
use crate::tuning;
use num_bigint::BigUint;
use std::borrow::Cow;

/// Numbers can share the lanes of a ring only if they are of one kind.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Cyclic,
    Negacyclic,
    Padded,
    General,
}

impl Kind {
    pub fn weighted(form: Modulus) -> Self {
        if form.c < 0 { Self::Cyclic } else { Self::Negacyclic }
    }

    fn margin(self) -> f64 {
        if self == Self::General { general::MARGIN } else { 0.0 }
    }
}

#[derive(Clone)]
pub struct Choice {
    pub kind: Kind,
    pub packing: Packing,
    pub(super) layout: Layout,
    /// The scheme works modulo the number times this.
    pub(super) cofactor: BigUint,
}

impl Choice {
    pub(super) fn shortest(kind: Kind, packing: Packing, form: Modulus, cofactor: BigUint) -> Option<Self> {
        let layout = Layout::shortest(form, kind == Kind::Padded, packing, kind.margin())?;
        Some(Self { kind, packing, layout, cofactor })
    }

    fn quickest(packings: &[Packing], modulus: &Candidate) -> Option<Self> {
        let mut ways = vec![(Kind::General, general::least_q(modulus.bits()), BigUint::ONE)];
        for (form, cofactor) in forms::of(modulus) {
            ways.extend([(Kind::weighted(form), form, cofactor.clone()), (Kind::Padded, form, cofactor)]);
        }
        let choices = packings.iter().flat_map(|&packing| {
            ways.iter()
                .filter_map(move |(kind, form, cofactor)| Self::shortest(*kind, packing, *form, cofactor.clone()))
        });
        choices.min_by(|a, b| a.cost().total_cmp(&b.cost()))
    }

    /// A number of a few thousand bits may have too few columns for the widest vectors, or for any.
    pub fn alone(backend: Backend, modulus: &Candidate) -> Option<Self> {
        Self::quickest(&[backend, backend.without_avx512()].map(Packing::one_number), modulus)
    }

    pub fn in_lanes(backend: Backend, modulus: &Candidate) -> Option<Self> {
        Self::quickest(&[Packing::number_per_lane(backend)], modulus)
    }

    pub fn length(&self) -> usize {
        self.layout.transform_length()
    }

    /// The same scheme with the transform of another number, if that suits this one too.
    pub fn sharing_with(&self, other: &Self) -> Option<Self> {
        let &Self { kind, packing, layout, .. } = self;
        let layout = Layout::fitting(layout.modulus(), layout.is_padded(), packing, other.length(), kind.margin())?;
        (kind == other.kind).then(|| Self { layout, ..self.clone() })
    }

    /// How much wider its digits could be.
    pub(super) fn spare_bits(&self) -> f64 {
        self.layout.spare_bits() - self.kind.margin()
    }

    /// The time of a squaring over that of a weighted one of the same length.
    pub fn convolutions(&self) -> f64 {
        match self.kind {
            Kind::Cyclic | Kind::Negacyclic => 1.0,
            Kind::Padded => tuning::PADDED_COST,
            Kind::General => tuning::GENERAL_COST,
        }
    }

    /// The time of a squaring, for each number, in the units of [`tuning::transform_cost`].
    pub fn cost(&self) -> f64 {
        self.convolutions() * tuning::transform_cost(self.length(), self.packing.lanes(), self.packing.numbers())
    }
}

/// The choices must share their transform, and fill its packing.
pub fn scheme_for<'a>(
    numbers: &[(&'a BigUint, &Choice)],
    team: &Team,
    control: &Control,
) -> Stoppable<Box<dyn Scheme + 'a>> {
    let &Choice { kind, packing, .. } = numbers[0].1;
    assert!(numbers.iter().all(|(_, choice)| choice.kind == kind));
    let layouts: Vec<Layout> = numbers.iter().map(|(_, choice)| choice.layout).collect();
    if kind == Kind::General {
        let moduli: Vec<&BigUint> = numbers.iter().map(|&(modulus, _)| modulus).collect();
        return Ok(Box::new(General::new(packing, &moduli, &layouts, team, control)?));
    }
    let whole = |&(modulus, Choice { cofactor, .. }): &(&'a BigUint, &Choice)| match cofactor.bits() {
        1 => Cow::Borrowed(modulus),
        _ => Cow::Owned(multiply(modulus, cofactor)),
    };
    Ok(Box::new(Special::new(packing, numbers.iter().map(whole).collect(), layouts)))
}
