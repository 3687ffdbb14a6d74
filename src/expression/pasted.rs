//! Numbers as they are pasted from papers and web pages, respelled as a keyboard would type them.

use super::characters::is_break_hint;
use super::limits::{Cause, MAX_DEPTH};
use crate::runtime::text::excerpt;
use std::borrow::Cow;

const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻";
const SUBSCRIPTS: &str = "₀₁₂₃₄₅₆₇₈₉";

pub fn respelled(text: &str) -> Result<Cow<'_, str>, Cause> {
    let text = if text.is_ascii() { text.into() } else { Cow::Owned(without_typography(text)) };
    let formula = without_math_delimiters(text.trim());
    if memchr::memchr2(b'\\', b'{', text.as_bytes()).is_none() && formula.len() == text.trim().len() {
        return Ok(text);
    }
    without_latex(formula).map(Cow::Owned)
}

fn on_the_line(character: char, raised_or_lowered: &str) -> Option<char> {
    raised_or_lowered.chars().zip("0123456789+-".chars()).find(|&(it, _)| it == character).map(|(_, plain)| plain)
}

/// `2¹²⁷` becomes `2^(127)`, `M₁₂₇` becomes `M127`, and `１０１` becomes `101`.
fn without_typography(text: &str) -> String {
    let mut typed = String::with_capacity(text.len());
    let mut characters = text.chars().filter(|&character| !is_break_hint(character)).peekable();
    while let Some(character) = characters.next() {
        let mut rest_of_run = |script: &str, typed: &mut String| {
            while let Some(next) = characters.next_if(|&next| script.contains(next)) {
                typed.extend(on_the_line(next, script));
            }
        };
        if character.is_ascii() {
            typed.push(character);
        } else if let Some(first) = on_the_line(character, SUPERSCRIPTS) {
            typed.extend(['^', '(', first]);
            rest_of_run(SUPERSCRIPTS, &mut typed);
            typed.push(')');
        } else if SUBSCRIPTS.contains(character) && typed.ends_with(char::is_alphabetic) {
            typed.extend(on_the_line(character, SUBSCRIPTS));
            rest_of_run(SUBSCRIPTS, &mut typed);
        } else if ('！'..='～').contains(&character) {
            typed.extend(char::from_u32(u32::from(character) - u32::from('！') + u32::from('!')));
        } else {
            typed.push(character);
        }
    }
    typed
}

fn without_math_delimiters(text: &str) -> &str {
    let pairs = [("$$", "$$"), ("$", "$"), ("\\(", "\\)"), ("\\[", "\\]")];
    pairs.into_iter().find_map(|(open, close)| text.strip_prefix(open)?.strip_suffix(close)).unwrap_or(text)
}

/// `5 \times 2^{127}+1` becomes `5 * 2^(127)+1`.
fn without_latex(mut rest: &str) -> Result<String, Cause> {
    const NUMERATOR_END: &str = ")/(";
    let mut typed = String::with_capacity(rest.len());
    // What each open brace becomes when it closes.
    let mut closers: Vec<&str> = Vec::new();
    while let Some(at) = rest.find(['\\', '{', '}']) {
        typed.push_str(&rest[..at]);
        rest = &rest[at..];
        let letters = rest[1..].bytes().take_while(u8::is_ascii_alphabetic).count();
        let length = match rest.as_bytes() {
            [b'{', b',', b'}', ..] => 3,
            [b'\\', _, ..] => rest.ceil_char_boundary(1 + letters.max(1)),
            _ => 1,
        };
        let token;
        (token, rest) = rest.split_at(length);
        match token {
            "\\times" | "\\cdot" | "\\ast" => typed.push('*'),
            "\\left" | "\\right" => {}
            "\\#" => typed.push('#'),
            "\\Phi" => typed.push_str("Phi"),
            "{,}" => typed.push(','),
            "\\," | "\\;" | "\\:" | "\\!" | "\\ " => typed.push(' '),
            "\\frac" | "\\dfrac" | "\\tfrac" => {
                rest = rest.strip_prefix('{').ok_or("`\\frac` needs its two parts in braces")?;
                typed.push_str("((");
                closers.push(NUMERATOR_END);
            }
            "{" => {
                typed.push('(');
                closers.push(")");
            }
            "}" => {
                let closer = closers.pop().ok_or("unexpected `}`")?;
                typed.push_str(closer);
                if closer == NUMERATOR_END {
                    rest = rest.strip_prefix('{').ok_or("`\\frac` needs its two parts in braces")?;
                    closers.push("))");
                }
            }
            unknown => return Err(format!("the LaTeX command `{}` is not supported", excerpt(unknown)).into()),
        }
        if closers.len() > MAX_DEPTH {
            return Err(super::limits::too_deep());
        }
    }
    if closers.is_empty() { Ok(typed + rest) } else { Err("a `{` is not closed".into()) }
}
