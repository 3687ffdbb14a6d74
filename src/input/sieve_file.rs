//! A sieve file as a family with a table of its members, for `search -f`.
//!
//! Where its headers differ, as those of an ABCD file do in their k, the numbers that differ become variables too.

use super::chunk::Kind;
use super::limits::{MOST_SIEVE_ROWS, TOO_MANY_SIEVE_ROWS};
use super::options::Options;
use super::reader::{Reader, Source};
use super::shapes::fields::{is_signed_integer, trimmed};
use super::shapes::pfgw;
use super::sieve_rows::{self, Heading, SieveLine};
use crate::expression::{Expression, is_sign};
use crate::family::abc_layout::{self, AbcLayout};
use crate::family::members::{Family, MOST_VARIABLES};
use crate::family::notation::{self, Notation, placeholder};
use crate::family::table::Table;
use crate::family::values::{self, Values};
use num_bigint::BigInt;
use num_traits::Signed;
use std::collections::HashMap;

const NO_SIEVE_FILE: &str =
    "this is not a sieve file (ABC, ABCD, ABC2, NewPGen or srsieve); for other files, use `primality test`";

pub struct SieveFile {
    pub family: Family,
    pub notations: Vec<Notation>,
    /// The file's own letter for each variable.
    pub names: Vec<char>,
    pub layout: AbcLayout,
    pub table: Table,
    /// The sieve depth, or 1 if the file does not state it.
    pub depth: u64,
    pub first: Option<usize>,
    pub is_one_sequence: bool,
    template: String,
}

/// The texts of one variable, each kept once.
#[derive(Default, Clone)]
struct Column {
    numbers: HashMap<String, u32>,
    cells: Vec<u32>,
}

impl Column {
    fn number_of(&mut self, text: &str) -> u32 {
        let next = self.numbers.len() as u32;
        self.numbers.get(text).copied().unwrap_or_else(|| *self.numbers.entry(text.into()).or_insert(next))
    }

    /// The values in ascending order, and the position of each cell among them.
    fn sorted(mut self, is_signed: bool) -> Result<(Vec<BigInt>, Vec<u32>), String> {
        let parse = |(text, number): (String, u32)| match is_signed && !text.starts_with(is_sign) {
            true => Err(format!(
                "the value {text} needs a + or - sign, because the header puts it directly after another value"
            )),
            false => Ok((values::value_of(&text)?, number)),
        };
        let mut pairs: Vec<(BigInt, u32)> = self.numbers.into_iter().map(parse).collect::<Result<_, _>>()?;
        pairs.sort_unstable();
        let (mut values, mut positions) = (Vec::new(), vec![0; pairs.len()]);
        for (value, number) in pairs {
            if values.last() != Some(&value) {
                values.push(value);
            }
            positions[number as usize] = values.len() as u32 - 1;
        }
        self.cells.iter_mut().for_each(|cell| *cell = positions[*cell as usize]);
        Ok((values, self.cells))
    }
}

/// The file as it is written.
#[derive(Default)]
struct Content {
    /// Each with the rows before it.
    headings: Vec<(Heading, usize)>,
    columns: Vec<Column>,
    rows: usize,
}

impl Content {
    fn add(&mut self, line: SieveLine) -> Result<(), &'static str> {
        match line {
            SieveLine::Heading(heading) => {
                if self.headings.first().is_some_and(|(first, _)| first.letters != heading.letters) {
                    return Err(
                        "this header has different variables from the first header; use `primality test` for this file",
                    );
                }
                self.columns.resize(heading.letters.len(), Column::default());
                self.headings.push((heading, self.rows));
            }
            SieveLine::Row(_) if self.rows == MOST_SIEVE_ROWS => {
                return Err(TOO_MANY_SIEVE_ROWS);
            }
            SieveLine::Row(values) if !values.iter().all(|value| is_signed_integer(value)) => {
                return Err("`search` needs whole numbers in each row; use `primality test` for this file");
            }
            SieveLine::Row(values) => {
                for (column, value) in self.columns.iter_mut().zip(&values) {
                    let number = column.number_of(value);
                    column.cells.push(number);
                }
                self.rows += 1;
            }
        }
        Ok(())
    }

    /// A column that has one text under each heading.
    fn column_by_heading(&self, texts: &[&str]) -> Column {
        let mut column = Column::default();
        let ends = self.headings.iter().skip(1).map(|&(_, start)| start).chain([self.rows]);
        for (text, end) in texts.iter().zip(ends) {
            let number = column.number_of(text);
            column.cells.resize(end, number);
        }
        column
    }

    /// One template for all the rows, with the letter and the column of each variable as they first appear. With
    /// `stops_each_k`, the multiplier of a single sequence becomes a variable too.
    fn unified(mut self, stops_each_k: bool) -> Result<(String, Vec<char>, Vec<Column>), String> {
        let headings = self.headings.clone();
        let of_headings: Vec<Vec<&str>> = headings.iter().map(|(heading, _)| tokens(&heading.template)).collect();
        let (mut template, mut variables, mut columns) = (String::new(), Vec::<(Vec<&str>, char)>::new(), Vec::new());
        for place in 0..of_headings.iter().map(Vec::len).max().unwrap_or(0) {
            let texts: Vec<&str> = of_headings.iter().map(|tokens| tokens.get(place).copied().unwrap_or("")).collect();
            let is_multiplier =
                place == 0 && is_signed_integer(texts[0]) && matches!(of_headings[0].get(1), Some(&("*" | ".")));
            let is_same = texts.iter().all(|text| *text == texts[0]) && !(stops_each_k && is_multiplier);
            let letter = texts[0].strip_prefix('$').and_then(|rest| rest.to_ascii_lowercase().chars().next());
            if is_same && letter.is_none() {
                template += texts[0];
                continue;
            } else if !is_same && !texts.iter().all(|text| is_signed_integer(text)) {
                return Err(
                    "`search` needs headers that differ only in their numbers; use `primality test` for this file"
                        .into(),
                );
            }
            let known = variables.iter().position(|(known, name)| *known == texts || Some(*name) == letter);
            template += &placeholder(known.unwrap_or(variables.len()).min(MOST_VARIABLES));
            if known.is_none() {
                let letters = &headings[0].0.letters;
                columns.push(match letters.iter().position(|&own| Some(own) == letter) {
                    Some(index) => std::mem::take(&mut self.columns[index]),
                    None => self.column_by_heading(&texts),
                });
                let usual = if texts[0].starts_with(is_sign) { 'c' } else { 'k' };
                let is_free = |name: &char| !letters.contains(name) && variables.iter().all(|(_, taken)| taken != name);
                variables.push((texts, letter.or([usual].into_iter().chain('A'..='Z').find(is_free)).unwrap_or('?')));
            }
        }
        if variables.len() > MOST_VARIABLES {
            return Err(format!("a search can have at most {MOST_VARIABLES} variables"));
        }
        Ok((template, variables.into_iter().map(|(_, name)| name).collect(), columns))
    }
}

/// The variables, the numbers and the other characters. A number that is a term by itself has its sign.
fn tokens(template: &str) -> Vec<&str> {
    let (mut tokens, mut at) = (Vec::new(), 0);
    while let Some(first) = template[at..].chars().next() {
        let after_first = at + first.len_utf8();
        let after_digits =
            template.len() - template[after_first..].trim_start_matches(|it: char| it.is_ascii_digit()).len();
        let is_term = notation::ends_in_operand(&template[..at]) && notation::ends_term(&template[after_digits..]);
        let end = match first {
            '$' => template.ceil_char_boundary(after_first + 1),
            '0'..='9' | '!' => after_digits,
            '+' | '-' if is_term => after_digits,
            _ => after_first,
        };
        tokens.push(&template[at..end]);
        at = end;
    }
    tokens
}

fn content_of(source: Source, notify: fn(&str)) -> Result<(Content, String), String> {
    let mut reader = Reader::new(vec![source], Options { keeps_values: true, ..Options::without_flags() });
    let (mut content, mut name) = (Content::default(), String::new());
    while let Some(mut chunk) = reader.next_chunk() {
        name = chunk.file_name().unwrap_or_default().into();
        for (line, sieve_line) in std::mem::take(&mut chunk.sieve_lines) {
            content.add(sieve_line).map_err(|cause| format!("{}: {cause}", chunk.place(line)))?;
        }
        match chunk.items.iter().find(|item| item.kind != Kind::SieveRow).map(|item| (item, item.kind)) {
            Some((item, Kind::Invalid(cause))) => return Err(chunk.about(item, chunk.cause(cause))),
            Some(_) => return Err(format!("{name}: {NO_SIEVE_FILE}")),
            None => chunk.pass_on_messages(notify)?,
        }
    }
    Ok((content, name))
}

impl SieveFile {
    /// `first` is the variable that the search stops at its first prime.
    pub fn read(source: Source, first: Option<char>, notify: fn(&str)) -> Result<Self, String> {
        let (content, name) = content_of(source, notify)?;
        Self::of_content(content, first == Some('k')).map_err(|cause| format!("{name}: {cause}"))
    }

    fn of_content(content: Content, stops_each_k: bool) -> Result<Self, String> {
        let Heading { first, depth, .. } = content.headings.first().ok_or(NO_SIEVE_FILE)?.0;
        let least_depth = content.headings.iter().filter_map(|(heading, _)| heading.depth).min();
        let is_one_sequence =
            content.headings.iter().all(|(heading, _)| sieve_rows::is_one_sequence(&heading.template));
        let (template, names, columns) = content.unified(stops_each_k && is_one_sequence)?;
        let form = |part: &str| Ok(Notation::of_template(pfgw::respelled(trimmed(part))?)?);
        let (forms, notations): (Vec<Expression>, _) = template.split('&').map(form).collect::<Result<_, String>>()?;
        let (mut variables, mut cells) = (Vec::new(), Vec::new());
        for (variable, column) in columns.into_iter().enumerate() {
            let (values, positions) = column.sorted(abc_layout::is_signed_in(&template, variable))?;
            let binds_tightly = |after: &str| after.trim_start().starts_with(['^', '!', '#']);
            if values.first().is_some_and(Signed::is_negative)
                && template.split(&placeholder(variable)).skip(1).any(binds_tightly)
            {
                return Err(
                    "a negative value comes before `^`, `!` or `#`; put its variable in brackets, as in ($a)^2".into(),
                );
            }
            variables.push(Values::List(values));
            cells.push(positions);
        }
        Ok(Self {
            family: Family { forms, variables },
            notations,
            layout: AbcLayout::of_template(template.clone(), names.len()),
            table: Table::of_columns(cells),
            depth: depth.and(least_depth).unwrap_or(1).max(1),
            first: names.iter().position(|&name| Some(name) == first),
            names,
            is_one_sequence,
            template,
        })
    }

    /// The names `k` and `n`, each with its variable, where the template has such a multiplier or exponent.
    pub fn usual_names(&self) -> Vec<(char, usize)> {
        // The template uses only the letters `a` to `j`, so it cannot contain `$k` or `$n`.
        let variable =
            |name: char| Some((name, sieve_rows::letter_named(&self.template, name)? as usize - 'a' as usize));
        ['k', 'n'].into_iter().filter_map(variable).collect()
    }
}
