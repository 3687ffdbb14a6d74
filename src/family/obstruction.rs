//! Reasons why a whole row has no prime, except perhaps among its smallest candidates.

use super::affine::{Affine, Varying, linear};
use super::algebraic::{Binomial, Split};
use super::members::{Family, Place};
use super::modular::{Evaluator, products};
use crate::arith::cpu::backend::Backend;
use crate::arith::integer::residues::{self, SieveModuli, WIDTH};
use crate::arith::integer::{decimal, small_primes};
use crate::expression::{Bounds, Expression, Operation};
use crate::runtime::text::excerpt;
use num_integer::Integer;
use num_traits::Signed;

/// A covering set is found if its period divides `PERIOD` and its primes are at most `LAST_COVERING_PRIME`. The periods
/// 24, 36, 48, 144 and 180 include most known covering sets.
const PERIOD: usize = 720;
const LAST_COVERING_PRIME: u64 = 4096;
/// A tuple of fewer forms than this, each linear, cannot be ruled out by a larger prime.
const LAST_FIXED_DIVISOR: u64 = 50;

pub struct Obstruction {
    pub reason: String,
    /// It holds where every form is above this.
    least_value: f64,
}

/// A reason that repeats with the period.
struct Cover {
    steps: Vec<bool>,
    prime: Option<u64>,
    split: Option<String>,
    least_value: f64,
}

impl Obstruction {
    /// For the row that starts here. It is followed upwards from its least value, since a period may not reach back.
    pub fn of_row(family: &Family, start: &[Place]) -> Option<Self> {
        let mut positions: Vec<u64> = start.iter().map(|place| place.position).collect();
        let (last, row) = (start.len() - 1, &family.variables[start.len() - 1]);
        if row.is_falling() {
            positions[last] = row.count() - 1;
        }
        let mut values = family.expressions_at(&positions);
        let travelled = Expression::Integer(row.step()?.abs()).times(Expression::Variable(0));
        values[last] = Expression::Sum(vec![values[last].clone(), travelled]);
        let forms: Vec<Expression> = family.forms.iter().map(|form| form.with_values(&values)).collect();
        fixed_divisor(&forms).or_else(|| covering(&forms))
    }

    /// The words that come before the reason in a message.
    pub fn subject(family: &Family) -> &'static str {
        if family.forms.len() == 1 { "every candidate is" } else { "one of the expressions is always" }
    }

    /// Whether it holds from these places to the end of their row.
    pub fn holds_from(&self, family: &Family, places: &[Place]) -> bool {
        let last = places.len() - 1;
        let bounds_of = |(variable, place): (usize, &Place)| {
            let values = &family.variables[variable];
            values.bounds(place.position..if variable == last { values.count() } else { place.position + 1 })
        };
        let variables: Vec<_> = places.iter().enumerate().map(bounds_of).collect();
        self.holds_within(family, &variables)
    }

    /// Whether it holds wherever the variables keep to these bounds.
    pub fn holds_within(&self, family: &Family, variables: &[Bounds]) -> bool {
        family.forms.iter().all(|form| form.bounds(variables).is_some_and(|bounds| bounds.least > self.least_value))
    }
}

fn is_polynomial(form: &Expression) -> bool {
    !form.contains(&|part| match part {
        Expression::Power { exponent: inner, .. } | Expression::Term { index: inner, .. } => inner.has_variable(),
        Expression::Product(factors) => {
            factors.iter().any(|(operation, it)| *operation == Operation::Divide && it.has_variable())
        }
        Expression::Call { .. } => true,
        _ => false,
    })
}

/// A polynomial modulo p repeats after p steps, so only a single prime can cover polynomials.
fn fixed_divisor(forms: &[Expression]) -> Option<Obstruction> {
    let polynomials: Vec<&Expression> = forms.iter().filter(|form| is_polynomial(form)).collect();
    let covers = |&prime: &u64| {
        let is_zero =
            |form: &Expression, steps: u64| form.with_values(&[Expression::integer(steps)]).residue(prime) == Some(0);
        (0..prime).all(|steps| polynomials.iter().any(|form| is_zero(form, steps)))
    };
    let common_factor = |form: &&Expression| {
        linear(form).map(|[first, step]| first.gcd(&step).into_parts().1).filter(|it| it.bits() > 1)
    };
    let divisor = small_primes::between(2, LAST_FIXED_DIVISOR).find(covers).map(Into::into);
    let divisor = divisor.or_else(|| polynomials.iter().find_map(common_factor))?;
    let reason = format!("a multiple of {}", excerpt(&decimal::print(&divisor)));
    Some(Obstruction { reason, least_value: (divisor.bits() as f64).exp2() })
}

fn covering(forms: &[Expression]) -> Option<Obstruction> {
    let of_algebra = forms.iter().filter_map(Binomial::of).flat_map(|binomial| covers_by_algebra(&binomial));
    let of_primes = forms.iter().filter_map(Affine::of).filter_map(|affine| covers_by_primes(&affine)).flatten();
    let mut covers: Vec<Cover> = of_algebra.chain(of_primes).collect();
    let covers_all = |covers: &[Cover]| (0..PERIOD).all(|steps| covers.iter().any(|cover| cover.steps[steps]));
    if !covers_all(&covers) {
        return None;
    }
    for index in (0..covers.len()).rev() {
        let cover = covers.remove(index);
        if !covers_all(&covers) {
            covers.insert(index, cover);
        }
    }
    let mut primes: Vec<u64> = covers.iter().filter_map(|cover| cover.prime).collect();
    primes.sort_unstable();
    primes.dedup();
    let primes: Vec<String> = primes.iter().map(u64::to_string).collect();
    let of_primes = match &primes[..] {
        [] => None,
        [only] => Some(format!("a multiple of {only}")),
        [others @ .., last] => Some(format!("a multiple of {} or {last}", others.join(", "))),
    };
    let of_splits = covers
        .iter()
        .filter_map(|cover| Some(format!("of the form {}, which has algebraic factors", cover.split.as_ref()?)));
    let reason = of_primes.into_iter().chain(of_splits).collect::<Vec<_>>().join(", or ");
    Some(Obstruction { reason, least_value: covers.iter().map(|cover| cover.least_value).fold(0.0, f64::max) })
}

fn covers_by_algebra(binomial: &Binomial) -> Vec<Cover> {
    let cover = |split: Split| {
        // If two consecutive members are such powers, so is their ratio, and so are all.
        let pattern: Vec<bool> = match PERIOD.is_multiple_of(split.degree as usize) {
            true => (0..split.degree as usize).map(|steps| binomial.has_split(split, steps)).collect(),
            false => vec![binomial.has_split(split, 0) && binomial.has_split(split, 1)],
        };
        let steps = pattern.contains(&true).then(|| pattern.into_iter().cycle().take(PERIOD).collect())?;
        Some(Cover { steps, prime: None, split: Some(split.words()), least_value: binomial.least_log2(split).exp2() })
    };
    binomial.splits().into_iter().filter_map(cover).collect()
}

/// The primes modulo which a form with a varying exponent repeats with the period.
fn covers_by_primes(Affine { scale, varying, offset }: &Affine) -> Option<Vec<Cover>> {
    let Varying::Power { base, exponent } = varying else { return None };
    [scale, offset, base].into_iter().map(products).sum::<Option<f64>>()?;
    let at_start = |evaluator: &mut Evaluator| {
        let [scale, offset, base] = [scale, offset, base].map(|part| evaluator.value(part));
        let moduli = evaluator.moduli;
        [moduli.product(&scale, &moduli.power(&base, exponent.first)), moduli.power(&base, exponent.step), offset]
    };
    let mut repeating = Vec::new();
    for primes in small_primes::between(2, LAST_COVERING_PRIME).collect::<Vec<_>>().chunks(WIDTH) {
        let moduli = &SieveModuli::new(Backend::active(), primes);
        let mut evaluator = Evaluator::new(moduli);
        let [first, ratio, _] = at_start(&mut evaluator);
        let after_period = moduli.product(&first, &moduli.power(&ratio, PERIOD as u64));
        let repeats = moduli.zeros(&moduli.sum(&after_period, &moduli.negative(&first)));
        repeating.extend(residues::each(repeats & evaluator.valid).map(|lane| primes[lane]));
    }
    let mut covers = Vec::new();
    let mut rows = vec![[0; WIDTH]; PERIOD];
    for primes in repeating.chunks(WIDTH) {
        let moduli = &SieveModuli::new(Backend::active(), primes);
        let [first, ratio, offset] = at_start(&mut Evaluator::new(moduli));
        moduli.geometric(&first, &ratio, &mut rows);
        let wanted = moduli.least(&moduli.negative(&offset));
        for (lane, &prime) in primes.iter().enumerate() {
            let steps: Vec<bool> = rows.iter().map(|row| row[lane] == wanted[lane]).collect();
            covers.extend(steps.contains(&true).then_some(Cover {
                steps,
                prime: Some(prime),
                split: None,
                least_value: prime as f64,
            }));
        }
    }
    Some(covers)
}
