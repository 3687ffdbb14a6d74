//! The quickest scheme for a modulus.

use super::forms;
use super::general::{self, General};
use super::scheme::Scheme;
use super::special::Special;
use crate::arith::cpu::backend::Backend;
use crate::arith::integer::product::multiply;
use crate::arith::transform::{Layout, Modulus, Packing, Precision, Rounding, Style, Team};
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
    Wide,
    Padded,
    General,
}

impl Kind {
    pub fn weighted(form: Modulus) -> Self {
        if form.c < 0 { Self::Cyclic } else { Self::Negacyclic }
    }

    fn style(self) -> Style {
        match self {
            Self::Cyclic | Self::Negacyclic | Self::General => Style::Weighted,
            Self::Wide => Style::Wide,
            Self::Padded => Style::Padded,
        }
    }

    fn precision(self, rounding: Rounding) -> Precision {
        Precision { rounding, products: if self == Self::General { general::SUMMED_PRODUCTS } else { 1 } }
    }
}

#[derive(Clone)]
pub struct Choice {
    pub kind: Kind,
    pub packing: Packing,
    pub rounding: Rounding,
    pub(super) layout: Layout,
    /// The scheme works modulo the number times this cofactor.
    pub(super) cofactor: BigUint,
}

/// A form k b^n + c that a number divides, and the cofactor: the form's value divided by the number.
type Multiple = (Modulus, BigUint);

fn general_multiple(modulus: &BigUint) -> Multiple {
    (general::least_q(modulus.bits()), BigUint::ONE)
}

impl Choice {
    /// A choice for each of some numbers, with the shortest transform that they can share.
    pub(super) fn shortest(
        kind: Kind,
        packing: Packing,
        rounding: Rounding,
        multiples: &[Multiple],
    ) -> Option<Vec<Self>> {
        let forms: Vec<Modulus> = multiples.iter().map(|&(form, _)| form).collect();
        let layouts = Layout::shortest(&forms, kind.style(), packing, kind.precision(rounding))?;
        let choice = |(layout, (_, cofactor)): (Layout, &Multiple)| Self {
            kind,
            packing,
            rounding,
            layout,
            cofactor: cofactor.clone(),
        };
        Some(layouts.into_iter().zip(multiples).map(choice).collect())
    }

    /// Picks the cheapest of `ways`. Each is a kind of scheme, with the multiple that each number would use in it.
    fn quickest(packings: &[Packing], rounding: Rounding, ways: &[(Kind, Vec<Multiple>)]) -> Option<Vec<Self>> {
        let choices = packings.iter().flat_map(|&packing| {
            ways.iter().filter_map(move |(kind, multiples)| Self::shortest(*kind, packing, rounding, multiples))
        });
        choices.min_by(|a, b| a[0].cost().total_cmp(&b[0].cost()))
    }

    fn for_candidate(packings: &[Packing], modulus: &Candidate, rounding: Rounding) -> Option<Self> {
        let mut ways = vec![(Kind::General, vec![general_multiple(modulus)])];
        for multiple in forms::of(modulus) {
            ways.extend(
                [Kind::weighted(multiple.0), Kind::Wide, Kind::Padded].map(|kind| (kind, vec![multiple.clone()])),
            );
        }
        Self::quickest(packings, rounding, &ways)?.pop()
    }

    /// A number of a few thousand bits may have too few columns for the widest vectors, or for any.
    pub fn alone(backend: Backend, modulus: &Candidate, rounding: Rounding) -> Option<Self> {
        Self::for_candidate(&[backend, backend.without_avx512()].map(Packing::one_number), modulus, rounding)
    }

    pub fn in_lanes(backend: Backend, modulus: &Candidate, rounding: Rounding) -> Option<Self> {
        Self::for_candidate(&[Packing::number_per_lane(backend)], modulus, rounding)
    }

    /// The quickest choices with proved rounding, for numbers that share a transform.
    pub(super) fn proved_in_place_of(numbers: &[(&BigUint, Self)]) -> Vec<Self> {
        let Self { kind, packing, .. } = numbers[0].1;
        let mut ways = vec![(Kind::General, numbers.iter().map(|(modulus, _)| general_multiple(modulus)).collect())];
        if kind != Kind::General {
            let multiples: Vec<Multiple> =
                numbers.iter().map(|(_, it)| (it.layout.modulus(), it.cofactor.clone())).collect();
            ways.extend([kind, Kind::Wide, Kind::Padded].map(|kind| (kind, multiples.clone())));
        }
        let packings: Vec<Packing> = packing.and_narrower().collect();
        Self::quickest(&packings, Rounding::Proved, &ways).expect("the general scheme takes any numbers of like size")
    }

    pub fn length(&self) -> usize {
        self.layout.transform_length()
    }

    /// The same scheme at the transform length of `other`, if the kinds match and that length fits this number.
    pub fn sharing_with(&self, other: &Self) -> Option<Self> {
        let &Self { kind, packing, rounding, layout, .. } = self;
        let layout =
            Layout::fitting(layout.modulus(), layout.style(), packing, other.length(), kind.precision(rounding))?;
        (kind == other.kind).then(|| Self { layout, ..self.clone() })
    }

    /// How much wider its digits could be.
    pub(super) fn spare_bits(&self) -> f64 {
        self.layout.spare_bits(self.kind.precision(self.rounding).products)
    }

    /// The time of a squaring over that of a weighted one of the same length.
    pub fn convolutions(&self) -> f64 {
        match self.kind {
            Kind::Cyclic | Kind::Negacyclic => 1.0,
            Kind::Wide => tuning::WIDE_COST,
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
    numbers: &[(&'a BigUint, Choice)],
    team: &Team,
    control: &Control,
) -> Stoppable<Box<dyn Scheme + 'a>> {
    let Choice { kind, packing, rounding, .. } = numbers[0].1;
    assert!(numbers.iter().all(|(_, choice)| choice.kind == kind && choice.rounding == rounding));
    let layouts: Vec<Layout> = numbers.iter().map(|(_, choice)| choice.layout).collect();
    if kind == Kind::General {
        let moduli: Vec<&BigUint> = numbers.iter().map(|&(modulus, _)| modulus).collect();
        return Ok(Box::new(General::new(packing, &moduli, &layouts, rounding, team, control)?));
    }
    let whole = |&(modulus, Choice { ref cofactor, .. }): &(&'a BigUint, Choice)| match cofactor.bits() {
        1 => Cow::Borrowed(modulus),
        _ => Cow::Owned(multiply(modulus, cofactor)),
    };
    Ok(Box::new(Special::new(packing, numbers.iter().map(whole).collect(), layouts, rounding)))
}
