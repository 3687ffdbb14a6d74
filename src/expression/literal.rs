//! One written number: its base, digit groups, decimal mark and exponent.

use super::characters::always_groups;
use super::limits::{Cause, MAX_BITS, too_large};
use super::tree::Expression;
use crate::arith::integer::decimal;
use num_bigint::{BigInt, BigUint};

/// More decimals than this before an exponent look like a printed float, not like typing.
const MOST_TYPED_DECIMALS: usize = 3;
/// Longer literals wait for the second pass.
const MOST_EAGER_DIGITS: usize = 1000;
const EXACT_FLOAT_DIGITS: u64 = 15;

pub fn leading_word(text: &str) -> &str {
    &text[..text.find(|character: char| !character.is_ascii_alphanumeric() && character != '_').unwrap_or(text.len())]
}

pub fn not_a_number(word: &str) -> Cause {
    let hexadecimal = word.bytes().all(|byte| byte.is_ascii_hexdigit());
    if hexadecimal { "not a number; hexadecimal needs 0x before it" } else { "not a number" }.into()
}

/// Without the type that source code gives a literal, as in `97n`, `97ULL` or `97_u64`.
fn without_type_suffix(word: &str) -> &str {
    let of_rust = ["8", "16", "32", "64", "128", "size"]
        .into_iter()
        .find_map(|size| word.strip_suffix(size)?.strip_suffix(['u', 'i']));
    let of_c = || {
        let start = word.trim_end_matches(['u', 'U', 'l', 'L']);
        ["u", "l", "ul", "lu", "ll", "ull", "llu"]
            .iter()
            .any(|known| word[start.len()..].eq_ignore_ascii_case(known))
            .then_some(start)
    };
    of_rust.map(|start| start.trim_end_matches('_')).or_else(of_c).or(word.strip_suffix('n')).unwrap_or(word)
}

/// Reads the literal at the start of `rest`, which begins with a digit, and moves past it, but not
/// past its type suffix.
pub fn read(rest: &mut &str, commas_separate: bool) -> Result<Expression, Cause> {
    let word = leading_word(rest);
    let radix = match word.as_bytes() {
        [b'0', b'x' | b'X', ..] => 16,
        [b'0', b'o' | b'O', ..] => 8,
        [b'0', b'b' | b'B', ..] => 2,
        _ => return read_decimal(rest, commas_separate),
    };
    let word = without_type_suffix(word);
    *rest = &rest[word.len()..];
    let digits = word[2..].trim_start_matches('_');
    if digits.is_empty() || !digits.chars().all(|character| character == '_' || character.is_digit(radix)) {
        return Err(format!("`{}` must be followed by digits of base {radix}", &word[..2]).into());
    }
    digits_value(digits, radix)
}

fn read_decimal(rest: &mut &str, commas_separate: bool) -> Result<Expression, Cause> {
    let word = leading_word(rest);
    let (body, after) = rest.split_at(body_length(rest, commas_separate));
    let (exponent, after) = read_exponent(after)?;
    let letters = leading_word(after);
    if !letters.is_empty() {
        if exponent.is_some() || !without_type_suffix(letters).is_empty() {
            return Err(not_a_number(word));
        }
        if body.len() > 1 && body.starts_with('0') {
            return Err("a leading 0 may mean octal in source code; start the number with 0o if it is \
                 octal, or remove the 0 if it is decimal"
                .into());
        }
    }
    // A full stop with no decimals, as in `7.`, changes nothing.
    *rest = if after == "." { "" } else { after };

    let (whole, decimals) = split_decimals(body, exponent.is_some())?;
    check_groups(whole)?;
    let typed_decimals = decimals.len() as u64;
    let decimals = decimals.trim_end_matches('0');
    let Some(Exponent { value: exponent, is_capital, has_sign }) = exponent else {
        return if decimals.is_empty() { digits_value(whole, 10) } else { Err(not_whole(body)) };
    };
    let looks_printed = has_sign || decimals.len() > MOST_TYPED_DECIMALS || (is_capital && !decimals.is_empty());
    let shows_every_digit = typed_decimals >= exponent && whole.len() as u64 + exponent <= EXACT_FLOAT_DIGITS;
    if looks_printed && !shows_every_digit {
        return Err(ROUNDED.into());
    }
    let zeros = exponent.checked_sub(decimals.len() as u64).ok_or_else(|| not_whole(body))?;
    let mantissa = digits_value(&format!("{whole}{decimals}"), 10)?;
    Ok(mantissa.times(Expression::integer(10).raised_to(Expression::integer(zeros))))
}

const ROUNDED: &str = "this number looks rounded by a spreadsheet or another program; give all its \
     digits, or, if it is exact, write it like 123e13";

fn not_whole(body: &str) -> Cause {
    if body.contains(',') {
        "not a whole number; commas must separate groups of three digits"
    } else {
        "not a whole number"
    }
    .into()
}

fn is_mark(character: char) -> bool {
    matches!(character, '.' | ',' | ' ') || always_groups(character)
}

/// Digits, with single marks between them.
fn body_length(text: &str, commas_separate: bool) -> usize {
    let mut length = 0;
    loop {
        length += text[length..].bytes().take_while(u8::is_ascii_digit).count();
        let mut following = text[length..].chars();
        match (following.next(), following.next()) {
            (Some(','), _) if commas_separate => return length,
            (Some(mark), Some('0'..='9')) if is_mark(mark) => length += mark.len_utf8(),
            _ => return length,
        }
    }
}

struct Exponent {
    value: u64,
    is_capital: bool,
    has_sign: bool,
}

/// An exponent, if one comes next, and the text after it.
fn read_exponent(text: &str) -> Result<(Option<Exponent>, &str), Cause> {
    let has_sign = match text.as_bytes() {
        [b'e' | b'E', b'-', b'0'..=b'9', ..] => return Err("not a whole number".into()),
        [b'e' | b'E', b'+', b'0'..=b'9', ..] => true,
        [b'e' | b'E', b'0'..=b'9', ..] => false,
        _ => return Ok((None, text)),
    };
    let rest = &text[1 + usize::from(has_sign)..];
    let (digits, after) = rest.split_at(rest.bytes().take_while(u8::is_ascii_digit).count());
    Ok((
        Some(Exponent { value: digits.parse().unwrap_or(u64::MAX), is_capital: text.starts_with('E'), has_sign }),
        after,
    ))
}

/// Splits at the decimal mark: a final point or comma that occurs only once and does not separate digit groups.
fn split_decimals(body: &str, has_exponent: bool) -> Result<(&str, &str), Cause> {
    let marks_decimals = |&(at, mark): &(usize, &str)| matches!(mark, "." | ",") && !body[..at].contains(mark);
    let Some((at, mark)) = body.rmatch_indices(is_mark).next().filter(marks_decimals) else { return Ok((body, "")) };
    let (whole, decimals) = (&body[..at], &body[at + 1..]);
    let may_group = decimals.len() == 3 && whole.len() <= 3 && !whole.starts_with('0');
    match mark {
        "." if may_group && !has_exponent => Err(
            "the point could be a decimal point or separate groups of digits; write a whole number without the point"
                .into(),
        ),
        "," if may_group && !has_exponent => Ok((body, "")),
        // `1234,000` and `1 234,000` are more likely a slip than a number with three decimals.
        "," if decimals.len() == 3 && !has_exponent => Err(not_whole(body)),
        _ => Ok((whole, decimals)),
    }
}

/// Points, commas and plain spaces group only in threes, or as in India's `10,00,003`.
fn check_groups(whole: &str) -> Result<(), Cause> {
    let Some(mark) = whole.chars().find(|character| matches!(character, '.' | ',' | ' ')) else { return Ok(()) };
    let lengths =
        || whole.split(mark).map(|group| if group.bytes().all(|byte| byte.is_ascii_digit()) { group.len() } else { 0 });
    let count = lengths().count();
    let grouped_by = |size: usize| {
        lengths().enumerate().all(|(index, length)| match index {
            0 => (1..=size).contains(&length),
            _ => length == if index + 1 == count { 3 } else { size },
        })
    };
    if grouped_by(3) || (mark == ',' && grouped_by(2)) {
        return Ok(());
    }
    Err("cannot read this as one number, because its digits are not in groups of three".into())
}

/// The marks between the digits are dropped.
pub fn digits_value(grouped: &str, radix: u32) -> Result<Expression, Cause> {
    let is_digit = |character: &char| character.is_digit(radix);
    let significant = grouped.trim_start_matches(|character| character == '0' || !is_digit(&character));
    let count = significant.bytes().filter(|&byte| is_digit(&byte.into())).count();
    if log2_of_digits(count, radix) > MAX_BITS as f64 {
        return Err(too_large());
    }
    let digits =
        if count == significant.len() { significant.into() } else { significant.replace(|it| !is_digit(&it), "") };
    Ok(match count {
        ..=MOST_EAGER_DIGITS => Expression::Integer(value_of_digits(&digits, radix)),
        _ => Expression::Digits { digits, radix },
    })
}

/// Close to the size of a number with so many significant digits, and not above it.
pub fn log2_of_digits(count: usize, radix: u32) -> f64 {
    count.saturating_sub(1) as f64 * f64::from(radix).log2()
}

/// Converts digits that have already been validated. An empty string gives 0.
pub fn value_of_digits(digits: &str, radix: u32) -> BigInt {
    match radix {
        10 => decimal::parse(digits.as_bytes()).into(),
        _ => BigUint::parse_bytes(digits.as_bytes(), radix).unwrap_or_default().into(),
    }
}
