//! The grammar, by recursive descent:
//!
//! ```text
//! whole   = postfix "<<" postfix | sum
//! sum     = product {("+" | "-") product}
//! product = signed {("*" | "/") signed}
//! signed  = ("+" | "-") signed | postfix [("^" | "**") signed]
//! postfix = atom {"!" [digits] | "!!" | "#"}
//! atom    = literal | "(" whole ")" | name "(" whole {"," whole} ")" | ("M" | "R") digits | ["$"] letter
//! ```

use super::characters::{is_blank, plain};
use super::functions::Function;
use super::limits::{Cause, MAX_DEPTH, MAX_OPERANDS, too_deep};
use super::literal;
use super::sequences::Sequence;
use super::tree::{Expression, Operation};
use crate::runtime::text::excerpt;

const FERMAT_OR_FIBONACCI: &str = "`F` may mean Fermat or Fibonacci; write fermat(n) or fib(n)";

struct Parser<'a> {
    rest: &'a str,
    depth: usize,
    operands: usize,
    /// Postfix operators that follow another, which deepen the tree without nesting the parser.
    chained_operators: usize,
    allows_variables: bool,
    /// Whether a comma ends an argument here, instead of grouping digits.
    commas_separate: bool,
    /// Whether the literals so far end in `n`, as JavaScript's big integers do.
    literals_end_in_n: Option<bool>,
    /// The index letters of the enclosing `sum` and `product` calls whose term is being read.
    indices: Vec<char>,
}

pub fn parse(text: &str, allows_variables: bool) -> Result<Expression, Cause> {
    let mut parser = Parser {
        rest: text,
        depth: 0,
        operands: 0,
        chained_operators: 0,
        allows_variables,
        commas_separate: false,
        literals_end_in_n: None,
        indices: Vec::new(),
    };
    if parser.peek().is_none() {
        return Err("there is no number".into());
    }
    let value = parser.whole()?;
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
            rest => format!("unexpected `{}`", excerpt(rest)).into(),
        }
    }

    fn nested(&mut self, parse: fn(&mut Self) -> Result<Expression, Cause>) -> Result<Expression, Cause> {
        if self.depth == MAX_DEPTH {
            return Err(too_deep());
        }
        self.depth += 1;
        let value = parse(self);
        self.depth -= 1;
        value
    }

    /// Languages disagree on how tightly `<<` binds, so a shift must stand alone in its brackets.
    fn whole(&mut self) -> Result<Expression, Cause> {
        let value = self.sum()?;
        if !self.take_word("<<") {
            return Ok(value);
        }
        let places = self.postfix()?;
        let is_compound = !matches!(value, Expression::Integer(_) | Expression::Digits { .. });
        if is_compound || !matches!(self.peek(), None | Some(')' | ',')) {
            return Err(
                "the precedence of `<<` differs between programming languages; use brackets, as in (1<<61)-1".into()
            );
        }
        Ok(value.times(Expression::integer(2).raised_to(places)))
    }

    fn literal(&mut self) -> Result<Expression, Cause> {
        let value = literal::read(&mut self.rest, self.commas_separate)?;
        let suffix = literal::leading_word(self.rest);
        self.rest = &self.rest[suffix.len()..];
        let ends_in_n = suffix == "n";
        if self.literals_end_in_n.replace(ends_in_n) == Some(!ends_in_n) {
            return Err("if this is a formula, replace `n` with a value; if `n` is JavaScript's \
                 BigInt suffix, put it on every number"
                .into());
        }
        Ok(value)
    }

    fn sum(&mut self) -> Result<Expression, Cause> {
        let mut terms = vec![self.product()?];
        loop {
            if self.take('+') {
                terms.push(self.product()?);
            } else if self.take('-') {
                terms.push(self.product()?.negated());
            } else {
                return Ok(if terms.len() == 1 { terms.remove(0) } else { Expression::Sum(terms) });
            }
        }
    }

    fn product(&mut self) -> Result<Expression, Cause> {
        let mut factors = vec![(Operation::Multiply, self.signed()?)];
        loop {
            if self.take('*') {
                factors.push((Operation::Multiply, self.signed()?));
            } else if self.take('/') {
                factors.push((Operation::Divide, self.signed()?));
            } else {
                return Ok(if factors.len() == 1 { factors.remove(0).1 } else { Expression::Product(factors) });
            }
        }
    }

    fn signed(&mut self) -> Result<Expression, Cause> {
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
        Ok(base.raised_to(exponent))
    }

    fn postfix(&mut self) -> Result<Expression, Cause> {
        let mut value = self.atom()?;
        loop {
            let sequence = if self.take_word("!!!") {
                return Err("`!!!` is ambiguous; write n!3 for a triple factorial, or use brackets".into());
            } else if self.take_word("!!") {
                Sequence::Factorial { step: 2 }
            } else if self.take('!') {
                Sequence::Factorial { step: self.factorial_step()? }
            } else if self.take('#') {
                Sequence::Primorial
            } else {
                return Ok(value);
            };
            self.chained_operators += usize::from(matches!(value, Expression::Term { .. }));
            if self.chained_operators > MAX_DEPTH {
                return Err(too_deep());
            }
            value = Expression::Term { sequence, index: value.into() };
        }
    }

    /// The 3 of `n!3`.
    fn factorial_step(&mut self) -> Result<u64, Cause> {
        let digits;
        (digits, self.rest) = self.rest.split_at(self.rest.bytes().take_while(u8::is_ascii_digit).count());
        let step = if digits.is_empty() { Some(1) } else { digits.parse::<u32>().ok().filter(|&step| step > 0) };
        step.map(u64::from).ok_or_else(|| "the step of a multifactorial must be from 1 to 2^32-1".into())
    }

    fn atom(&mut self) -> Result<Expression, Cause> {
        self.operands += 1;
        if self.operands > MAX_OPERANDS {
            return Err("too long: an expression can have at most 2^20 operands".into());
        }
        match self.peek() {
            Some('$') if self.allows_variables => self.variable(),
            Some('(') => self.bracketed(),
            Some('0'..='9') => self.literal(),
            Some(letter) if letter.is_ascii_alphabetic() => self.named(),
            _ => Err(self.unexpected()),
        }
    }

    fn variable(&mut self) -> Result<Expression, Cause> {
        let &[b'$', letter @ b'a'..=b'z', ..] = self.rest.as_bytes() else { return Err(self.unexpected()) };
        self.rest = &self.rest[2..];
        Ok(Expression::Variable(usize::from(letter - b'a')))
    }

    fn bracketed(&mut self) -> Result<Expression, Cause> {
        Ok(self.list_in_brackets(false)?.swap_remove(0))
    }

    fn take_comma(&mut self) -> Result<bool, Cause> {
        let is_taken = self.take(',');
        if is_taken && matches!(self.rest.as_bytes(), [b'0', b'0'..=b'9', ..]) {
            return Err(
                "a comma separates arguments here, so it cannot group digits; write the number without commas".into()
            );
        }
        Ok(is_taken)
    }

    fn list_in_brackets(&mut self, commas_separate: bool) -> Result<Vec<Expression>, Cause> {
        self.take('(');
        let outer = std::mem::replace(&mut self.commas_separate, commas_separate);
        let mut values = vec![self.nested(Self::whole)?];
        while commas_separate && self.take_comma()? {
            values.push(self.nested(Self::whole)?);
        }
        self.commas_separate = outer;
        match self.take(')') {
            true => Ok(values),
            false if self.rest.is_empty() => Err("a `(` is not closed".into()),
            false => Err(self.unexpected()),
        }
    }

    fn named(&mut self) -> Result<Expression, Cause> {
        let word = literal::leading_word(self.rest);
        let stem = word.trim_end_matches(|character: char| character.is_ascii_digit());
        self.rest = &self.rest[stem.len()..];
        let name = stem.strip_suffix('_').unwrap_or(stem);
        let indexed = stem.len() < word.len();
        let called = !indexed && self.peek() == Some('(');
        if let Some((function, counts)) = Function::named(name).filter(|_| called) {
            return if function.has_index() { self.series(function) } else { self.call(name, function, counts) };
        } else if let Some(letter) = word.parse().ok().filter(|letter| !called && self.indices.contains(letter)) {
            return Ok(Expression::Index(letter));
        }
        let (sequence, index) = match (name, Sequence::named(name)) {
            ("M", _) if indexed => (Sequence::Mersenne, self.literal()?),
            ("M", _) if called => (Sequence::Mersenne, self.bracketed()?),
            ("R" | "r", _) if indexed => (Sequence::Repunit, self.literal()?),
            ("F", _) if indexed => return Err(FERMAT_OR_FIBONACCI.into()),
            ("F" | "f", _) if called => return Err(FERMAT_OR_FIBONACCI.into()),
            ("P" | "p", _) if called => {
                return Err(
                    "`p` may mean the n-th prime or the partition number; write prime(n) or partitions(n)".into()
                );
            }
            (_, Some(sequence)) if called => (sequence, self.bracketed()?),
            (_, None) if called => {
                return Err(format!(
                    "unknown function `{}`; the functions include factorial, primorial, \
                     binomial, gcd, lcm, fib and nextprime",
                    excerpt(name)
                )
                .into());
            }
            _ => return Err(literal::not_a_number(word)),
        };
        Ok(Expression::Term { sequence, index: index.into() })
    }

    fn series(&mut self, function: Function) -> Result<Expression, Cause> {
        let syntax =
            || format!("expected {}(i, from, to, term), where the index i is a single letter", function.name());
        self.take('(');
        let letter = self.peek().filter(char::is_ascii_alphabetic).ok_or_else(syntax)?;
        self.take(letter);
        let (outer, mut arguments) =
            (std::mem::replace(&mut self.commas_separate, true), vec![Expression::Index(letter)]);
        for is_term in [false, false, true] {
            if !self.take_comma()? {
                return Err(syntax().into());
            }
            self.indices.extend(is_term.then_some(letter));
            arguments.push(self.nested(Self::whole)?);
        }
        self.indices.pop();
        self.commas_separate = outer;
        if self.take(')') { Ok(Expression::Call { function, arguments }) } else { Err(syntax().into()) }
    }

    fn call(&mut self, name: &str, function: Function, counts: &[usize]) -> Result<Expression, Cause> {
        let before = self.rest;
        let mut arguments = self.list_in_brackets(counts != [1])?;
        if !counts.is_empty() && !counts.contains(&arguments.len()) {
            let counts: Vec<String> = counts.iter().map(usize::to_string).collect();
            return Err(format!("wrong number of arguments for `{name}`; expected {}", counts.join(" or ")).into());
        }
        if function != Function::Repeated {
            return Ok(Expression::Call { function, arguments });
        }
        match before[1..before.len() - self.rest.len() - 1].split_once(',') {
            _ if arguments.len() == 1 => {
                Ok(Expression::Term { sequence: Sequence::Repunit, index: arguments.remove(0).into() })
            }
            Some((head, group))
                if head.len() <= 3 && group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit()) =>
            {
                Err("this comma is ambiguous; remove it if it groups digits, or put a space \
                     after it if it separates arguments"
                    .into())
            }
            _ => Ok(Expression::Call { function, arguments }),
        }
    }
}
