//! The loops of an ABC2 file. Combinations are made one at a time, the first line's changing fastest.

use super::fields::{fields, is_digits, trimmed};
use super::template::{Template, variable_index};
use crate::expression::{self, Expression};
use crate::family::{self, composites::Composites, members::Family};
use crate::input::chunk::{Item, Kind};
use crate::methods::is_prime_word;
use num_traits::ToPrimitive;

const SYNTAX: &str =
    "expected `a: from 1 to 9 step 2`, `a: from 9 downto 1`, `a: primes from 2 to 99` or `a: in { 1 5 }`";

enum Values {
    Range { first: i128, step: i128, primes_only: bool },
    Listed(Vec<String>),
}

struct Loop {
    variable: usize,
    values: Values,
    length: u128,
    position: u128,
}

impl Loop {
    fn parse(text: &str) -> Result<Self, String> {
        let (name, rule) = text.split_once(':').ok_or(SYNTAX)?;
        let variable = variable_index(name).filter(|_| trimmed(name).len() == 1).ok_or(SYNTAX)?;
        let listed = trimmed(rule).strip_prefix("in").and_then(|set| trimmed(set).strip_prefix('{')?.strip_suffix('}'));
        if let Some(listed) = listed {
            let values: Vec<String> = listed.split(',').flat_map(fields).take(1 << 20).map(String::from).collect();
            if values.len() == 1 << 20 {
                return Err("a set may have fewer than 2^20 values; use an ABC file".into());
            }
            return Ok(Self { variable, length: values.len() as u128, values: Values::Listed(values), position: 0 });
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
            return Err("this loop never gets to its end".into());
        }
        let length = ((last - first) / step + 1) as u128;
        Ok(Self { variable, values: Values::Range { first, step, primes_only }, length, position: 0 })
    }

    /// Moves to the first value at `position` or after it, and returns it.
    fn seek(&mut self, position: u128) -> Option<String> {
        let (position, value) = (position..self.length).find_map(|position| match &self.values {
            Values::Listed(values) => Some((position, values[position as usize].clone())),
            &Values::Range { first, step, primes_only } => {
                let value = first + step * position as i128;
                (!primes_only || u64::try_from(value).is_ok_and(is_prime_word)).then(|| (position, value.to_string()))
            }
        })?;
        self.position = position;
        Some(value)
    }

    /// `None` unless they are natural numbers in plain digits or in a rising range.
    fn natural_values(&self) -> Option<family::values::Values> {
        use family::values::Values::{List, Primes, Range};
        let count = self.length.try_into().ok()?;
        match self.values {
            Values::Listed(ref texts) => texts
                .iter()
                .map(|text| text.parse::<u64>().ok().filter(|_| is_digits(text)).map(Into::into))
                .collect::<Option<_>>()
                .map(List),
            Values::Range { first, step, .. } if first < 0 || step < 0 => None,
            Values::Range { first, primes_only: true, .. } => Some(Primes { first: first as u64, count }),
            Values::Range { first, step, .. } => Some(Range { first: first.into(), step: step.into(), count }),
        }
    }

    /// Keeps a search for primes from walking through values that cannot be prime.
    fn skip_hopeless(&mut self) {
        let Values::Range { first, step, primes_only: true } = &mut self.values else { return };
        let below_two = ((2 - *first).max(0) as u128).div_ceil(step.unsigned_abs());
        if *step > 0 {
            (*first, self.length) = (*first + *step * below_two as i128, self.length.saturating_sub(below_two));
        }
        let at_least_two = if *step < 0 { ((*first - 2).div_euclid(-*step) + 1).max(0) as u128 } else { self.length };
        self.length = self.length.min(at_least_two);
    }
}

#[derive(Default, PartialEq)]
enum State {
    #[default]
    Defining,
    Ready,
    Running,
    Done,
}

#[derive(Default)]
pub struct Loops {
    loops: Vec<Loop>,
    /// The current value of each variable.
    values: Vec<String>,
    state: State,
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
        let mut new = Loop::parse(text)?;
        if !template.uses(new.variable) || self.loops.iter().any(|old| old.variable == new.variable) {
            return Err("this variable is not in the template, or already has its values".into());
        }
        new.skip_hopeless();
        self.values.resize(template.width(), String::new());
        self.values[new.variable] = new.seek(0).ok_or("this loop has no values")?;
        self.loops.push(new);
        if self.missing_variable(template).is_none() {
            self.state = State::Ready;
        }
        Ok(())
    }

    fn sieve_for(&self, form: Expression) -> Option<Composites> {
        // In a family, the last variable changes fastest.
        let mut renamed = vec![Expression::integer(0); self.values.len()];
        self.loops
            .iter()
            .rev()
            .enumerate()
            .for_each(|(index, each)| renamed[each.variable] = Expression::Variable(index));
        let variables = self.loops.iter().rev().map(Loop::natural_values).collect::<Option<_>>()?;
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
        match self.state {
            State::Defining | State::Done => return None,
            State::Ready => self.state = State::Running,
            State::Running => self.state = if self.advance() { State::Running } else { State::Done },
        }
        (self.state == State::Running).then_some(&self.values)
    }

    /// Moves to the next combination; false after the last.
    fn advance(&mut self) -> bool {
        self.loops.iter_mut().any(|each| {
            let next = each.seek(each.position + 1);
            let moved_on = next.is_some();
            self.values[each.variable] = next.or_else(|| each.seek(0)).expect("a loop has a first value");
            moved_on
        })
    }

    pub fn share_done(&self) -> Option<f64> {
        let share = self.loops.iter().fold(0.0, |inner, each| (each.position as f64 + inner) / each.length as f64);
        (self.state == State::Running).then_some(share)
    }
}
