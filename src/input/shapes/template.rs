//! The expression in an ABC header, such as `$a*2^$b+1 & $a*2^$b-1`.

use super::fields::trimmed;
use super::pfgw;
use super::shape::TOO_LONG;
use crate::expression::{self, Expression};
use crate::input::chunk::{Chunk, Condition, Kind, Limit, Note};
use crate::input::limits::MAX_TEXT_BYTES;
use crate::input::sieve_rows::{self, Heading};
use xxhash_rust::xxh3::xxh3_64_with_seed;

const LONGEST_TEMPLATE: usize = 1 << 16;
const MOST_EXPRESSIONS: usize = 1000;

#[derive(Default)]
pub struct Template {
    parts: Vec<(String, Kind)>,
    /// Bit 0 stands for `$a`.
    variables: u32,
    /// The variable that groups the rows (`None` for a single group), and the limit, keyed by the template's hash.
    limit: Option<(Option<usize>, Limit)>,
    /// The variables that stand directly before `^`, until one has had its warning.
    bases: Vec<usize>,
}

/// The position of a variable's letter in the alphabet.
pub fn variable_index(name: &str) -> Option<usize> {
    name.bytes().next().filter(u8::is_ascii_alphabetic).map(|letter| usize::from(letter.to_ascii_lowercase() - b'a'))
}

/// How the expression after each operator is reached, as in PFGW's `pfabcfile.cpp`. A chain goes on
/// after a pass. It goes on after a failure only if `|` joined that expression to it, and then not
/// across an `&` unless something has passed. The first expression counts as joined like the second.
fn kinds(operators: &[&str]) -> Vec<Kind> {
    let kind = |index: usize| match (operators[index.saturating_sub(1)], operators[index]) {
        _ if !operators.contains(&"&") => Kind::Expression,
        ("&", _) => Kind::Follower(Condition::LastPassed),
        (_, "&") => Kind::Follower(Condition::AnyPassed),
        _ => Kind::Follower(Condition::Always),
    };
    [Kind::Expression].into_iter().chain((0..operators.len()).map(kind)).collect()
}

/// Whether a value put after this text would run on into the digits of an exponent.
fn ends_in_exponent(text: &str) -> bool {
    let before_digits = text.trim_end_matches(|character: char| character.is_ascii_digit());
    before_digits.len() < text.len() && before_digits.ends_with('^')
}

impl Template {
    pub fn parse(text: &str) -> Result<Self, String> {
        if text.len() > LONGEST_TEMPLATE {
            return Err("too long: the expressions in a header can be at most 64 KiB in total".into());
        }
        let mut template = Self::default();
        let operators: Vec<&str> = text.matches(['|', '&']).collect();
        if operators.len() >= MOST_EXPRESSIONS {
            return Err(format!("a header can have at most {MOST_EXPRESSIONS} expressions"));
        }
        for (expression, kind) in text.split(['|', '&']).map(trimmed).zip(kinds(&operators)) {
            if expression.is_empty() {
                return Err("`&` and `|` need an expression on each side; `&&` and `||` are not supported".into());
            }
            pfgw::respelled(expression)?;
            template.parts.push((expression.into(), kind));
        }
        for after_dollar in text.split('$').skip(1) {
            template.variables |= 1 << variable_index(after_dollar).ok_or("a `$` must be followed by a letter")?;
        }
        let is_base = |piece: &&str| trimmed(&piece[1..]).starts_with('^');
        template.bases = text.split('$').skip(1).filter(is_base).filter_map(variable_index).collect();
        if template.variables == 0 {
            return Err("the header has no variable; write variables as `$a` and `$b`, as in `ABC $a*2^$b+1`".into());
        }
        Ok(template)
    }

    /// Takes `{number_primes,$a,1}` or `{number_comps,$a,1}` from the comment of a header.
    pub fn read_directive(&mut self, header: &str) -> Result<(), String> {
        let Some((_, directive)) = header.split_once("{number_") else { return Ok(()) };
        let words: Vec<&str> = directive.split('}').next().unwrap_or("").splitn(4, ',').map(trimmed).collect();
        let syntax = "expected a directive such as {number_primes,$a,1} or {number_comps,$a,1}";
        let [counted @ ("primes" | "comps"), name, most] = words[..] else { return Err(syntax.into()) };
        let variable = name.strip_prefix('$').filter(|letter| letter.len() == 1).and_then(variable_index);
        let variable = variable.filter(|&variable| self.uses(variable)).ok_or(syntax)?;
        let most = most.parse().ok().filter(|&most| most > 0).ok_or(syntax)?;
        self.set_limit(Some(variable), most, counted == "primes");
        Ok(())
    }

    /// For `--first`, which takes the place of a directive.
    pub fn stop_at_first_prime(&mut self, name: char) -> Result<(), String> {
        let letter = sieve_rows::letter_named(&self.parts[0].0, name).or(self.letters().find(|&letter| letter == name));
        if letter.is_none() && !(name == 'k' && sieve_rows::is_one_sequence(&self.parts[0].0)) {
            return Err(format!("--first {name}: this header has no such variable; use a letter that follows a `$`"));
        }
        self.set_limit(letter.and_then(|letter| variable_index(&letter.to_string())), 1, true);
        Ok(())
    }

    fn letters(&self) -> impl Iterator<Item = char> {
        ('a'..='z').enumerate().filter(|&(variable, _)| self.uses(variable)).map(|(_, letter)| letter)
    }

    /// The header as `search` needs it. `search` requires every expression to be prime.
    pub fn heading(&self, header: &str) -> Result<Heading, String> {
        if self.parts[1..].iter().any(|(_, kind)| *kind != Kind::Follower(Condition::LastPassed)) {
            return Err("`search` needs every expression to be prime, so it supports `&` but not \
                 `|`; use `primality test` for this file"
                .into());
        } else if self.limit.is_some_and(|(_, limit)| limit.most > 1 || !limit.counts_primes) {
            return Err("`search` can stop at the first prime, but not at the limit in this \
                 header; use `primality test` for this file"
                .into());
        }
        let letters: Vec<char> = ('a'..='z').take(self.width()).collect();
        let first = self.limit.and_then(|(variable, _)| Some(letters[variable?]));
        let template = self.parts.iter().map(|(part, _)| &**part).collect::<Vec<_>>().join(" & ");
        Ok(Heading { template, letters, depth: sieve_rows::depth_in(header), first })
    }

    fn set_limit(&mut self, variable: Option<usize>, most: u64, counts_primes: bool) {
        if self.parts.len() > 1 && self.parts[1].1 == Kind::Expression {
            // The limit applies to whole rows, so a row must be one candidate.
            self.parts[1..].iter_mut().for_each(|(_, kind)| *kind = Kind::Follower(Condition::Always));
        }
        let seed = variable.map_or(u64::MAX, |variable| variable as u64);
        let group = self.parts.iter().fold(seed, |seed, (part, _)| xxh3_64_with_seed(part.as_bytes(), seed));
        self.limit = Some((variable, Limit { group, most, counts_primes }));
    }

    /// A tree for each expression that is always tested, if a tree says the same as its text with values
    /// put in. With a limit, most members are never reached, and so there are none.
    pub fn trees(&self) -> impl Iterator<Item = Option<Expression>> {
        self.parts.iter().map(|(part, kind)| {
            let text = pfgw::respelled(part).ok().filter(|_| *kind == Kind::Expression && self.limit.is_none())?;
            expression::parse_template(&text).ok()
        })
    }

    pub fn uses(&self, variable: usize) -> bool {
        self.variables >> variable & 1 == 1
    }

    /// The number of values in a row: up to the last variable that is used.
    pub fn width(&self) -> usize {
        self.variables.ilog2() as usize + 1
    }

    /// Substitution is textual. There must be [`Self::width`] values.
    pub fn fill(&mut self, values: &[impl AsRef<str>], line: u64, chunk: &mut Chunk) {
        if chunk.keep_values(line, &values[..self.width()]) {
            return;
        }
        if self.bases.iter().any(|&base| values[base].as_ref().starts_with('-')) {
            self.bases.clear();
            let advice = "to include the sign in the base, put the variable in brackets, as in ($a)^2";
            chunk.notice(line, &format!("a negative value comes before `^`, where -3^2 means -(3^2); {advice}"));
        }
        let mut budget = MAX_TEXT_BYTES;
        let texts =
            self.parts.iter().map(|(part, _)| substituted(part, values, &mut budget).map_err(|cause| (part, cause)));
        let first = chunk.items.len();
        match texts.collect::<Result<Vec<String>, _>>() {
            Ok(texts) => texts.iter().zip(&self.parts).for_each(|(text, (_, kind))| chunk.push_as(*kind, text, line)),
            Err((part, cause)) => chunk.push_invalid(part, line, &cause),
        }
        if let Some((variable, limit)) = self.limit {
            let limit = variable.map_or(limit, |variable| limit.for_value(values[variable].as_ref()));
            chunk.annotate_from(first, Note::Limit(limit));
        }
    }
}

/// `budget` is the length that the values may still take.
fn substituted(part: &str, values: &[impl AsRef<str>], budget: &mut usize) -> Result<String, String> {
    let mut pieces = part.split('$');
    let mut text: String = pieces.next().into_iter().collect();
    for piece in pieces {
        let value = values[variable_index(piece).expect("parsing checked each variable")].as_ref();
        *budget = budget.checked_sub(value.len()).ok_or(TOO_LONG)?;
        if value.starts_with(|first: char| first.is_ascii_digit()) && ends_in_exponent(&text) {
            return Err(format!(
                "the value of ${} needs a + or - sign; without a sign, PFGW appends its digits \
                 to the exponent, but LLR adds the value",
                &piece[..1]
            ));
        }
        text.extend([value, &piece[1..]]);
    }
    pfgw::respelled(&text)
}
