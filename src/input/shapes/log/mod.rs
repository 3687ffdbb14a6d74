//! The logs of prime hunters' programs, and our own text output: results among lines of chatter.

mod details;
mod json_result;
mod report;
mod wordings;

pub use json_result::is_json_result;

use super::fields::{content, fields, is_digits, trimmed, with_plain_blanks};
use super::shape::{Fate, Refusal, Shape};
use super::{pfgw, tokens};
use crate::expression;
use crate::input::chunk::{Chunk, Claim, Note};
use crate::input::lines::Line;
use crate::input::skip::Skip;
use report::Report;
use std::borrow::Cow;
use wordings::Says;

#[derive(Default)]
pub struct Log {
    /// The pending report and its first line. Further lines about the same number may add to it.
    open: Option<(Report, u64)>,
    /// Whether PRST has announced a test whose residue no test of ours gives.
    has_other_residue: bool,
    has_chatter: bool,
    has_results: bool,
}

/// PFGW's lists of finds have bare expressions in its own notation.
pub fn is_named(path: &str) -> bool {
    matches!(
        path.rsplit(['/', '\\']).next().map(|name| name.trim_end_matches(".gz")),
        Some("pfgw.log" | "pfgw-prime.log")
    )
}

/// With plain blanks, and without the colours of a terminal.
fn plain(line: &str) -> Cow<'_, str> {
    let Some((start, coloured)) = line.split_once("\x1B[") else { return with_plain_blanks(line) };
    let pieces = coloured.split("\x1B[").map(|piece| {
        piece.trim_start_matches(|it: char| it.is_ascii_digit() || it == ';').strip_prefix('m').unwrap_or(piece)
    });
    with_plain_blanks(&[start].into_iter().chain(pieces).collect::<String>()).into_owned().into()
}

/// The text after a time or a worker in brackets.
fn after_stamp(text: &str) -> Option<&str> {
    let (stamp, rest) = text.strip_prefix('[')?.split_once(']')?;
    let is_day = ["Mon ", "Tue ", "Wed ", "Thu ", "Fri ", "Sat ", "Sun "].iter().any(|day| stamp.starts_with(day));
    let has_time =
        stamp.as_bytes().array_windows().any(|it| matches!(it, [b'0'..=b'9', b':', b'0'..=b'5', b'0'..=b'9']));
    (is_day || has_time && !stamp.contains(',') || stamp.starts_with("Work") || stamp.ends_with(" thread"))
        .then_some(rest)
}

/// A terminal may wrap `[Worker #1 ...]` before its `#`.
fn is_rest_of_stamp(text: &str) -> bool {
    trimmed(text).strip_prefix('#').is_some_and(|rest| rest.starts_with(char::is_numeric) && rest.contains(']'))
}

/// Without a stamp, a user's name or a comment.
fn message(text: &str) -> &str {
    let text = trimmed(after_stamp(trimmed(text)).unwrap_or(text));
    let text = text.strip_prefix("The Mersenne number ").unwrap_or(text);
    content(text.strip_prefix("UID: ").and_then(|rest| rest.split_once(", ")).map_or(text, |(_, rest)| rest))
}

/// Prime95 writes `F8/1238926361552897` for a cofactor of a Fermat number. This gives the index and the divisors.
fn fermat_cofactor(word: &str) -> Option<(&str, &str)> {
    word.strip_prefix('F')?
        .split_once('/')
        .filter(|(index, divisors)| is_digits(index) && divisors.split('/').all(is_digits))
}

fn looks_like_number(word: &str) -> bool {
    let is_formula = word.contains(['^', '!', '#', '(']) && word.contains(|it: char| it.is_ascii_digit());
    word.trim_start_matches('M').starts_with(|it: char| it.is_ascii_digit())
        || is_formula
        || fermat_cofactor(word).is_some()
        || expression::is_number(word)
}

/// The number at the start of a message, and the words after it. A number may have blanks beside its operators.
fn number_and_words(text: &str) -> Option<(&str, &str)> {
    let mut depth = 0u32;
    let ends_number = |&(at, character): &(usize, char)| {
        depth = depth.saturating_add_signed(i32::from(character == '(') - i32::from(character == ')'));
        let Some(rest) = text[at..].strip_prefix([' ', ':', ',']).filter(|_| depth == 0) else { return false };
        let next = fields(rest).next().unwrap_or("");
        let is_word =
            next.starts_with(char::is_alphabetic) && !text[..at].trim_end().ends_with(expression::is_operator);
        is_word && (character == ' ' || rest.starts_with(' ')) || character == ' ' && next.ends_with('%')
    };
    let (number, words) = text.split_at(text.char_indices().find(ends_number).map_or(text.len(), |(at, _)| at));
    let number = tokens::unquoted(trimmed(number));
    fields(number).next().is_some_and(looks_like_number).then_some((number, trimmed(words)))
}

/// Converts a number to our syntax. PRST writes `n!!!` for PFGW's `n!3`, and genefer writes `b^{2^n}`. `openssl prime`
/// gives the number in hexadecimal, and then as it was typed.
fn respelled(number: &str) -> Result<String, String> {
    let is_hex = |digits: &str| !digits.is_empty() && digits.bytes().all(|it| it.is_ascii_hexdigit());
    if let Some((hex, typed)) = number.strip_suffix(')').and_then(|rest| rest.split_once(" ("))
        && is_hex(hex)
        && is_hex(typed)
    {
        return Ok(if is_digits(typed) && !hex.eq_ignore_ascii_case(typed) {
            typed.into()
        } else {
            format!("0x{hex}")
        });
    }
    if let Some((index, divisors)) = fermat_cofactor(number) {
        return Ok(format!("fermat({index})/{divisors}"));
    }
    let (mut text, mut rest) = (String::new(), number);
    while let Some((before, _)) = rest.split_once("!!") {
        let after = rest[before.len()..].trim_start_matches('!');
        if after.starts_with(|it: char| it.is_ascii_digit()) {
            break;
        }
        text += &format!("{before}!{}", rest.len() - before.len() - after.len());
        rest = after;
    }
    text += rest;
    pfgw::respelled(&text).or_else(|_| pfgw::respelled(&text.replace('{', "(").replace('}', ")")))
}

/// Whether a line with its comment can only be from a log.
pub fn starts(line: &str) -> bool {
    let line = plain(line);
    let is_result = |(number, words): (&str, &str)| {
        wordings::is_of_log(words) && respelled(number).is_ok_and(|ours| expression::parse(&ours).is_ok())
    };
    let text = message(&line);
    after_stamp(trimmed(&line)).is_some()
        || is_json_result(&line)
        || text.contains(' ') && (wordings::is_banner(text) || number_and_words(text).is_some_and(is_result))
}

/// Whether a text that does not start with a number still says of some number whether it is prime.
pub fn has_claim(text: &str) -> bool {
    let lower = text.to_ascii_lowercase().replace("prime test", "");
    let has_verdict_word =
        lower.split(|it: char| !it.is_alphabetic()).any(|word| matches!(word, "prime" | "composite"));
    text.contains(char::is_numeric)
        && (wordings::has_verdict(text) || has_verdict_word && details::has_other_number(text))
}

/// Whether the bracket that opens the text is the one that closes it.
fn is_one_bracket(text: &str) -> bool {
    let mut depth = 0;
    let closes = |byte: u8| {
        depth += i32::from(byte == b'(') - i32::from(byte == b')');
        depth == 0
    };
    text.bytes().position(closes) == Some(text.len() - 1)
}

impl Log {
    fn close_report(&mut self, chunk: &mut Chunk) {
        let Some((Report { number, says, residue }, line)) = self.open.take() else { return };
        chunk.push(&number, line);
        if says != Says::Nothing {
            let claim = Claim { passed: says != Says::Composite, residue, insists_on_residue: false };
            chunk.annotate_from(chunk.items.len() - 1, Note::Claim(claim));
        }
    }

    /// A report that stands alone is answered at once.
    fn add(&mut self, report: Report, stands_alone: bool, line: u64, chunk: &mut Chunk) -> Fate {
        self.has_results = true;
        if let Some((open, first_line)) = self.open.as_mut().filter(|_| !stands_alone)
            && open.take_in(&report)
        {
            return Fate::PartOf(*first_line);
        }
        self.close_report(chunk);
        self.open = Some((report, line));
        if stands_alone {
            self.close_report(chunk);
        }
        Fate::PartOf(line)
    }

    fn refuse(&mut self, text: &str, line: u64, cause: &str, chunk: &mut Chunk) -> Fate {
        self.has_results = true;
        self.close_report(chunk);
        chunk.push_invalid(text, line, cause);
        Fate::Read
    }

    fn chatter(&mut self, text: &str) -> Fate {
        self.has_chatter = true;
        if let Some((test, details)) = text.split_once(" test of ").filter(|_| !text.starts_with("Starting")) {
            let base = details.split_once(", a = ").and_then(|(_, rest)| rest.split([',', '.']).next());
            self.has_other_residue = test != "Proth" && base != Some("3");
        }
        Fate::Skipped(Skip::Field)
    }
}

impl Shape for Log {
    fn is_guessed(&self) -> bool {
        true
    }

    fn read_line(&mut self, line: &Line, chunk: &mut Chunk) -> Result<Fate, Refusal> {
        let whole = plain(&line.text);
        let text = message(&whole);
        if let Some(json) = whole.find('{').filter(|_| text.starts_with("{\"") || text.starts_with("{ ")) {
            return Ok(match json_result::read(&whole[json..]) {
                Ok(Some(report)) => self.add(report, false, line.number, chunk),
                Ok(None) => self.chatter(""),
                Err(cause) => self.refuse(text, line.number, cause, chunk),
            });
        } else if content(&whole).is_empty() && !is_rest_of_stamp(&whole) {
            return Ok(Fate::COMMENT);
        } else if wordings::is_chatter(text) {
            return Ok(self.chatter(text));
        }
        let Some((number, words)) = number_and_words(text) else {
            // A `#` among words does not begin a comment, so look for digits in the whole line.
            let has_digit = after_stamp(trimmed(&whole)).unwrap_or(&whole).contains(char::is_numeric);
            if has_claim(text) {
                return Ok(self.refuse(
                    text,
                    line.number,
                    "cannot read this line of a log, because it does not start with its number",
                    chunk,
                ));
            }
            return Ok(if has_digit { Fate::Skipped(Skip::Words) } else { self.chatter(text) });
        };
        let known = wordings::says(words);
        let before_verb = [" is ", " has "].iter().find_map(|verb| words.split_once(verb)).map_or("", |it| it.0);
        if known.is_none() && before_verb.contains(char::is_numeric) {
            return Ok(self.refuse(
                text,
                line.number,
                "cannot read the number in this log line, because a word interrupts it",
                chunk,
            ));
        }
        let (says, after) = known.unwrap_or((Says::Nothing, ""));
        // Our own results are spelled as they were typed, have one line each, and end in a remark in brackets.
        let is_ours = words.starts_with(':') && says != Says::Nothing;
        let has_only_remark = is_ours && after.starts_with(" (") && is_one_bracket(&after[1..]);
        let defines_its_numbers = has_only_remark || known.is_some() && matches!(says, Says::Chatter | Says::Nothing);
        let has_second_verdict = wordings::has_verdict(if known.is_some() { after } else { words });
        if has_second_verdict || !defines_its_numbers && details::has_other_number(words) {
            return Ok(self.refuse(text, line.number, "this line of a log has a second number or verdict", chunk));
        } else if says == Says::Chatter {
            return Ok(self.chatter(words));
        }
        let residue = wordings::residue(after).filter(|residue| residue.methods.len() == 1 || !self.has_other_residue);
        Ok(match if is_ours { Ok(number.into()) } else { respelled(number) } {
            Ok(number) => self.add(Report { number, says, residue }, is_ours || words.is_empty(), line.number, chunk),
            Err(cause) => self.refuse(number, line.number, &cause, chunk),
        })
    }

    fn finish(&mut self, chunk: &mut Chunk) -> Result<(), Refusal> {
        self.close_report(chunk);
        if self.has_chatter && !self.has_results {
            Err(Refusal::of_file("this log contains no results to check"))
        } else {
            Ok(())
        }
    }
}
