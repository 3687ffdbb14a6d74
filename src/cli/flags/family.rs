//! What `search` goes through: forms with ranges, or a sieve file.

use super::typed;
use crate::cli::console::complain;
use crate::expression::Expression;
use crate::family::abc_layout::AbcLayout;
use crate::family::constants::with_constants_evaluated;
use crate::family::members::{Family, MOST_VARIABLES};
use crate::family::notation::{self, Notation};
use crate::family::table::Table;
use crate::family::values::Values;
use crate::input::sieve_file::SieveFile;
use crate::input::{Source, value_list};
use crate::runtime::control::Control;
use crate::runtime::text::excerpt;
use anyhow::{Result, anyhow, bail};
use std::path::{Path, PathBuf};
use std::time::Duration;
use xxhash_rust::xxh3::Xxh3Default;

#[derive(clap::Args)]
pub struct FamilyFlags {
    /// An expression with one-letter variables. With several expressions, all of them must be prime
    #[arg(value_name = "EXPRESSION", required_unless_present = "file")]
    forms: Vec<String>,
    /// The values of a variable, such as n=1..100
    ///
    /// A range may have a step (k=3..999:6) or no end (n=100..). You can also give the primes in a range
    /// (p=primes:2..100), a list (k=3,5,9) or a file (k=@FILE). The variable of the last --for changes fastest.
    #[arg(long = "for", value_name = "V=RANGE", required_unless_present = "file")]
    ranges: Vec<String>,
    /// Read the candidates from a sieve file, instead of giving expressions and ranges
    #[arg(short, long, value_name = "FILE", conflicts_with_all = ["forms", "ranges"])]
    file: Option<PathBuf>,
}

pub struct Members {
    pub family: Family,
    /// Its forms before their constants were evaluated.
    pub typed_forms: Vec<Expression>,
    pub notations: Vec<Notation>,
    pub names: Vec<char>,
    /// Alternative names for the variables, each with the index of its variable.
    other_names: Vec<(char, usize)>,
    pub layout: AbcLayout,
    /// The variables whose ranges have no end.
    pub endless: Vec<usize>,
    /// From a sieve file: its rows, its sieve depth, and the variable whose values each stop at their first prime.
    pub table: Option<Table>,
    pub depth: u64,
    pub first: Option<usize>,
    pub is_one_sequence: bool,
}

fn source_of(path: &Path) -> Source {
    if path == Path::new("-") { Source::StandardInput } else { Source::File(path.into()) }
}

fn file_in(range: &str) -> Option<Source> {
    range.trim_start().strip_prefix('@').map(|path| source_of(path.as_ref()))
}

/// The name and the text of the values.
fn variable(text: &str) -> Result<(char, &str)> {
    let refusal = |cause: &str| anyhow!("--for {}: {cause}", excerpt(text));
    let (name, range) =
        text.split_once('=').ok_or_else(|| refusal("expected a variable and its range, as in n=1..100"))?;
    let name = name.trim().parse().ok().filter(char::is_ascii_alphabetic);
    Ok((name.ok_or_else(|| refusal("the name of a variable must be one letter"))?, range))
}

impl FamilyFlags {
    /// The forms, and then the files.
    pub fn sources(&self) -> Vec<Source> {
        let forms =
            self.forms.iter().zip(1..).map(|(text, position)| Source::Argument { text: text.clone(), position });
        let of_ranges = self.ranges.iter().filter_map(|text| file_in(text.split_once('=')?.1));
        forms.chain(of_ranges).chain(self.file.as_deref().map(source_of)).collect()
    }

    /// The settings to store in a checkpoint. A stream cannot be hashed itself, so its candidates are hashed.
    pub fn settings(&self, members: &Members) -> [(&'static str, Option<String>); 2] {
        let has_stream = self.sources().iter().any(|source| source.size().is_none());
        let digest = has_stream.then(|| format!("{:016x}", members.digest()));
        [("for", self.file.is_none().then(|| self.ranges.join(" "))), ("file", digest)]
    }

    /// `first` is the variable of `--first`. The timeout holds for each constant.
    pub fn members(&self, first: Option<char>, timeout: Option<Duration>) -> Result<Members> {
        let mut members = self.file.as_deref().map_or_else(|| self.of_ranges(), |path| of_file(path, first))?;
        let evaluate =
            |constant: &Expression| typed::value_of(constant, "a constant", &Control::new(timeout, None)).ok();
        members.family.forms =
            members.typed_forms.iter().map(|form| with_constants_evaluated(form, &evaluate)).collect();
        if !members.endless.is_empty() {
            members.family.end_within_limits(&members.endless);
        }
        if let Some((values, form, cause)) = members.family.oversized_corner() {
            bail!("`{}`: {cause}", excerpt(&members.notations[form].text(&values)));
        }
        Ok(members)
    }

    fn of_ranges(&self) -> Result<Members> {
        if self.ranges.len() > MOST_VARIABLES {
            bail!("a search may have at most {MOST_VARIABLES} variables");
        }
        let (names, ranges): (Vec<char>, Vec<&str>) =
            self.ranges.iter().map(|it| variable(it)).collect::<Result<_>>()?;
        let parse = |text: &String| {
            notation::parse(text, &names).map_err(|cause| anyhow!("`{}`: {cause}", excerpt(text.trim())))
        };
        let (forms, notations): (Vec<Expression>, Vec<Notation>) =
            self.forms.iter().map(parse).collect::<Result<_>>()?;
        for (index, name) in names.iter().enumerate() {
            if names[..index].contains(name) {
                bail!("`{name}` has two ranges; give --for only once for each variable");
            } else if !notations.iter().flat_map(Notation::variables).any(|variable| variable == index) {
                bail!("`{name}` has a range, but no expression uses it");
            }
        }
        if let Some((text, _)) = self.forms.iter().zip(&forms).find(|(_, form)| !form.has_variable()) {
            bail!(
                "`{}` has no variable; if it is part of a longer expression, put the whole expression in quotes",
                excerpt(text.trim())
            );
        }
        let values = |(index, range): (usize, &&str)| match file_in(range) {
            Some(source) => value_list::read_values(source, index, &forms, &names, complain).map(Values::List),
            None => Values::parse(range).map_err(|cause| format!("--for {}: {cause}", excerpt(&self.ranges[index]))),
        };
        let variables: Vec<Values> =
            ranges.iter().enumerate().map(values).collect::<Result<_, _>>().map_err(|cause| anyhow!(cause))?;
        for (range, values) in ranges.iter().zip(&variables) {
            if let (None, Values::List(list)) = (file_in(range), values)
                && let [value] = &list[..]
            {
                typed::warn_if_meant_as_range(range, value);
            }
        }
        let is_endless = |&index: &usize| file_in(ranges[index]).is_none() && Values::has_no_end(ranges[index]);
        let (family, endless) = (Family { forms, variables }, (0..ranges.len()).filter(is_endless).collect::<Vec<_>>());
        let layout = AbcLayout::of_family(&family, &notations);
        Ok(Members {
            typed_forms: family.forms.clone(),
            family,
            notations,
            names,
            other_names: Vec::new(),
            layout,
            endless,
            table: None,
            depth: 1,
            first: None,
            is_one_sequence: false,
        })
    }
}

fn of_file(path: &Path, first: Option<char>) -> Result<Members> {
    let file = SieveFile::read(source_of(path), first, complain).map_err(|cause| anyhow!(cause))?;
    let other_names = file.usual_names();
    let SieveFile { family, notations, names, layout, table, depth, first, is_one_sequence, .. } = file;
    Ok(Members {
        typed_forms: family.forms.clone(),
        family,
        notations,
        names,
        other_names,
        layout,
        endless: Vec::new(),
        table: Some(table),
        depth,
        first,
        is_one_sequence,
    })
}

impl Members {
    pub fn variable_named(&self, name: char) -> Option<usize> {
        let other = || self.other_names.iter().find(|(other, _)| *other == name).map(|&(_, variable)| variable);
        self.names.iter().position(|&known| known == name).or_else(other)
    }

    fn digest(&self) -> u64 {
        let mut hasher = Xxh3Default::new();
        hasher.update(self.layout.header(self.first, self.depth).as_bytes());
        for (variable, values) in self.family.variables.iter().enumerate() {
            if let Values::List(values) = values {
                values.iter().for_each(|value| hasher.update(format!("{value} ").as_bytes()));
            }
            if let Some(table) = &self.table {
                (0..table.rows()).for_each(|row| hasher.update(&table.position(variable, row).to_le_bytes()));
            }
        }
        hasher.digest()
    }
}
