//! `--remaining`: the values with no prime found. The file is written at the end, as a partial file would lose values.

use crate::expression::{Bounds, Expression};
use crate::family::members::{Family, Place};
use crate::family::obstruction::Obstruction;
use crate::family::values::Values;
use crate::input::{Message, Severity};
use crate::pipeline::checkpoint::SearchPosition;
use crate::runtime::parallel;
use crate::runtime::sort::SharedSort;
use crate::runtime::text::excerpt;
use num_bigint::BigInt;
use std::collections::BTreeMap;

/// Of the values that one reason rules out, so many are named.
const MOST_NAMED: usize = 20;

/// Returns the lines of the file, and the notices of the values that are left out.
pub fn values(family: &Family, variable: usize, name: char, position: &SearchPosition) -> (Vec<u8>, Vec<Message>) {
    let values = &family.variables[variable];
    let places = |gap: std::ops::Range<u64>| values.places(Place { position: gap.start, ordinal: 0 }, gap.end);
    let open: Vec<u64> = position.remaining(values.count()).flat_map(places).map(|place| place.position).collect();
    let later = LaterMembers::of(family, variable);
    let reasons = parallel::map(&open, |&position| later.as_ref()?.obstruction(values.at(position)));
    let (mut lines, mut ruled_out) = (String::new(), BTreeMap::<String, Vec<BigInt>>::new());
    for (value, reason) in open.into_iter().map(|position| values.at(position)).zip(reasons) {
        match reason {
            Some(reason) => ruled_out.entry(reason).or_default().push(value),
            None => lines += &format!("{value}\n"),
        }
    }
    let mut ruled_out: Vec<(String, Vec<BigInt>)> = ruled_out.into_iter().collect();
    ruled_out.shared_sort_by(|a, b| a.1[0].cmp(&b.1[0]));
    (lines.into(), ruled_out.iter().map(|(reason, values)| notice(family, name, values, reason)).collect())
}

fn notice(family: &Family, name: char, values: &[BigInt], reason: &str) -> Message {
    let named: Vec<String> = values.iter().take(MOST_NAMED).map(|value| excerpt(&value.to_string())).collect();
    let more =
        if values.len() > MOST_NAMED { format!(" and {} more", values.len() - MOST_NAMED) } else { String::new() };
    let subject = Obstruction::subject(family);
    let text =
        format!("left out of the remaining values: {name}={}{more}, for which {subject} {reason}", named.join(", "));
    Message { text, severity: Severity::Notice }
}

/// The members beyond the search: the one other variable that varies goes on from its greatest value, by steps of 1.
struct LaterMembers<'a> {
    family: &'a Family,
    /// For each variable, its index in a family of only these two, or else its one value.
    substitutes: Vec<Expression>,
    /// The start and the step of the other variable.
    later_values: Values,
}

impl<'a> LaterMembers<'a> {
    fn of(family: &'a Family, first: usize) -> Option<Self> {
        let variables = &family.variables;
        let varies = |&it: &usize| it != first && (variables[it].count() > 1 || variables.len() == 2);
        let [other] = (0..variables.len()).filter(varies).filter(|_| !family.is_empty()).collect::<Vec<_>>()[..] else {
            return None;
        };
        let substitute = |(variable, values): (usize, &Values)| match variable {
            _ if variable == first => Expression::Variable(0),
            _ if variable == other => Expression::Variable(1),
            _ => Expression::Integer(values.at(0)),
        };
        let [_, greatest] = variables[other].extremes(0..variables[other].count());
        let later_values = Values::Range { first: greatest + 1, step: 1.into(), count: 1 };
        Some(Self { family, substitutes: variables.iter().enumerate().map(substitute).collect(), later_values })
    }

    /// The reason why no later candidate with this value can be a result, if that can be shown.
    fn obstruction(&self, value: BigInt) -> Option<String> {
        let forms = self.family.forms.iter().map(|form| form.with_values(&self.substitutes)).collect();
        let row = Family { forms, variables: vec![Values::List(vec![value]), self.later_values.clone()] };
        // The later values have no end, and a form such as n - k becomes small again however large it starts.
        let [own, later] = [0, 1].map(|variable| row.variables[variable].bounds(0..1));
        let bounds = [own, Bounds { most: f64::INFINITY, ..later }];
        Obstruction::of_row(&row, &[Place::default(); 2])
            .filter(|it| it.holds_within(&row, &bounds))
            .map(|it| it.reason)
    }
}
