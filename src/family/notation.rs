//! Forms as they are typed, with one-letter variables.

use crate::expression::{self, Cause, Expression, is_blank};
use num_bigint::BigInt;
use num_traits::Signed;

#[derive(Clone)]
pub struct Notation {
    /// As typed, with `$a` for the first variable, `$b` for the second and so on. One that directly follows an
    /// operand, as in `2^$a$b`, is a term with its sign.
    template: String,
}

pub fn placeholder(variable: usize) -> String {
    format!("${}", char::from(b'a' + variable as u8))
}

/// The tree has the index of each name as its variable.
pub fn parse(text: &str, names: &[char]) -> Result<(Expression, Notation), Cause> {
    let text = expression::respelled(text.trim())?;
    if text.contains('$') {
        return Err("write each variable as a single letter, with no `$`".into());
    }
    let is_in_word = |character: char| character.is_ascii_alphanumeric() || character == '_';
    let mut template = String::new();
    let mut rest = &*text;
    // The index letters of sums and products, and whether the next word names an index.
    let (mut indices, mut names_index) = (Vec::new(), false);
    while let Some(start) = rest.find(is_in_word) {
        template.push_str(&rest[..start]);
        let length = rest[start..].find(|character| !is_in_word(character)).unwrap_or(rest.len() - start);
        let word;
        (word, rest) = rest[start..].split_at(length);
        let is_called = rest.trim_start().starts_with('(');
        if std::mem::replace(&mut names_index, is_called && expression::has_index(word)) {
            if word.parse().is_ok_and(|letter| names.contains(&letter)) {
                return Err(format!(
                    "`{word}` is a variable of the search; use another letter for the index of the sum or product"
                )
                .into());
            }
            indices.push(word);
        }
        template.push_str(&if indices.contains(&word) { word.into() } else { read_word(word, is_called, names)? });
    }
    template.push_str(rest);
    let tree = expression::parse_template(&template).map_err(|cause| with_names(&cause.to_string(), names))?;
    Ok((tree, Notation { template }))
}

fn read_word(word: &str, is_called: bool, names: &[char]) -> Result<String, Cause> {
    let variable = |letter: &str| names.iter().position(|&name| letter.len() == 1 && letter.starts_with(name));
    let after_digits = word.trim_start_matches(|character: char| character.is_ascii_digit());
    match variable(after_digits) {
        _ if is_called && expression::is_function(word) => Ok(word.into()),
        Some(index) if after_digits == word => Ok(placeholder(index)),
        Some(_) => Err(format!("`{word}` needs a `*` between the number and the variable").into()),
        None if word.len() == 1 && after_digits == word && !is_called => {
            Err(format!("the variable `{word}` has no values; give them as in --for {word}=1..100").into())
        }
        None => Ok(word.into()),
    }
}

fn with_names(text: &str, names: &[char]) -> String {
    let renamed = |text: String, (index, name): (usize, &char)| text.replace(&placeholder(index), &name.to_string());
    names.iter().enumerate().fold(text.into(), renamed)
}

/// Whether a value put after this text would need a sign to part it from what is there.
pub fn ends_in_operand(text: &str) -> bool {
    text.trim_end().ends_with(|last: char| last.is_ascii_alphanumeric() || ")!#".contains(last))
}

/// Whether a value that is followed by this text ends its term.
pub fn ends_term(after: &str) -> bool {
    after.trim_start().chars().next().is_none_or(|next| "+-),&".contains(next))
}

/// Makes each `+$c` that is a whole term `$c`, for the chosen variables.
pub fn with_signed_terms(template: &str, is_chosen: impl Fn(usize) -> bool) -> String {
    let mut pieces = template.split("+$");
    let mut text: String = pieces.next().into_iter().collect();
    for piece in pieces {
        let is_signed = is_chosen(variable_of(piece)) && ends_in_operand(&text) && ends_term(&piece[1..]);
        text.extend([if is_signed { "$" } else { "+$" }, piece]);
    }
    text
}

/// For the text after a `$`.
pub fn variable_of(piece: &str) -> usize {
    usize::from(piece.as_bytes()[0] - b'a')
}

impl Notation {
    /// For a template in which a variable may be a term with its sign.
    pub fn of_template(template: String) -> Result<(Expression, Self), Cause> {
        let mut pieces = template.split('$');
        let mut text: String = pieces.next().into_iter().collect();
        for piece in pieces {
            text.extend([if ends_in_operand(&text) { "+$" } else { "$" }, piece]);
        }
        Ok((expression::parse_template(&text)?, Self { template }))
    }

    /// As sieving programs write a member: with no blanks, one sign for an added term, and a multiplier even if it
    /// is 1.
    pub fn for_factors(&self) -> Self {
        let template = with_signed_terms(&self.template.replace(is_blank, "").replace(',', ", "), |_| true);
        let after_base = template.trim_start_matches(|character: char| character.is_ascii_digit());
        let lacks_multiplier = after_base.starts_with("^$") && !after_base.contains(['*', '/']);
        Self { template: if lacks_multiplier { format!("1*{template}") } else { template } }
    }

    /// The form with the values put in.
    pub fn text(&self, values: &[BigInt]) -> String {
        let mut pieces = self.template.split('$');
        let mut text: String = pieces.next().into_iter().collect();
        for piece in pieces {
            let value = &values[variable_of(piece)];
            text.push_str(&match value.is_negative() {
                _ if ends_in_operand(&text) => format!("{value:+}"),
                true => format!("({value})"),
                false => value.to_string(),
            });
            text.push_str(&piece[1..]);
        }
        text
    }

    /// The variables, each time that one appears.
    pub fn variables(&self) -> impl Iterator<Item = usize> {
        self.template.split('$').skip(1).map(variable_of)
    }
}

/// The value that makes a form this sequence, when it is put in for one variable.
pub fn value_in_sequence<'a>(form: &Expression, variable: usize, sequence: &'a Expression) -> Option<&'a Expression> {
    let found = first_difference(form, sequence)?;
    let mut values: Vec<Expression> = (0..=variable).map(Expression::Variable).collect();
    values[variable] = found.clone();
    (form.with_values(&values) == *sequence).then_some(found)
}

fn first_difference<'a>(form: &Expression, sequence: &'a Expression) -> Option<&'a Expression> {
    match form {
        _ if form == sequence => None,
        Expression::Variable(_) => Some(sequence),
        _ => form.parts().into_iter().zip(sequence.parts()).find_map(|(form, part)| first_difference(form, part)),
    }
}
