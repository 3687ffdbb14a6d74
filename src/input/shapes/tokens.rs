//! Where one number of a list ends and the next begins.

use super::fields::{is_digits, is_signed_integer};
use crate::expression::{always_groups, is_blank, is_grouping_space, is_operator, is_sign};
use std::ops::Range;

const QUOTES: [(char, char); 4] = [('"', '"'), ('\'', '\''), ('“', '”'), ('‘', '’')];

const MOST_NESTED_TUPLES: u32 = 8;

pub struct Token {
    pub span: Range<usize>,
    pub quoted: bool,
}

fn is_punctuation(character: char) -> bool {
    matches!(character, ',' | ';' | '[' | ']' | '{' | '}')
}

pub fn is_separator(character: char) -> bool {
    is_blank(character) || is_punctuation(character)
}

/// The text inside a pair of quotes that encloses all of it, or else the text itself.
pub fn unquoted(text: &str) -> &str {
    if text.bytes().next().is_none_or(|first| first.is_ascii_alphanumeric()) {
        return text;
    }
    QUOTES.into_iter().find_map(|(open, close)| text.strip_prefix(open)?.strip_suffix(close)).unwrap_or(text)
}

/// `(101, 103)` is a tuple. `(2 + 3)` and `(1,000 + 3)*2` are numbers.
fn is_tuple(word: &str) -> bool {
    let Some(inside) = word.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')) else { return false };
    let mut depth = 0;
    let mut has_comma = false;
    for character in inside.chars() {
        match character {
            '(' => depth += 1,
            ')' if depth == 0 => return false,
            ')' => depth -= 1,
            ',' => has_comma |= depth == 0,
            _ => {}
        }
    }
    has_comma
}

/// Whether the text after `]` or `}` makes that a bracket of arithmetic, as in `[2^5] - 1`.
fn goes_on_with_operator(after: &str) -> bool {
    let operation = after.trim_start_matches(is_blank);
    let Some(operand) = operation.strip_prefix(|it| is_operator(it) || it == '!') else { return false };
    operation.len() == after.len() || !operation.starts_with(is_sign) || operand.starts_with(is_blank)
}

/// Splits at separators, but not inside quotes or a number's brackets, nor at a blank beside an operator.
pub fn split(text: &str) -> impl Iterator<Item = Token> {
    let signs_start_numbers = text.split(is_separator).all(|word| word.is_empty() || is_signed_integer(word));
    let mut position = 0;
    let mut open_tuples = 0;
    std::iter::from_fn(move || {
        loop {
            let start = position + text[position..].find(|character| !is_separator(character))?;
            if open_tuples > 0 && text[start..].starts_with(')') {
                open_tuples -= 1;
                position = start + 1;
                continue;
            }
            let rest = &text[start..];
            for (open, close) in QUOTES {
                if let Some(length) = rest.strip_prefix(open).and_then(|inside| inside.find(close)) {
                    let inside = start + open.len_utf8();
                    position = inside + length + close.len_utf8();
                    if text[position..].chars().next().is_none_or(is_separator) {
                        return Some(Token { span: inside..inside + length, quoted: true });
                    }
                }
            }
            position = start + bare_length(rest, signs_start_numbers, open_tuples > 0);
            if open_tuples == MOST_NESTED_TUPLES || !is_tuple(&text[start..position]) {
                return Some(Token { span: start..position, quoted: false });
            }
            open_tuples += 1;
            position = start + 1;
        }
    })
}

fn bare_length(text: &str, signs_start_numbers: bool, in_tuple: bool) -> usize {
    // The letters of a LaTeX command such as `\times` count as an operator.
    let mut in_command = false;
    let mut length = 0;
    let mut depth = 0u32;
    let mut last = ' ';
    let mut characters = text.char_indices();
    while let Some((at, mut character)) = characters.next() {
        let mut at = at;
        if is_blank(character) {
            let (blank, blank_end) = (character, at + character.len_utf8());
            let Some(following) = characters.find(|&(_, next)| !is_blank(next)) else { break };
            (at, character) = following;
            let groups = always_groups(blank) && at == blank_end && last.is_ascii_digit() && character.is_ascii_digit();
            let operates = in_command
                || character == '\\'
                || is_operator(last)
                || (is_operator(character) && !(signs_start_numbers && is_sign(character)));
            if !(groups || operates || depth > 0) {
                break;
            }
        }
        match character {
            _ if last == '\\' && !matches!(character, '(' | ')') => {}
            '(' | '[' | '{' => depth += 1,
            ')' if depth == 0 && in_tuple => break,
            ')' | ']' | '}' if depth > 0 => depth -= 1,
            ']' | '}' if goes_on_with_operator(&text[at + 1..]) => {}
            _ if depth == 0 && is_punctuation(character) => break,
            _ => {}
        }
        in_command = character == '\\' || in_command && character.is_ascii_alphabetic();
        (length, last) = (at + character.len_utf8(), character);
    }
    length
}

/// What a run of tokens such as `1,234,567` is.
#[derive(PartialEq)]
pub enum Run {
    /// A group starts with 0, which no separate number would.
    OneNumber,
    /// It could be either, and nothing around it tells.
    Ambiguous,
    Separate,
}

/// The length of the run of digit groups that starts at token `first`, and what it is.
pub fn run_of_groups(text: &str, tokens: &[Token], first: usize) -> (usize, Run) {
    let token = |index: usize| &text[tokens[index].span.clone()];
    let gap_before = |index: usize| {
        tokens.get(index).filter(|_| index > 0).map(|it| &text[tokens[index - 1].span.end..it.span.start])
    };
    let mark = gap_before(first + 1).unwrap_or("");
    if tokens[first].quoted || !matches!(mark, "," | " ") {
        return (1, Run::Separate);
    }
    let is_digit = |character: char| character.is_ascii_digit();
    let head = &token(first)[token(first).trim_end_matches(is_digit).len()..];
    if !(1..=3).contains(&head.len()) || head.starts_with('0') {
        return (1, Run::Separate);
    }
    let is_group = |index: usize| token(index).len() - token(index).trim_start_matches(is_digit).len() == 3;
    let goes_on = |&index: &usize| {
        gap_before(index) == Some(mark) && is_group(index) && (index == first + 1 || is_digits(token(index - 1)))
    };
    let end = (first + 1..tokens.len()).find(|index| !goes_on(index)).unwrap_or(tokens.len());
    let run = if (first + 1..end).any(|index| token(index).starts_with('0')) {
        Run::OneNumber
    } else if end > first + 1 && gap_before(first) != Some(mark) && gap_before(end) != Some(mark) {
        Run::Ambiguous
    } else {
        Run::Separate
    };
    (end - first, run)
}

enum Boundary {
    /// `97, 101` or `97 1009`
    Sure,
    /// `97 101`, which may be digit groups, or `97 -5`, which may be a difference.
    Doubtful,
}

/// Whether two numbers meet at this separator. `last` is the last non-blank byte before it.
fn boundary(before: &[u8], last: u8, separator: u8, next: &[u8]) -> Option<Boundary> {
    const LONG_GAP: usize = 64;
    let ends_number = last.is_ascii_alphanumeric() || b"\"')!#,;".contains(&last);
    let starts_number = next[0].is_ascii_alphanumeric() || b"\"'(".contains(&next[0]);
    let starts_signed_number = matches!(next, [b'-' | b'+', b'0'..=b'9', ..]);
    let has_three_digits = next[..3].iter().all(u8::is_ascii_digit) && !next[3].is_ascii_digit();
    let could_group =
        has_three_digits && matches!(separator, b' ' | b',') && before.last().is_some_and(u8::is_ascii_digit);
    let in_long_gap =
        before.last_chunk::<LONG_GAP>().is_some_and(|gap| gap.iter().chain(next).all(|byte| b" \t".contains(byte)));
    let is_latex_comma = matches!(before.last(), Some(b'\\' | b'{'));
    if matches!(separator, b',' | b';') && !is_latex_comma || ends_number && starts_number {
        Some(if could_group { Boundary::Doubtful } else { Boundary::Sure })
    } else {
        (ends_number && (starts_signed_number || in_long_gap)).then_some(Boundary::Doubtful)
    }
}

/// The length of a leading piece of a long line that ends between two numbers.
pub fn cut(bytes: &[u8]) -> Option<usize> {
    let (mut depth, mut quote) = (0u32, None);
    let (mut sure, mut among_groups) = (None, None);
    let mut last = b' ';
    for (at, &byte) in bytes.iter().enumerate() {
        match (byte, quote) {
            (_, Some(open)) if byte == open => quote = None,
            (_, Some(_)) => {}
            (b'"', None) => quote = Some(byte),
            (b'\'', None) if !last.is_ascii_alphanumeric() => quote = Some(byte),
            (b'(', _) => depth += 1,
            (b')', _) => depth = depth.saturating_sub(1),
            (b' ' | b'\t' | b',' | b';', _) if depth == 0 && at > 0 => {
                let Some(next) = bytes.get(at + 1..at + 5) else { break };
                match boundary(&bytes[..at], last, byte, next) {
                    Some(Boundary::Sure) => sure = Some(at + 1),
                    Some(Boundary::Doubtful) => among_groups = Some(at + 1),
                    None => {}
                }
            }
            _ => {}
        }
        if !matches!(byte, b' ' | b'\t') {
            last = byte;
        }
    }
    // Only a line that has gone on for long without a sure place is cut at a doubtful one.
    sure.or(among_groups.filter(|_| bytes.len() >= 1 << 18))
}

/// Whether no-break or thin spaces part digits into groups that no typesetter would: `4 127 8191`.
/// Even groups have three digits or more, and only the first or the last is shorter.
pub fn has_uneven_groups(text: &str) -> bool {
    if text.is_ascii() {
        return false;
    }
    let groups: Vec<&str> = text.split(is_grouping_space).collect();
    if groups.len() < 2 || !groups.iter().all(|group| is_digits(group)) {
        return false;
    }
    let (first, last) = (groups[0].len(), groups[groups.len() - 1].len());
    let all_have = |groups: &[&str], width: usize| groups.iter().all(|group| group.len() == width);
    let from_the_right = last >= 3 && first <= last && all_have(&groups[1..], last);
    let from_the_left = first >= 5 && last <= first && all_have(&groups[..groups.len() - 1], first);
    !from_the_right && !from_the_left
}
