//! What documents and consoles put around numbers: bullets, fences, prompts and the labels of results.

use super::fields::{is_digits, trimmed};
use crate::expression::{self, is_blank};
use crate::input::skip::Skip;

/// Text after one of these prompts was typed at a console, and is not a result.
const PROMPTS: [&str; 9] = ["? ", "gp > ", ">>> ", "In[", "In [", "sage: ", "julia> ", "$ ", "> "];
const VECTORS: [&str; 4] = ["c(", "array(", "np.array(", "numpy.array("];

/// The reason to pass over a line that is all markup, or a prompt.
pub fn of_whole_line(text: &str) -> Option<Skip> {
    if text.starts_with(|first: char| first.is_ascii_digit()) {
        return None;
    }
    let is_rule = text.len() >= 3 && text.contains(['-', '=']) && text.chars().all(|it| "-=+|: ".contains(it));
    let language = text.strip_prefix("```").or(text.strip_prefix("~~~"));
    let is_fence = language.is_some_and(|name| name.chars().all(char::is_alphabetic));
    let is_quoted_number = text.strip_prefix("> ").is_some_and(expression::is_number);
    let is_prompt = !is_quoted_number && PROMPTS.iter().any(|prompt| text.starts_with(prompt));
    (is_rule || is_fence).then_some(Skip::Markup).or(is_prompt.then_some(Skip::Words))
}

/// Without the marks of Markdown's code and bold type around it.
pub fn without_emphasis(text: &str) -> &str {
    if !text.starts_with(['*', '`']) {
        return text;
    }
    ["**", "`"]
        .iter()
        .fold(text, |text, mark| text.strip_prefix(mark).and_then(|it| it.strip_suffix(mark)).unwrap_or(text))
}

/// `%3`, `Out[4]`, `ans`, and the `PRP19` and `C20` by which factoring programs give a length.
fn is_result_name(name: &str) -> bool {
    let numbered = |start: &str| name.strip_prefix(start).is_some_and(|rest| is_digits(rest.trim_end_matches(']')));
    name == "ans" || ["%", "Out[", "PRP", "prp", "C"].into_iter().any(numbered)
}

/// The value in `%3 = 97`, or the list in `primes = [2, 3]`, `x <- c(2, 3)` and R's `[1] 2 3`.
fn without_label(text: &str) -> &str {
    if text.starts_with(char::is_numeric) {
        return text;
    }
    let is_name = |name: &str| name.chars().all(|character| character.is_alphanumeric() || "_% ".contains(character));
    let assigned = ["=", "<-", ":"].into_iter().find_map(|sign| {
        let (name, value) = text.split_once(sign).map(|(name, value)| (trimmed(name), trimmed(value)))?;
        let is_list = value.starts_with(['[', '{']) || VECTORS.iter().any(|start| value.starts_with(start));
        let is_named_list = is_list && is_name(name);
        (is_result_name(name) || is_named_list).then_some(value)
    });
    let printed = text.strip_prefix('[').and_then(|rest| rest.split_once("] "));
    let printed = printed.filter(|(index, list)| is_digits(index) && !list.contains('['));
    assigned.or(printed.map(|(_, list)| trimmed(list))).unwrap_or(text)
}

#[derive(Default)]
pub struct Markup {
    last_list_number: u64,
    has_indices: bool,
    /// Whether a `c(` or `array(` has yet to close.
    in_vector: bool,
}

pub struct Unmarked<'a> {
    pub text: &'a str,
    /// Whether its bullet could also be an operator.
    pub has_sign_as_bullet: bool,
    /// A list number that does not follow from the last.
    pub stray_number: Option<&'a str>,
}

impl Markup {
    pub fn strip<'a>(&mut self, text: &'a str) -> Unmarked<'a> {
        let mut unmarked = Unmarked { text, has_sign_as_bullet: false, stray_number: None };
        if let Some((marker, rest)) = text.split_once(is_blank) {
            let number = marker.strip_suffix(['.', ')']).filter(|it| is_digits(it) && it.len() < 10);
            // In `7. 11. 13.` each number has a full stop.
            let number = number.filter(|_| !rest.contains(". ")).and_then(|digits| digits.parse::<u64>().ok());
            if let Some(number) = number {
                let last = std::mem::replace(&mut self.last_list_number, number);
                unmarked.stray_number = (number > 1 && number != last + 1).then_some(marker);
            }
            unmarked.has_sign_as_bullet = matches!(marker, "-" | "*" | "+" | "–");
            if number.is_some() || unmarked.has_sign_as_bullet || matches!(marker, "•" | ">") {
                unmarked.text = trimmed(rest);
            }
        }
        // R starts its indices at 1.
        let index = unmarked.text.strip_prefix('[').and_then(|rest| rest.split_once("] ")).map(|(index, _)| index);
        if let Some(index) = index.filter(|index| is_digits(index) && without_label(unmarked.text) != unmarked.text)
            && !std::mem::replace(&mut self.has_indices, true)
            && index != "1"
        {
            unmarked.stray_number = Some(index);
        }
        unmarked.text = self.without_vector(without_label(without_emphasis(unmarked.text)));
        unmarked
    }

    /// `c(5, 2)` is left to be a binomial coefficient.
    fn without_vector<'a>(&mut self, text: &'a str) -> &'a str {
        let members =
            VECTORS.iter().find_map(|start| text.strip_prefix(start)).filter(|_| !expression::is_number(text));
        let was_in_vector = self.in_vector;
        if members.is_none() && !was_in_vector {
            return text;
        }
        let members = members.unwrap_or(text);
        self.in_vector = members.matches(')').count() <= members.matches('(').count();
        match members.strip_suffix(')') {
            _ if self.in_vector => members,
            Some(members) => {
                members.rsplit_once("dtype=").filter(|(_, name)| !name.contains([',', ' '])).map_or(members, |it| it.0)
            }
            None => text,
        }
    }
}
