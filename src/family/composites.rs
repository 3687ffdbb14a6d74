//! Tells which members of a family are composite by a small factor, one member after another.

use super::members::{Family, Place};
use super::piece::Piece;
use super::piece_sieve::PieceSieve;
use super::small_values::visit_possible;
use crate::runtime::control::Control;
use std::sync::Arc;

pub struct Composites {
    family: Arc<Family>,
    places: Vec<Place>,
    level: u32,
    /// For the rest of the piece.
    ready: std::vec::IntoIter<bool>,
}

impl Composites {
    /// Takes a family of one expression. `None` if it divides, since a sieve cannot tell if a quotient is an integer.
    pub fn of(family: Family) -> Option<Self> {
        let places = vec![Place::default(); family.variables.len()];
        (!family.forms[0].has_division()).then(|| Self {
            family: family.into(),
            places,
            level: 0,
            ready: Vec::new().into_iter(),
        })
    }

    /// False also where it is not known.
    pub fn is_next_composite(&mut self) -> bool {
        loop {
            if let Some(is_composite) = self.ready.next() {
                return is_composite;
            } else if !self.family.settle(&mut self.places) {
                return false;
            }
            let piece = Piece::of_level(&self.family, &self.places, self.level, false, true);
            let members = piece.members(0, 1);
            self.places = piece.end();
            let mut are_composite = vec![false; members.len()];
            if has_only_natural_numbers(&piece) {
                are_composite.fill(true);
                let mut sieve = PieceSieve::new(piece, members.iter().copied());
                let survivors = sieve.sift_while_it_pays(None, &Control::default()).expect("there is no deadline");
                survivors.indices.iter().for_each(|&index| are_composite[index as usize] = false);
                // Every prime strikes 0, which is not composite.
                let mut may_be_zero = |index: usize| are_composite[index] = false;
                visit_possible(&sieve.piece, 0, &(0.0..=0.0), 0..members.len(), &mut may_be_zero);
            }
            let mut members = members.into_iter();
            are_composite.retain(|_| members.next() == Some(true));
            self.ready = are_composite.into_iter();
            self.level += 1;
        }
    }
}

fn has_only_natural_numbers(piece: &Piece) -> bool {
    let form = &piece.family.forms[0];
    let fits =
        |index: usize| form.with_values(&piece.family.expressions_at(&piece.positions(index))).log2_of_value().is_ok();
    let corners = [0, piece.columns - 1, piece.count() - piece.columns, piece.count() - 1];
    corners.into_iter().all(fits)
        && form.bounds(&piece.bounds(0..piece.count())).is_some_and(|bounds| bounds.least > -0.5)
}
