//! Tells prose, which may be skipped, from lines that could hold a number or announce a format.

use super::fields::{is_digits, trimmed};
use super::tokens;
use crate::expression::{self, is_blank};

/// A number this long is never part of a title, unless it is round.
const LONG_DIGITS: usize = 10;
/// A line that starts with this many words is a sentence, and may mention any short number.
const SENTENCE_WORDS: usize = 3;
/// A number after one of these counts or bounds something, as in `Table 17` or `Primes to 7919`.
const BEFORE_TITLE_NUMBERS: [&str; 18] = [
    "table", "page", "list", "part", "version", "sheet", "chapter", "section", "figure", "rfc", "top", "first", "to",
    "from", "below", "under", "above", "than",
];

#[derive(Clone, Copy, PartialEq)]
enum Class {
    /// `primes`, `1024-bit`, `Sheet1`, `1,000th`
    Word,
    /// `n`
    Letter,
    /// `2024-01-05`, `12:30`, `2.1`
    Date,
    /// `1,000`, `10^6`
    Round,
    /// `7`, `2024`
    DigitOrYear,
    /// `91`, `2^n-1`, `foo(21)`
    Formula,
    /// `1000000007`, `B10B8F96`
    Long,
}

/// The text between blanks and punctuation. `1,000` and `12:30` stay whole.
fn pieces(text: &str) -> impl Iterator<Item = &str> {
    let has_digit_at = move |at: usize| text.as_bytes().get(at).is_some_and(u8::is_ascii_digit);
    let divides = move |&(at, character): &(usize, char)| match character {
        ',' => !(at > 0 && (at - 1..=at + 3).filter(|&it| it != at).all(has_digit_at) && !has_digit_at(at + 4)),
        ':' => !(at > 0 && has_digit_at(at - 1) && has_digit_at(at + 1)),
        _ => is_blank(character) || matches!(character, ';' | '='),
    };
    let mut start = 0;
    let pieces = text.char_indices().filter(divides).chain([(text.len(), ' ')]).map(move |(at, divider)| {
        let piece = &text[start..at];
        start = at + divider.len_utf8();
        piece.trim_matches(|character: char| !character.is_alphanumeric())
    });
    pieces.filter(|piece| !piece.is_empty())
}

fn classify(piece: &str) -> Class {
    let has_digit = piece.contains(char::is_numeric);
    let ungrouped = piece.replace(',', "");
    let is_ordinal =
        ["st", "nd", "rd", "th"].iter().any(|ending| ungrouped.strip_suffix(ending).is_some_and(is_digits));
    let is_hex = piece.len() >= 8 && piece.bytes().all(|byte| byte.is_ascii_hexdigit()) && !is_digits(piece);
    if is_ordinal {
        Class::Word
    } else if is_digits(&ungrouped) && ungrouped.ends_with("00")
        || piece == "10"
        || piece.strip_prefix("10^").is_some_and(is_digits)
    {
        Class::Round
    } else if is_hex
        || piece.starts_with("0x")
        || ungrouped.split(|it: char| !it.is_ascii_digit()).any(|run| run.len() >= LONG_DIGITS)
    {
        Class::Long
    } else if matches!(piece.parse(), Ok(0..=9 | 1900..=2099)) {
        Class::DigitOrYear
    } else if !has_digit && piece.len() == 1 {
        Class::Letter
    } else if !has_digit && !piece.contains(['^', '*']) || is_word_with_digits(piece) {
        Class::Word
    } else if is_date(piece) {
        Class::Date
    } else {
        Class::Formula
    }
}

/// `Sheet1`, `1024-bit`, `b000040.txt` and `n1`, but not `97abc`, `fib83` or `P91`.
fn is_word_with_digits(piece: &str) -> bool {
    let is_plain = piece.chars().all(|character| character.is_alphanumeric() || "-_./'’@".contains(character));
    let is_word = |run: &str| run.chars().filter(|it| it.is_alphabetic()).count() >= 3 || run.len() == 2;
    let is_name = |run: &str| {
        run.starts_with(char::is_alphabetic) && !expression::is_function(run.trim_end_matches(char::is_numeric))
    };
    is_plain && !expression::is_number(piece) && piece.split(['-', '.', '/']).any(|run| is_word(run) && is_name(run))
}

fn is_date(piece: &str) -> bool {
    let mut parts = piece.split(['-', '/', ':', '.', 'T']);
    let is_short = |part: &str| is_digits(part.trim_end_matches('Z')) && part.len() <= 4;
    (parts.clone().count() > 2 || piece.contains([':', '.'])) && parts.all(is_short)
}

/// `$a`, as in the header of an ABC file.
fn has_template_variable(text: &str) -> bool {
    text.split('$').skip(1).any(|after| after.starts_with(|first: char| first.is_ascii_lowercase()))
}

/// The `n` of `4*5^n+1`.
fn has_free_variable(text: &str) -> bool {
    let is_operator = |byte: u8| b"^*".contains(&byte);
    let is_operand = |byte: u8| byte.is_ascii_alphanumeric() || b"(_".contains(&byte);
    format!(" {text} ").as_bytes().array_windows().any(|&[before, letter, after]| {
        letter.is_ascii_alphabetic()
            && !before.is_ascii_alphanumeric()
            && !is_operand(after)
            && (is_operator(before) || is_operator(after))
    })
}

/// `Primes to 1,000` and `=====` are prose. `R(21)`, `p = 91` and `check 91` are not.
pub fn is_prose(text: &str) -> bool {
    use Class::*;
    // A line with more pieces than this is not a title, so the rest need not be collected.
    let pieces: Vec<&str> = pieces(text).take(10_000).collect();
    let classes: Vec<Class> = pieces.iter().map(|piece| classify(piece)).collect();
    let is_number = |class: &Class| matches!(class, Round | DigitOrYear | Formula);
    let numbers = classes.iter().filter(|class| is_number(class)).count();
    let words = classes.iter().filter(|&&class| class == Word).count();
    let is_fields = text.contains(':') && !text.contains(is_blank) && text.contains(char::is_numeric);
    if classes.contains(&Long)
        || is_fields
        || has_template_variable(text)
        || pieces.len() == 10_000
        || is_list_of_calls(text)
    {
        return false;
    }
    if numbers == 0 || words == 0 {
        return words > 0 || !text.contains(char::is_numeric) && numbers == 0;
    }
    let is_title_number = |index: usize| {
        let follows_title_word =
            index > 0 && BEFORE_TITLE_NUMBERS.iter().any(|word| word.eq_ignore_ascii_case(pieces[index - 1]));
        follows_title_word
            || classes[index] == Round
            || classes[index] == DigitOrYear && text.starts_with(char::is_uppercase)
    };
    let assigns = |sign: char| {
        text.rsplit_once(sign).is_some_and(|(_, value)| expression::is_number(trimmed(value).trim_end_matches(';')))
    };
    let ends_in_time = classes.last() == Some(&Date);
    if assigns('=') || assigns(':') && !ends_in_time {
        return is_title_number(classes.len() - 1) && (words >= SENTENCE_WORDS || !assigns('='));
    }
    let ends_in_list = classes.iter().rev().take_while(|class| is_number(class)).count() >= 3 && !text.contains('^');
    if classes.iter().take_while(|&&class| class == Word).count() >= SENTENCE_WORDS {
        return !ends_in_list;
    }
    let are_title_numbers = (0..classes.len()).filter(|&index| is_number(&classes[index])).all(is_title_number);
    words >= numbers && (words >= SENTENCE_WORDS || are_title_numbers)
}

/// Whether a line that is not prose could be a header that changes the meaning of the rows below it, as `base=5`,
/// `4*5^n+1` and `XYZ 7` could. A typo such as `13A` or `foo(21)` could not.
pub fn could_be_header(text: &str) -> bool {
    let mut classes = pieces(text).map(classify);
    let starts_with_word = matches!(classes.next(), Some(Class::Word | Class::Letter)) && classes.next().is_some();
    let first = text.split(is_blank).next().unwrap_or("");
    let is_call = first.contains('(') || text[first.len()..].trim_start().starts_with('(');
    let is_latex = text.starts_with(['\\', '$']) && expression::is_number(text);
    !is_latex && (text.contains(['=', ':']) || is_template(text) || starts_with_word && !is_call)
}

pub fn is_template(text: &str) -> bool {
    has_template_variable(text) || has_free_variable(text) && !is_list_of_calls(text)
}

/// The index of `sum(i,1,3,i^2)` is not a free variable, and its name is not a word.
fn is_list_of_calls(text: &str) -> bool {
    text.contains('(') && tokens::split(text).all(|token| expression::parse(&text[token.span]).is_ok())
}
