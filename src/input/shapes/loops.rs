//! The loops of an ABC2 file. Combinations are made one at a time, the first line's changing fastest.

use super::fields::{fields, is_digits, trimmed};
use super::template::{Template, variable_index};
use crate::expression::{self, Expression};
use crate::family::composites::Composites;
use crate::family::members::{Family, Members};
use crate::family::values::Values;
use crate::input::chunk::{Item, Kind};
use crate::methods::is_prime_word;
use num_traits::ToPrimitive;

const SYNTAX: &str =
    "expected `a: from 1 to 9 step 2`, `a: from 9 downto 1`, `a: primes from 2 to 99` or `a: in { 1 5 }`";

const NO_VALUES: &str = "this loop has no values";

struct Loop {
    variable: usize,
    values: Values,
    /// The values of a set are put in as they are written. Unless they are all plain numbers, `values` only counts
    /// them.
    texts: Vec<String>,
    /// Whether the values are natural numbers in plain digits, or in a rising range.
    can_be_sieved: bool,
}

impl Loop {
    fn parse(text: &str) -> Result<Self, String> {
        let (name, rule) = text.split_once(':').ok_or(SYNTAX)?;
        let variable = variable_index(name).filter(|_| trimmed(name).len() == 1).ok_or(SYNTAX)?;
        let listed = trimmed(rule).strip_prefix("in").and_then(|set| trimmed(set).strip_prefix('{')?.strip_suffix('}'));
        if let Some(listed) = listed {
            return Self::of_set(
                variable,
                listed.split(',').flat_map(fields).take(1 << 20).map(String::from).collect(),
            );
        }
        let words: Vec<&str> = fields(rule).take(8).collect();
        let primes_only = words.first() == Some(&"primes");
        let (first, direction, last, step) = match words[usize::from(primes_only)..] {
            ["from", first, direction @ ("to" | "downto"), last] => (first, direction, last, "1"),
            ["from", first, direction @ ("to" | "downto"), last, "step", step] if !primes_only => {
                (first, direction, last, step)
            }
            _ => return Err(SYNTAX.into()),
        };
        let bound = |text: &str| -> Result<i128, String> {
            let value = expression::evaluate(text)?.to_i128().filter(|value| value.unsigned_abs() <= u64::MAX.into());
            value.ok_or_else(|| "the bounds and step of a loop must be below 2^64".into())
        };
        let first = bound(first)?;
        let last = bound(last)?;
        let step = bound(step)?;
        let step = if direction == "downto" { -step.abs() } else { step };
        if step == 0 || (last - first).signum() == -step.signum() {
            return Err(
                "this loop never reaches its last value; check its step and its direction (`to` or `downto`)".into()
            );
        }
        let (values, can_be_sieved) = match primes_only {
            true => (primes(first, last, step < 0).ok_or(NO_VALUES)?, step > 0),
            false => {
                // No run comes to the end of a longer range.
                let count = ((last - first) / step + 1).try_into().unwrap_or(u64::MAX);
                (Values::Range { first: first.into(), step: step.into(), count }, first >= 0 && step > 0)
            }
        };
        Ok(Self { variable, values, texts: Vec::new(), can_be_sieved })
    }

    fn of_set(variable: usize, texts: Vec<String>) -> Result<Self, String> {
        if texts.is_empty() {
            return Err(NO_VALUES.into());
        } else if texts.len() == 1 << 20 {
            return Err(
                "a set must have fewer than 2^20 values; list the values as the rows of an ABC file instead".into()
            );
        }
        let plain = |text: &String| text.parse::<u64>().ok().filter(|_| is_digits(text)).map(Into::into);
        let list = texts.iter().map(plain).collect::<Option<_>>().map(Values::List);
        let counter = Values::Range { first: 0.into(), step: 1.into(), count: texts.len() as u64 };
        Ok(Self { variable, can_be_sieved: list.is_some(), values: list.unwrap_or(counter), texts })
    }

    fn text_at(&self, position: u64) -> String {
        if self.texts.is_empty() { self.values.at(position).to_string() } else { self.texts[position as usize].clone() }
    }
}

/// `None` if there is no prime between the ends.
fn primes(first: i128, last: i128, is_downward: bool) -> Option<Values> {
    let (least, most) = (first.min(last).max(2) as u64, u64::try_from(first.max(last)).ok()?);
    (least..=most).find(|&value| is_prime_word(value))?;
    Some(Values::Primes { first: if is_downward { most } else { least }, count: most - least + 1, is_downward })
}

#[derive(Default)]
pub struct Loops {
    /// The last line's comes first, since in a family the last variable changes fastest.
    loops: Vec<Loop>,
    /// The current value of each variable.
    values: Vec<String>,
    /// `None` until every variable has its loop.
    members: Option<Members>,
    /// For each expression of the template, once the loops run.
    sieves: Option<Vec<Option<Composites>>>,
}

impl Loops {
    pub fn missing_variable(&self, template: &Template) -> Option<char> {
        let is_missing =
            |&variable: &usize| template.uses(variable) && self.loops.iter().all(|it| it.variable != variable);
        (0..template.width()).find(is_missing).map(|variable| char::from(b'a' + variable as u8))
    }

    pub fn define(&mut self, text: &str, template: &Template) -> Result<(), String> {
        let new = Loop::parse(text)?;
        if !template.uses(new.variable) || self.loops.iter().any(|old| old.variable == new.variable) {
            return Err("this variable is not in the header, or an earlier line already gives its values".into());
        }
        self.values.resize(template.width(), String::new());
        self.loops.insert(0, new);
        if self.missing_variable(template).is_none() {
            self.members = Some(Members::new(self.loops.iter().map(|each| each.values.clone()).collect()));
        }
        Ok(())
    }

    /// At least about so many combinations come from the loops so far.
    pub fn least_rows(&self) -> u64 {
        // On average, more than one number in 64 is prime in any long range below 2^64.
        let count = |values: &Values| values.count() / if matches!(values, Values::Primes { .. }) { 64 } else { 1 };
        self.loops.iter().fold(1, |rows, each| rows.saturating_mul(count(&each.values).max(1)))
    }

    fn sieve_for(&self, form: Expression) -> Option<Composites> {
        let mut renamed = vec![Expression::integer(0); self.values.len()];
        self.loops.iter().enumerate().for_each(|(index, each)| renamed[each.variable] = Expression::Variable(index));
        let values_of = |each: &Loop| each.can_be_sieved.then(|| each.values.clone());
        let variables = self.loops.iter().map(values_of).collect::<Option<_>>()?;
        Composites::of(Family { forms: vec![form.with_values(&renamed)], variables })
    }

    /// Call it for every combination, with the items that the template has made of it.
    pub fn mark_composites(&mut self, template: &Template, items: &mut [Item]) {
        let sieves = self.sieves.take().unwrap_or_else(|| template.trees().map(|tree| self.sieve_for(tree?)).collect());
        for (index, sieve) in self.sieves.insert(sieves).iter_mut().enumerate() {
            if sieve.as_mut().is_some_and(Composites::is_next_composite)
                && let Some(item) = items.get_mut(index).filter(|item| item.kind == Kind::Expression)
            {
                item.kind = Kind::Composite;
            }
        }
    }

    pub fn next_values(&mut self) -> Option<&[String]> {
        for (each, position) in self.loops.iter().zip(self.members.as_mut()?.next()?) {
            self.values[each.variable] = each.text_at(position);
        }
        Some(&self.values)
    }

    pub fn share_done(&self) -> Option<f64> {
        self.members.as_ref().map(Members::share_done).filter(|&share| share < 1.0)
    }
}
