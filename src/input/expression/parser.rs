//! The grammar, by recursive descent:
//!
//! ```text
//! sum     = product {("+" | "-") product}
//! product = signed {("*" | "/") signed}
//! signed  = ("+" | "-") signed | postfix [("^" | "**") signed]
//! postfix = atom {"!" | "!!" | "#"}
//! atom    = literal | "(" sum ")" | name "(" sum ")" | "M" digits
//! ```

use super::characters::{is_blank, plain};
use super::limits::{Cause, MAX_DEPTH};
use super::literal;
use super::sequences::Sequence;
use super::value::{Calculator, Value};
use crate::runtime::text::excerpt;

struct Parser<'a> {
    rest: &'a str,
    depth: usize,
    calculator: Calculator,
}

pub fn parse(text: &str, calculator: Calculator) -> Result<Value, Cause> {
    let mut parser = Parser { rest: text, depth: 0, calculator };
    if parser.peek().is_none() {
        return Err("there is no number".into());
    }
    let value = parser.sum()?;
    match parser.peek() {
        None => Ok(value),
        Some(_) => Err(parser.unexpected()),
    }
}

impl Parser<'_> {
    fn peek(&mut self) -> Option<char> {
        self.rest = self.rest.trim_start_matches(is_blank);
        self.rest.chars().next().map(plain)
    }

    fn take(&mut self, wanted: char) -> bool {
        let found = self.peek() == Some(wanted);
        if found {
            self.rest = &self.rest[self.rest.ceil_char_boundary(1)..];
        }
        found
    }

    fn take_word(&mut self, word: &str) -> bool {
        self.peek();
        self.rest.strip_prefix(word).map(|rest| self.rest = rest).is_some()
    }

    fn unexpected(&self) -> Cause {
        match self.rest {
            "" => "the expression ends too soon".into(),
            rest => format!("unexpected `{}`", excerpt(rest)),
        }
    }

    fn nested(&mut self, parse: fn(&mut Self) -> Result<Value, Cause>) -> Result<Value, Cause> {
        if self.depth == MAX_DEPTH {
            return Err(format!("brackets and operators nest more than {MAX_DEPTH} deep"));
        }
        self.depth += 1;
        let value = parse(self);
        self.depth -= 1;
        value
    }

    fn sum(&mut self) -> Result<Value, Cause> {
        let mut value = self.product()?;
        loop {
            let term = if self.take('+') {
                self.product()?
            } else if self.take('-') {
                self.product()?.negated()
            } else {
                return Ok(value);
            };
            value = self.calculator.add(value, term)?;
        }
    }

    fn product(&mut self) -> Result<Value, Cause> {
        let mut value = self.signed()?;
        loop {
            let operation = if self.take('*') {
                Calculator::multiply
            } else if self.take('/') {
                Calculator::divide
            } else {
                return Ok(value);
            };
            let operand = self.signed()?;
            value = operation(&mut self.calculator, value, operand)?;
        }
    }

    fn signed(&mut self) -> Result<Value, Cause> {
        if self.take('+') {
            return self.nested(Self::signed);
        }
        if self.take('-') {
            return Ok(self.nested(Self::signed)?.negated());
        }
        let base = self.postfix()?;
        if !self.take('^') && !self.take_word("**") {
            return Ok(base);
        }
        let exponent = self.nested(Self::signed)?;
        self.calculator.power(base, exponent)
    }

    fn postfix(&mut self) -> Result<Value, Cause> {
        let mut value = self.atom()?;
        loop {
            let sequence = if self.take_word("!!!") {
                return Err("`!!!` is ambiguous; use brackets".into());
            } else if self.take_word("!!") {
                Sequence::DoubleFactorial
            } else if self.take('!') {
                Sequence::Factorial
            } else if self.take('#') {
                Sequence::Primorial
            } else {
                return Ok(value);
            };
            value = self.calculator.term(sequence, value)?;
        }
    }

    fn atom(&mut self) -> Result<Value, Cause> {
        match self.peek() {
            Some('(') => self.bracketed(),
            Some('0'..='9') => literal::read(&mut self.rest, &mut self.calculator),
            Some(letter) if letter.is_ascii_alphabetic() => self.named(),
            _ => Err(self.unexpected()),
        }
    }

    fn bracketed(&mut self) -> Result<Value, Cause> {
        self.take('(');
        let value = self.nested(Self::sum)?;
        match self.take(')') {
            true => Ok(value),
            false if self.rest.is_empty() => Err("a `(` is not closed".into()),
            false => Err(self.unexpected()),
        }
    }

    fn named(&mut self) -> Result<Value, Cause> {
        let word = literal::leading_word(self.rest);
        let name = word.trim_end_matches(|character: char| character.is_ascii_digit());
        self.rest = &self.rest[name.len()..];
        let indexed = name.len() < word.len();
        let called = !indexed && self.peek() == Some('(');
        let (sequence, index) = match (name, Sequence::named(name)) {
            ("M", _) if indexed => (Sequence::Mersenne, literal::read(&mut self.rest, &mut self.calculator)?),
            ("F", _) if indexed || called => {
                return Err("`F` may mean Fermat or Fibonacci; write fermat(n) or fib(n)".into());
            }
            (_, Some(sequence)) if called => (sequence, self.bracketed()?),
            (_, None) if called => {
                return Err(format!("there is no function `{}`; there are {}", excerpt(name), Sequence::NAMES));
            }
            _ => return Err(literal::not_a_number(word)),
        };
        self.calculator.term(sequence, index)
    }
}
