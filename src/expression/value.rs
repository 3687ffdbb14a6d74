//! Arithmetic within the limits: every result's size is estimated before it is computed.

use super::functions::Function;
use super::limits::{Cause, MAX_BITS, inexact_division, too_large};
use super::literal::{log2_of_digits, value_of_digits};
use super::lucas_numbers::multiply;
use super::sequences::Sequence;
use super::tree::{Expression, Operation};
use crate::arith::integer::{division, product, roots};
use crate::runtime::control::{Control, Stoppable};
use crate::tuning;
use num_bigint::{BigInt, Sign};
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};

/// The sizes of all steps of one expression together. This bounds its time and its memory.
const MAX_TOTAL_BITS: u64 = 8 * MAX_BITS;

/// A logarithm is never off by this much through rounding.
const ESTIMATE_ERROR: f64 = 0.001;

const FIRST_PASS_BITS: u64 = 1 << 16;
const TINY_BITS: u64 = 128;

/// The terms of all sums and products of one expression together.
const MAX_TERMS: u64 = 1 << 24;
/// An estimating pass evaluates one series term per this many of its `exact_bits`. It only samples longer series.
const EXACT_BITS_PER_TERM: u64 = 64;
const SAMPLED_TERMS: u64 = 5;

pub enum Value {
    Exact(BigInt),
    /// About 2 to this power in size, or NaN where terms may have cancelled.
    Estimate(f64),
}

impl Value {
    fn negated(self) -> Self {
        match self {
            Self::Exact(value) => Self::Exact(-value),
            estimate => estimate,
        }
    }

    fn log2(&self) -> f64 {
        match self {
            Self::Exact(value) => roots::log2(value.magnitude()),
            Self::Estimate(log2) => *log2,
        }
    }

    /// The value as an exponent or index. Past a word, only its size matters.
    fn count(&self, role: &str) -> Result<f64, Cause> {
        match self {
            Self::Exact(value) if value.is_negative() => Err(Cause::NoInteger(format!("the {role} is negative"))),
            _ => Ok(self.log2().exp2()),
        }
    }
}

pub struct Calculator<'a> {
    /// Larger results are only estimated.
    exact_bits: u64,
    spent_bits: u64,
    /// The size of the largest step so far.
    largest: f64,
    /// A rough time for all steps so far, were they exact.
    seconds: f64,
    /// `None` where the steps are too short for a look at the clock.
    control: Option<&'a Control>,
    /// The values of the indices of the sums and products around this step, the innermost last.
    indices: Vec<(char, BigInt)>,
    spent_terms: u64,
}

impl Expression {
    /// The value, or `None` if some step is large. It takes little time and memory either way.
    pub fn value_if_small(&self) -> Result<Option<BigInt>, Cause> {
        Ok(match Calculator::new(FIRST_PASS_BITS).evaluate(self)? {
            Value::Exact(value) => Some(value),
            Value::Estimate(_) => None,
        })
    }

    /// The value, if every step is short enough to cost next to nothing.
    pub fn value_if_tiny(&self) -> Option<BigInt> {
        if let Ok(Value::Exact(value)) = Calculator::new(TINY_BITS).evaluate(self) { Some(value) } else { None }
    }

    /// A rough time for finding the value.
    pub fn seconds(&self) -> f64 {
        let mut calculator = Calculator::new(FIRST_PASS_BITS);
        calculator.evaluate(self).map_or(0.0, |_| calculator.seconds)
    }

    /// Refuses an oversized expression. An estimate right at the limit, as for 2^2^28, is settled by evaluating.
    pub fn check_size(&self) -> Result<(), Cause> {
        let mut calculator = Calculator::new(TINY_BITS);
        calculator.evaluate(self)?;
        if calculator.largest > MAX_BITS as f64 - ESTIMATE_ERROR {
            Calculator::new(u64::MAX).evaluate(self)?;
        }
        Ok(())
    }

    /// About the length of the largest step, found without heavy arithmetic.
    pub fn log2_of_largest_step(&self) -> Result<f64, Cause> {
        let mut calculator = Calculator::new(TINY_BITS);
        calculator.evaluate(self)?;
        Ok(calculator.largest)
    }

    /// The value, unless it has more than so many bits. One that is clearly longer is not computed.
    pub fn value_of_at_most(&self, bits: u64) -> Result<Option<BigInt>, Cause> {
        let value = match Calculator::new(FIRST_PASS_BITS).evaluate(self)? {
            Value::Exact(value) => value,
            Value::Estimate(log2) if log2 > 2.0 * bits as f64 => return Ok(None),
            Value::Estimate(_) => self.large_value(&Control::default())?,
        };
        Ok((value.bits() <= bits).then_some(value))
    }

    /// About the length of the value. Where large terms may cancel, it is that of the largest.
    pub fn log2_of_value(&self) -> Result<f64, Cause> {
        let mut calculator = Calculator::new(TINY_BITS);
        let log2 = calculator.evaluate(self)?.log2();
        Ok(if log2.is_nan() { calculator.largest } else { log2.max(0.0) })
    }
}

impl<'a> Calculator<'a> {
    fn new(exact_bits: u64) -> Self {
        Self {
            exact_bits,
            spent_bits: 0,
            largest: 0.0,
            seconds: 0.0,
            control: None,
            indices: Vec::new(),
            spent_terms: 0,
        }
    }

    pub fn exact(control: &'a Control) -> Self {
        Self { control: Some(control), ..Self::new(u64::MAX) }
    }

    /// Counts the time of a step that is as slow as so many products of this size.
    fn spend(&mut self, products: f64, log2: f64) {
        if log2 > FIRST_PASS_BITS as f64 {
            self.seconds += products * tuning::huge_product_seconds(log2);
        }
    }

    fn with_control<T>(&self, work: impl FnOnce(&Control) -> T) -> T {
        match self.control {
            Some(control) => work(control),
            None => work(&Control::default()),
        }
    }

    pub fn evaluate(&mut self, expression: &Expression) -> Result<Value, Cause> {
        self.control.map_or(Ok(()), |control| control.check_for_stop())?;
        match expression {
            Expression::Integer(value) => Ok(Value::Exact(value.clone())),
            Expression::Digits { digits, radix } => {
                let log2 = log2_of_digits(digits.len(), *radix);
                self.compute(log2, if *radix == 10 { 6.0 } else { 0.0 }, |_| Ok(value_of_digits(digits, *radix)))
            }
            Expression::Variable(_) => Err("a variable has no value".into()),
            Expression::Index(letter) => {
                let (_, value) =
                    self.indices.iter().rfind(|(name, _)| name == letter).ok_or("an index has no value")?;
                Ok(Value::Exact(value.clone()))
            }
            Expression::Negative(inner) => Ok(self.evaluate(inner)?.negated()),
            Expression::Sum(terms) => {
                let mut sum = self.evaluate(&terms[0])?;
                for term in &terms[1..] {
                    let term = self.evaluate(term)?;
                    sum = self.add(sum, term)?;
                }
                Ok(sum)
            }
            Expression::Product(factors) => self.product(factors),
            Expression::Power { base, exponent } => {
                let (base, exponent) = (self.evaluate(base)?, self.evaluate(exponent)?);
                self.power(base, exponent)
            }
            Expression::Call { function, arguments } if function.has_index() => self.series(*function, arguments),
            Expression::Call { function, arguments } => self.call(*function, arguments),
            Expression::Term { sequence, index } => {
                let index = self.evaluate(index)?;
                self.term(*sequence, index)
            }
        }
    }

    /// Multiplies runs of factors in a balanced tree. One at a time, the cost would be quadratic in the size.
    fn product(&mut self, factors: &[(Operation, Expression)]) -> Result<Value, Cause> {
        let mut pending = vec![self.evaluate(&factors[0].1)?];
        for (operation, factor) in &factors[1..] {
            let mut value = self.evaluate(factor)?;
            if *operation == Operation::Divide {
                let dividend = self.product_of(&mut pending)?;
                value = self.divide(dividend, value)?;
            }
            self.add_factor(&mut pending, value)?;
        }
        self.product_of(&mut pending)
    }

    fn add_factor(&mut self, pending: &mut Vec<Value>, mut value: Value) -> Result<(), Cause> {
        while let Some(earlier) = pending.pop_if(|earlier| earlier.log2() <= 1.5 * value.log2() + 64.0) {
            value = self.multiply(earlier, value)?;
        }
        pending.push(value);
        Ok(())
    }

    /// A `sum` or a `product`. With no terms it is 0 or 1.
    fn series(&mut self, function: Function, arguments: &[Expression]) -> Result<Value, Cause> {
        let [Expression::Index(letter), from, to, term] = arguments else { unreachable!("the parser made it so") };
        let (Value::Exact(from), Value::Exact(to)) = (self.evaluate(from)?, self.evaluate(to)?) else {
            return Ok(Value::Estimate(f64::NAN));
        };
        let count = (to - &from + 1u32).max(BigInt::ZERO).to_u64().unwrap_or(u64::MAX);
        let needed = self.spent_terms.saturating_add(count);
        if needed > MAX_TERMS {
            return Err(Cause::TooLarge("the sums and products in an expression can have at most 2^24 terms in total"));
        }
        let term_at = |calculator: &mut Self, steps: u64| {
            calculator.spent_terms += 1;
            calculator.indices.push((*letter, &from + steps));
            let value = calculator.evaluate(term);
            calculator.indices.pop();
            value
        };
        if count > 0 && needed > self.exact_bits / EXACT_BITS_PER_TERM {
            return self.estimate_series(function, count, term_at);
        }
        let mut pending = vec![Value::Exact(u32::from(function == Function::Product).into())];
        for steps in 0..count {
            let value = term_at(self, steps)?;
            match pending.pop_if(|_| function == Function::Sum) {
                Some(sum) => pending.push(self.add(sum, value)?),
                None => self.add_factor(&mut pending, value)?,
            }
        }
        self.product_of(&mut pending)
    }

    /// Estimates a series from a few terms. Factors between two samples are taken to equal the smaller sample.
    fn estimate_series(
        &mut self,
        function: Function,
        count: u64,
        term_at: impl Fn(&mut Self, u64) -> Result<Value, Cause>,
    ) -> Result<Value, Cause> {
        // Nested series would multiply their samples.
        if self.spent_terms > self.exact_bits / EXACT_BITS_PER_TERM + SAMPLED_TERMS.pow(3) {
            return Ok(Value::Estimate(f64::NAN));
        }
        let (before, mut sizes) = (self.seconds, Vec::new());
        for sample in 0..SAMPLED_TERMS {
            sizes.push(term_at(self, (count - 1) * sample / (SAMPLED_TERMS - 1))?.log2());
        }
        let mean_size = sizes.windows(2).map(|pair| pair[0].min(pair[1])).sum::<f64>() / (SAMPLED_TERMS - 1) as f64;
        let each =
            (self.seconds - before) / SAMPLED_TERMS as f64 + 1e-7 + tuning::huge_product_seconds(mean_size.max(0.0));
        self.seconds = before + each * count as f64;
        self.estimate(if function == Function::Product { mean_size * (count - 1) as f64 } else { f64::NAN })
    }

    /// Takes all the values, of which there is at least one.
    fn product_of(&mut self, values: &mut Vec<Value>) -> Result<Value, Cause> {
        let last = values.pop().expect("there is one");
        values.drain(..).try_rfold(last, |product, earlier| self.multiply(earlier, product))
    }

    /// Accounts for a result of about 2^`log2`, without computing it.
    fn estimate(&mut self, log2: f64) -> Result<Value, Cause> {
        if log2 > MAX_BITS as f64 + ESTIMATE_ERROR {
            return Err(too_large());
        }
        self.largest = self.largest.max(log2);
        self.spent_bits += log2 as u64;
        if self.spent_bits > MAX_TOTAL_BITS {
            return Err(Cause::TooLarge(
                "the intermediate results of an expression can have at most 2^31 bits in total",
            ));
        }
        Ok(Value::Estimate(log2))
    }

    /// `log2` may fall a little short of the result's size, but must not exceed it.
    fn compute(
        &mut self,
        log2: f64,
        products: f64,
        exact: impl FnOnce(&Control) -> Stoppable<BigInt>,
    ) -> Result<Value, Cause> {
        self.spend(products, log2);
        let estimate = self.estimate(log2)?;
        if log2 > self.exact_bits as f64 {
            return Ok(estimate);
        }
        Some(self.with_control(exact)?).filter(|value| value.bits() <= MAX_BITS).map(Value::Exact).ok_or_else(too_large)
    }

    fn add(&mut self, a: Value, b: Value) -> Result<Value, Cause> {
        let larger = a.log2().max(b.log2());
        let gap = (a.log2() - b.log2()).abs();
        match (a, b) {
            (Value::Exact(a), Value::Exact(b)) => {
                self.estimate(larger)?;
                self.compute(0.0, 0.0, |_| Ok(a + b))
            }
            _ => self.estimate(if gap > 64.0 { larger } else { f64::NAN }),
        }
    }

    fn multiply(&mut self, a: Value, b: Value) -> Result<Value, Cause> {
        let log2 = a.log2() + b.log2();
        self.spend(1.0, 2.0 * a.log2().min(b.log2()));
        let (Value::Exact(a), Value::Exact(b)) = (a, b) else { return self.estimate(log2) };
        self.compute(log2, 0.0, |_| Ok(multiply(&a, &b)))
    }

    fn divide(&mut self, a: Value, b: Value) -> Result<Value, Cause> {
        let log2 = a.log2() - b.log2();
        self.spend(10.0, 2.0 * log2.min(b.log2()));
        match (a, b) {
            (_, Value::Exact(b)) if b.is_zero() => Err(Cause::NoInteger("division by zero".into())),
            (Value::Exact(a), Value::Exact(b)) => {
                self.estimate(a.bits() as f64)?;
                let (quotient, remainder) = division::div_rem(a.magnitude(), b.magnitude());
                let quotient = Value::Exact(BigInt::from_biguint(a.sign() * b.sign(), quotient));
                if remainder.is_zero() { Ok(quotient) } else { Err(inexact_division()) }
            }
            _ => self.estimate(log2),
        }
    }

    fn power(&mut self, base: Value, exponent: Value) -> Result<Value, Cause> {
        let log2 = base.log2() * exponent.count("exponent")?;
        let (Value::Exact(base), Value::Exact(exponent)) = (base, exponent) else { return self.estimate(log2) };
        let sign = if base.is_negative() && exponent.is_odd() { Sign::Minus } else { Sign::Plus };
        // Only 0, 1 and -1 get past the size check with an exponent beyond a word.
        let exponent = exponent.to_u64().unwrap_or(1);
        let products = if base.magnitude().count_ones() == 1 { 0.0 } else { 1.5 };
        let exact = |control: &Control| product::pow_within(base.magnitude(), exponent, control);
        self.compute(log2, products, |control| Ok(BigInt::from_biguint(sign, exact(control)?)))
    }

    fn call(&mut self, function: Function, arguments: &[Expression]) -> Result<Value, Cause> {
        let mut values = Vec::new();
        for argument in arguments {
            if let Value::Exact(value) = self.evaluate(argument)? {
                values.push(value);
            }
        }
        if values.len() < arguments.len() {
            return Ok(Value::Estimate(f64::NAN));
        }
        let call = function.prepare(&values)?;
        self.estimate(call.log2_of_work)?;
        self.seconds += call.seconds;
        if call.log2_of_work > self.exact_bits as f64 {
            return Ok(Value::Estimate(call.log2_of_result));
        }
        let value = self.with_control(call.run)?;
        self.compute(0.0, 0.0, |_| Ok(value))
    }

    fn term(&mut self, sequence: Sequence, index: Value) -> Result<Value, Cause> {
        let log2 = sequence.log2_of_term(index.count("argument")?);
        let Value::Exact(index) = index else { return self.estimate(log2) };
        let index = index.to_u64().ok_or_else(too_large)?;
        self.compute(log2, sequence.products(), |control| Ok(sequence.term(index, control)?.into()))
    }
}
