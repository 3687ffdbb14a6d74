//! Numbers on the command line. A long one is evaluated only once the command has its threads and its clock.

use crate::candidate::Candidate;
use crate::cli::console::{Task, complain, with_progress};
use crate::expression::{self, Cause, Expression};
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::deadline;
use crate::runtime::text::excerpt;
use anyhow::{Result, bail};
use clap::builder::TypedValueParser;
use num_bigint::{BigInt, BigUint, Sign};
use std::ffi::OsStr;
use std::sync::Arc;

#[derive(Clone)]
pub struct Typed {
    pub text: String,
    tree: Arc<Expression>,
    /// The value, unless it takes time to find.
    small_value: Option<BigInt>,
}

/// Unlike clap's own, this parser shortens a long argument in its message.
#[derive(Clone)]
pub struct TypedParser;

impl TypedValueParser for TypedParser {
    type Value = Typed;

    fn parse_ref(
        &self,
        command: &clap::Command,
        _: Option<&clap::Arg>,
        argument: &OsStr,
    ) -> Result<Typed, clap::Error> {
        let text = argument.to_string_lossy().trim().to_owned();
        let refuse = |cause| {
            clap::Error::raw(clap::error::ErrorKind::ValueValidation, format!("`{}`: {cause}\n", excerpt(&text)))
                .with_cmd(command)
        };
        let tree = expression::parse(&text).map_err(refuse)?;
        Ok(Typed { small_value: tree.value_if_small().map_err(refuse)?, tree: tree.into(), text })
    }
}

/// With a progress bar if it takes long. `clock` has the deadline, if there is one.
fn large_value(tree: Arc<Expression>, label: &str, clock: &Control) -> Result<BigInt, Cause> {
    let label = format!("evaluating {label}");
    deadline::keep(clock, move |clock| {
        let task = Task { timeout: clock.time_left(), ..Task::new(&label, tree.seconds()) };
        with_progress(task, |control| tree.large_value(control))
    })?
}

/// As [`large_value`], for an expression of any size.
pub fn value_of(tree: &Expression, label: &str, clock: &Control) -> Result<BigInt, Cause> {
    tree.value_if_small()?.map_or_else(|| large_value(tree.clone().into(), label, clock), Ok)
}

impl Typed {
    pub fn label(&self) -> String {
        excerpt(&self.text)
    }

    /// `clock` has the deadline, if there is one.
    pub fn value_within(&self, clock: &Control) -> Result<Stoppable<BigInt>> {
        if let Some(value) = &self.small_value {
            return Ok(Ok(value.clone()));
        }
        match large_value(self.tree.clone(), &self.label(), clock) {
            Ok(value) => Ok(Ok(value)),
            Err(Cause::Stopped(stop)) => Ok(Err(stop)),
            Err(cause) => bail!("`{}`: {cause}", self.label()),
        }
    }

    pub fn value(&self) -> Result<BigInt> {
        Ok(self.value_within(&Control::default())??)
    }

    pub fn candidate_within(&self, clock: &Control) -> Result<Stoppable<Candidate>> {
        Ok(self.value_within(clock)?.map(|value| self.tree.candidate(at_least_zero(value))))
    }

    pub fn natural(&self) -> Result<BigUint> {
        self.value().map(at_least_zero)
    }
}

/// Negative numbers have the same primes around them as 0.
fn at_least_zero(value: BigInt) -> BigUint {
    value.try_into().unwrap_or_default()
}

/// A number, or both ends of a range that is written as `1..100`.
#[derive(Clone)]
struct EndsParser;

impl TypedValueParser for EndsParser {
    type Value = Vec<Typed>;

    fn parse_ref(
        &self,
        command: &clap::Command,
        arg: Option<&clap::Arg>,
        argument: &OsStr,
    ) -> Result<Vec<Typed>, clap::Error> {
        let text = argument.to_string_lossy();
        let ends =
            text.split_once("..").map_or(vec![&*text], |(from, to)| vec![if from.is_empty() { "0" } else { from }, to]);
        if ends.len() == 2 && ends[1].is_empty() {
            let message = format!("the range `{0}` has no end; give one, as in {0}1000\n", excerpt(&text));
            return Err(clap::Error::raw(clap::error::ErrorKind::ValueValidation, message).with_cmd(command));
        }
        ends.into_iter().map(|end| TypedParser.parse_ref(command, arg, end.as_ref())).collect()
    }
}

/// `1-100` is a subtraction, but whoever writes it where a range belongs means `1..100`.
pub fn warn_if_meant_as_range(text: &str, value: &BigInt) {
    let ends = text.trim().split_once('-').filter(|(from, to)| expression::is_number(from) && !to.contains('-'));
    if let Some((from, to)) = ends.filter(|_| value.sign() == Sign::Minus) {
        let [text, from, to, value] = [text, from, to, &value.to_string()].map(|it| excerpt(it.trim()));
        complain(&format!("`{text}` is read as a subtraction, which gives {value}; for a range, write {from}..{to}"));
    }
}

/// The type has a name of its own, since clap would take a `Vec` for a list of arguments.
type Ends = Vec<Typed>;

// A lone number goes in the first field. Clap's own way to make that field optional would refuse `-- -5 10`.
#[derive(clap::Args)]
pub struct Bounds {
    /// The start of the range [default: 0]. You can also write the whole range as FROM..TO
    #[arg(value_name = "FROM", value_parser = EndsParser)]
    first: Option<Ends>,
    /// The end of the range. Both ends are included, and a single number is taken as the end
    #[arg(value_name = "TO", value_parser = TypedParser)]
    second: Option<Typed>,
}

impl Bounds {
    pub fn naturals(&self) -> Result<(BigUint, BigUint)> {
        let ends: Vec<&Typed> = self.first.iter().flatten().chain(&self.second).collect();
        match ends[..] {
            [] => bail!("the range is missing; give TO, or FROM and TO"),
            [to] => {
                let end = to.value()?;
                warn_if_meant_as_range(&to.text, &end);
                Ok((BigUint::ZERO, at_least_zero(end)))
            }
            [from, to] => {
                let ends = [from.value()?, to.value()?];
                if ends[0] > ends[1] {
                    bail!("the range is reversed: {} is above {}", from.label(), to.label());
                }
                Ok(ends.map(at_least_zero).into())
            }
            _ => bail!("the range has three ends; give FROM and TO, or FROM..TO"),
        }
    }
}
