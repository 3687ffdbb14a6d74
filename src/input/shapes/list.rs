//! Numbers separated by line ends, blanks, commas or semicolons.

use super::cells::{self, RoundingWarning};
use super::fields::{comment_start, is_digits, trimmed};
use super::markup::{self, Markup};
use super::prose::is_prose;
use super::shape::{Fate, KeyText, NextShape, Refusal, Shape, TOO_LONG, WORDS_AMONG_NUMBERS};
use super::tokens::{self, Run, Token};
use super::wrapped::{Block, JoinWarning};
use super::{labels, prose, signature};
use crate::input::chunk::Chunk;
use crate::input::limits::MAX_TEXT_BYTES;
use crate::input::lines::Line;
use crate::input::options::PerLine;
use crate::input::skip::Skip;
use crate::runtime::text::excerpt;

/// This many lines numbered in sequence look like an index column.
const COUNTED_LINES: u64 = 3;

#[derive(Default)]
pub struct List {
    per_line: Option<PerLine>,
    /// Set where a title suggests one column of a spreadsheet.
    rounding: Option<RoundingWarning>,
    /// The start of a number that `bc` has wrapped, and its first line.
    wrapped: Option<(String, u64)>,
    in_comment: bool,
    markup: Markup,
    /// The last line that had a number and no bullet.
    last_bare_line: u64,
    last_marked_line: u64,
    warned_of_twins: bool,
    warned_of_groups: bool,
    warned_of_spaces: bool,
    index_column: IndexColumn,
    /// The number before the dash on the last line, if that was like `1 - 10007`.
    last_dash_index: Option<u64>,
    warned_of_dashes: bool,
    pub join_warning: JoinWarning,
    labelled: Option<Block>,
    /// Whether the last line had a label, and a value that was taken to be complete.
    follows_label: bool,
}

/// Tracks whether the first numbers of the first lines count up by one.
#[derive(Default)]
struct IndexColumn {
    last: Option<u64>,
    lines: u64,
    done: bool,
}

impl IndexColumn {
    fn see(&mut self, index: Option<u64>, has_commas: bool, line: u64, chunk: &mut Chunk) {
        self.done |= index.is_none() || self.last.is_some_and(|last| last.checked_add(1) != index);
        (self.last, self.lines) = (index, self.lines + 1);
        if self.lines == COUNTED_LINES && !self.done {
            let flag = if has_commas { "--column 2" } else { "--input-format bfile" };
            let advice = format!("to test only the second column, use {flag}");
            chunk.warn(line, "the first column looks like row numbers, but it is tested too", &advice);
        }
    }
}

impl List {
    pub fn new(per_line: Option<PerLine>, after_title: bool) -> Self {
        let mut list = Self { per_line, rounding: after_title.then(RoundingWarning::default), ..Self::default() };
        list.join_warning.is_settled = per_line.is_some();
        list
    }

    fn push(&mut self, text: &str, line: u64, chunk: &mut Chunk) {
        if let Some(rounding) = &mut self.rounding {
            rounding.see(text, line, chunk);
        }
        if let Some(fault) = cells::fault(text) {
            chunk.push_invalid(text, line, fault);
        } else if !text.is_empty() {
            self.join_warning.see(text, line, chunk);
            self.warn_of_joined_columns(text, line, chunk);
            if !self.warned_of_twins && text.contains("+-") {
                self.warned_of_twins = true;
                chunk
                    .notice(line, "`+-` is read as a minus sign; to test twin primes, put each number on its own line");
            }
            chunk.push(text, line);
        }
    }

    /// A no-break space always groups digits, but a web page may have put it between two columns.
    fn warn_of_joined_columns(&mut self, text: &str, line: u64, chunk: &mut Chunk) {
        if self.per_line.is_none() && !self.warned_of_spaces && tokens::has_uneven_groups(text) {
            self.warned_of_spaces = true;
            let advice =
                "use --per-line one to confirm that, or replace its no-break or thin spaces with ordinary spaces";
            chunk.warn(line, &format!("`{}` is read as one number", excerpt(text)), advice);
        }
    }

    /// In `1 - 10007` above `2 - 1022117`, the dash is more likely to follow a row number than to subtract.
    fn warn_of_dash_numbering(&mut self, text: &str, line: u64, chunk: &mut Chunk) {
        let index_before_dash = || {
            let (index, value) = text.split_once(['-', '–', '−'])?;
            let (index, value): (u64, _) = (trimmed(index).parse().ok()?, trimmed(value));
            (is_digits(value) && value.parse().ok().is_none_or(|value: u64| value > index)).then_some(index)
        };
        let index = index_before_dash();
        let last = std::mem::replace(&mut self.last_dash_index, index);
        let counts_up = last.is_some_and(|last| last.checked_add(1) == index);
        if counts_up && self.per_line.is_none() && !std::mem::replace(&mut self.warned_of_dashes, true) {
            let advice =
                "use --input-format numbers to test every integer, or --per-line one to confirm the subtraction";
            chunk.warn(
                line,
                &format!("`{}` is read as a subtraction, but the lines look numbered", excerpt(text)),
                advice,
            );
        }
    }

    /// `text` is the line without its comment.
    fn read_content(&mut self, text: &str, line: &Line, chunk: &mut Chunk) -> Result<Fate, Refusal> {
        if line.is_whole && (text == "\"\"" || text.len() > 1 && text.chars().all(|it| it == ',' || it == ';')) {
            chunk.pass_over(line.number, Skip::EmptyRow, "");
            return Ok(Fate::Read);
        }
        let mut text = self.without_markup(text, line, chunk);
        if let Some(value) = labels::candidate(text) {
            self.join_warning.end_paragraph(chunk);
            self.labelled = Block::under_label(value, line.number).filter(|_| line.is_whole);
            self.follows_label = self.labelled.is_none();
            if self.labelled.is_some() {
                return Ok(Fate::PartOf(line.number));
            }
            text = value;
        } else if line.is_whole && prose::is_template(text) && !is_prose(text) {
            return Err(cells::unknown_header(line.number, text));
        } else if line.is_whole && labels::split(text).is_some() {
            chunk.push_invalid(
                text,
                line.number,
                "this label is not known to mark a number to test; remove the label, or use one such as `n =` or `p =`",
            );
            return Ok(Fate::Read);
        }
        if text.chars().all(tokens::is_separator) {
            // A label or a comment may be all that is left.
            let reason = if line.text.contains(char::is_numeric) { Skip::Header } else { Skip::Markup };
            return Ok(Fate::Skipped(reason));
        } else if text.trim_end_matches('.').eq_ignore_ascii_case("end") {
            return Ok(Fate::Skipped(Skip::Words));
        } else if line.is_whole && text.starts_with(char::is_alphabetic) && text.contains(' ') && is_prose(text) {
            chunk.push_invalid(text, line.number, WORDS_AMONG_NUMBERS);
        } else {
            self.read_numbers(text, line.number, line.is_whole, chunk);
        }
        Ok(Fate::Read)
    }

    fn without_markup<'a>(&mut self, text: &'a str, line: &Line, chunk: &mut Chunk) -> &'a str {
        // A later piece of a long line starts between two numbers.
        if std::mem::replace(&mut self.last_marked_line, line.number) == line.number {
            return text;
        }
        let unmarked = self.markup.strip(text);
        if let Some(number) = unmarked.stray_number {
            chunk.pass_over(line.number, Skip::ListNumber, number);
        }
        if !unmarked.has_sign_as_bullet {
            self.last_bare_line = line.number;
        } else if self.last_bare_line > 0 && self.last_bare_line + 1 == line.number {
            self.join_warning.warn(
                "this line starts with a bullet that could be an arithmetic operator",
                line.number,
                chunk,
            );
        }
        if unmarked.text.starts_with("c(") && crate::expression::is_number(unmarked.text) {
            chunk.notice(
                line.number,
                "`c(n, k)` is read as a binomial coefficient; write binomial(n, k) to confirm \
                 that, or [n, k] for a list of two numbers",
            );
        }
        unmarked.text
    }

    fn read_numbers(&mut self, text: &str, line: u64, whole_line: bool, chunk: &mut Chunk) {
        if self.per_line == Some(PerLine::One) {
            let text = trimmed(tokens::unquoted(text.trim_matches(tokens::is_separator)));
            return self.push(text, line, chunk);
        }
        self.warn_of_dash_numbering(text, line, chunk);
        let tokens: Vec<Token> = tokens::split(text).collect();
        let items_before = chunk.items.len();
        let mut first = 0;
        while first < tokens.len() {
            let (mut length, mut run) = match self.per_line {
                Some(_) => (1, Run::Separate),
                None => tokens::run_of_groups(text, &tokens, first),
            };
            if run == Run::Ambiguous && !self.warned_of_groups {
                self.warned_of_groups = true;
                let groups = excerpt(&text[tokens[first].span.start..tokens[first + length - 1].span.end]);
                let advice = "use --per-line one if it is one number, or --per-line many to confirm that it is a list";
                chunk.warn(line, &format!("`{groups}` is read as {length} numbers"), advice);
            }
            let groups = &text[tokens[first].span.start..tokens[first + length - 1].span.end];
            let differs_from_gnu =
                chunk.options.warns_of_spaced_groups && run == Run::OneNumber && groups.contains(' ');
            if differs_from_gnu && !std::mem::replace(&mut self.warned_of_spaces, true) {
                let advice = "use --per-line many if it is a list, or --per-line one to confirm that it is one number";
                chunk.warn(line, &format!("`{}` is read as one number", excerpt(groups)), advice);
            }
            // In `1,000,000+1,000` the last group of one number is the head of the next.
            while run == Run::OneNumber && !is_digits(&text[tokens[first + length - 1].span.clone()]) {
                match tokens::run_of_groups(text, &tokens, first + length - 1) {
                    (1, _) => break,
                    (more, _) => (length, run) = (length + more - 1, Run::OneNumber),
                }
            }
            if run != Run::Separate && length == tokens.len() && text.ends_with(',') {
                self.join_warning.warn("this line of digit groups ends in a comma", line, chunk);
            }
            for group in tokens[first..first + length].chunks(if run == Run::OneNumber { length } else { 1 }) {
                self.push(trimmed(&text[group[0].span.start..group[group.len() - 1].span.end]), line, chunk);
            }
            first += length;
        }
        if !self.index_column.done && chunk.items.len() > items_before {
            let in_columns = whole_line && self.per_line.is_none() && chunk.items.len() > items_before + 1;
            let index = chunk.text(&chunk.items[items_before]).parse().ok().filter(|_| in_columns);
            self.index_column.see(index, text.contains([',', ';']), line, chunk);
        }
    }
}

impl Shape for List {
    fn is_guessed(&self) -> bool {
        true
    }

    fn read_line(&mut self, line: &Line, chunk: &mut Chunk) -> Result<Fate, Refusal> {
        let whole_line = line.is_whole;
        // A line of millions of digits takes this shortcut, which avoids scanning it again.
        if whole_line && self.wrapped.is_none() && self.labelled.is_none() && is_digits(&line.text) {
            (self.follows_label, self.index_column.done, self.last_bare_line) = (false, true, line.number);
            self.push(&line.text, line.number, chunk);
            return Ok(Fate::Read);
        }
        let comment = if self.in_comment { Some(0) } else { comment_start(&line.text) };
        self.in_comment = comment.is_some() && line.continues;
        let text = trimmed(&line.text[..comment.unwrap_or(line.text.len())]);

        if text.ends_with('\\') || self.wrapped.is_some() {
            if let Some(block) = self.labelled.take() {
                block.end("\\", chunk)?;
            }
            let text = labels::candidate(text).unwrap_or(text);
            let broken = text.strip_suffix('\\');
            let (mut joined, first_line) = self.wrapped.take().unwrap_or((String::new(), line.number));
            if joined.len() + text.len() > MAX_TEXT_BYTES {
                return Err(Refusal::at(first_line, TOO_LONG));
            }
            joined.push_str(broken.unwrap_or(text));
            match broken {
                Some(_) => self.wrapped = Some((joined, first_line)),
                None if text.is_empty() => chunk.push_invalid(&joined, first_line, UNFINISHED),
                None if joined.chars().all(tokens::is_separator) => chunk.push_invalid(&joined, first_line, UNFINISHED),
                None => self.read_numbers(&joined, first_line, false, chunk),
            }
            return Ok(Fate::PartOf(first_line));
        }

        if std::mem::take(&mut self.follows_label) && line.text.starts_with([' ', '\t']) && is_digits(text) {
            self.join_warning.warn(
                "these indented digits could continue the labelled value above them",
                line.number,
                chunk,
            );
        }
        if let Some(mut block) = self.labelled.take() {
            if block.take(line, text)? {
                return Ok(Fate::PartOf(self.labelled.insert(block).line));
            }
            block.end(text, chunk)?;
        }
        if trimmed(&line.text).is_empty() {
            self.join_warning.end_paragraph(chunk);
        }
        // Files that were joined end to end may change their format.
        if whole_line
            && text.contains(|it: char| it.is_ascii_alphabetic())
            && let Some(shape) = signature::announced_by(line, text)?
        {
            self.finish(chunk)?;
            return Ok(Fate::handed_to(shape));
        }
        if text.is_empty() {
            return Ok(Fate::COMMENT);
        } else if let Some(reason) = markup::of_whole_line(text).filter(|_| whole_line) {
            return Ok(Fate::Skipped(reason));
        }
        self.read_content(text, line, chunk)
    }

    fn reads_keys(&self, text: KeyText) -> bool {
        text == KeyText::Lines
    }

    fn finish(&mut self, chunk: &mut Chunk) -> Result<(), Refusal> {
        if let Some((start, line)) = self.wrapped.take() {
            chunk.push_invalid(&start, line, UNFINISHED);
        }
        self.join_warning.end_paragraph(chunk);
        self.labelled.take().map_or(Ok(()), |block| block.end("", chunk))
    }

    fn read_plain_lines(&mut self, bytes: &[u8], first_line: u64, chunk: &mut Chunk) -> (usize, u64) {
        let taken = match &self.rounding {
            _ if self.wrapped.is_some() || self.labelled.is_some() => (0, 0),
            Some(rounding) => chunk.push_plain_lines(bytes, first_line, |digits| {
                !rounding.would_warn(digits) && self.join_warning.is_plain(digits)
            }),
            None => chunk.push_plain_lines(bytes, first_line, |digits| self.join_warning.is_plain(digits)),
        };
        self.join_warning.see_plain(taken.1);
        if taken.1 > 0 {
            (self.index_column.done, self.last_bare_line) = (true, first_line + taken.1 - 1);
        }
        taken
    }

    fn cut(&self, bytes: &[u8]) -> Option<usize> {
        match self.per_line {
            _ if self.in_comment => Some(bytes.len()),
            Some(PerLine::One) => None,
            _ if bytes.iter().all(u8::is_ascii_digit) => None,
            _ => tokens::cut(bytes),
        }
    }

    fn skip_long_line(&mut self, start: &Line, chunk: &mut Chunk) -> NextShape {
        self.wrapped = None;
        chunk.push_invalid(
            &format!("{}...", start.text),
            start.number,
            &format!("{TOO_LONG}; the rest of the line is skipped"),
        );
        Ok(None)
    }
}

const UNFINISHED: &str = "the line ends in `\\`, but the rest of the number is missing";
