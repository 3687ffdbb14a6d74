//! What a sieve file says, apart from the text of its candidates.

use crate::expression::is_sign;

/// What the rows below a header have in common.
#[derive(Clone)]
pub struct Heading {
    /// In PFGW's spelling, with `&` between the forms.
    pub template: String,
    /// The letter of each value of a row.
    pub letters: Vec<char>,
    /// The bound on the primes that have been tried.
    pub depth: Option<u64>,
    /// The variable each of whose values stops at its first prime.
    pub first: Option<char>,
}

pub enum SieveLine {
    Heading(Heading),
    Row(Vec<String>),
}

/// The letter in a template that a name means. Where the template has no such letter, `k` means the multiplier and
/// `n` the exponent.
pub fn letter_named(template: &str, name: char) -> Option<char> {
    let letter_after = |text: &str| text.strip_prefix('$')?.chars().next();
    let of_multiplier = |text: &str| letter_after(text).filter(|_| text[2..].starts_with(['*', '.']));
    match name {
        _ if template.contains(&format!("${name}")) => Some(name),
        'k' => of_multiplier(template.trim_start_matches('(')),
        'n' => template.split('^').skip(1).find_map(letter_after),
        _ => None,
    }
}

/// Whether the template has a constant multiplier and one variable, so that all its rows belong to one k.
pub fn is_one_sequence(template: &str) -> bool {
    let Some((_, after)) = template.split_once("^$") else { return false };
    template.matches('$').count() == 1 && after.get(1..).is_some_and(|rest| rest.starts_with(is_sign))
}

/// From a comment such as `// Sieved to 1000000`, as srsieve and its successors write it.
pub fn depth_in(header: &str) -> Option<u64> {
    let (_, rest) = header.split_once("ieved to")?;
    rest.trim_start_matches([' ', ':']).split_whitespace().next()?.parse().ok()
}
