//! Forms as they are typed, with one-letter variables.

use crate::expression::{self, Cause, Expression};
use num_bigint::BigInt;
use num_traits::Signed;

#[derive(Clone)]
pub struct Notation {
    /// As typed, with `$a` for the first variable, `$b` for the second and so on.
    template: String,
}

fn placeholder(variable: usize) -> String {
    format!("${}", char::from(b'a' + variable as u8))
}

/// The tree has the index of each name as its variable.
pub fn parse(text: &str, names: &[char]) -> Result<(Expression, Notation), Cause> {
    let text = expression::respelled(text.trim())?;
    if text.contains('$') {
        return Err("a variable is one letter, with no `$`".into());
    }
    let is_in_word = |character: char| character.is_ascii_alphanumeric() || character == '_';
    let mut template = String::new();
    let mut rest = &*text;
    while let Some(start) = rest.find(is_in_word) {
        template.push_str(&rest[..start]);
        let length = rest[start..].find(|character| !is_in_word(character)).unwrap_or(rest.len() - start);
        let word;
        (word, rest) = rest[start..].split_at(length);
        let is_called = rest.trim_start().starts_with('(');
        template.push_str(&read_word(word, is_called, names)?);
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
        Some(_) => Err(format!("`{word}` needs a `*`").into()),
        None if word.len() == 1 && after_digits == word && !is_called => {
            Err(format!("`{word}` has no values; give them as in --for {word}=1..100").into())
        }
        None => Ok(word.into()),
    }
}

fn with_names(text: &str, names: &[char]) -> String {
    let renamed = |text: String, (index, name): (usize, &char)| text.replace(&placeholder(index), &name.to_string());
    names.iter().enumerate().fold(text.into(), renamed)
}

impl Notation {
    /// The form with the values put in.
    pub fn text(&self, values: &[BigInt]) -> String {
        let mut pieces = self.template.split('$');
        let mut text: String = pieces.next().into_iter().collect();
        for piece in pieces {
            let value = &values[usize::from(piece.as_bytes()[0] - b'a')];
            text.push_str(&if value.is_negative() { format!("({value})") } else { value.to_string() });
            text.push_str(&piece[1..]);
        }
        text
    }

    /// The variables, each time that one appears.
    pub fn variables(&self) -> impl Iterator<Item = usize> {
        self.template.split('$').skip(1).map(|piece| usize::from(piece.as_bytes()[0] - b'a'))
    }
}
