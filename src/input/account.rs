//! Accounts for every line of one file. The format's reader states what it did with a line; this checks and reports it.

use super::chunk::{Chunk, Kind, LineUse, Row};
use super::lines::Line;
use super::options::ANY_TEXT_ADVICE;
use super::shapes::Fate;
use super::shapes::fields::content;
use super::skip::Skip;
use super::text_errors::TextErrors;
use crate::expression::is_blank;
use std::collections::BTreeMap;

const LOST: &str = "cannot read this line as a number, and it is not a kind of line that can be skipped";

/// The lines that were passed over for one reason.
struct Skipped {
    reason: Skip,
    count: u64,
    first_line: u64,
    first_text: String,
}

/// How much a chunk held before a shape was called.
#[derive(Clone, Copy)]
pub struct Mark {
    items: usize,
    entries: usize,
}

impl Mark {
    pub fn of(chunk: &Chunk) -> Self {
        Self { items: chunk.items.len(), entries: chunk.entries.len() }
    }
}

#[derive(Default)]
pub struct Account {
    /// The first line of each entry that the reader has not finished yet, with its text if rows are kept.
    held: BTreeMap<u64, Option<String>>,
    skipped: Vec<Skipped>,
    has_skipped_number: bool,
    has_candidate_or_error: bool,
    /// The first comment that has a digit. It is looked for only while there is no candidate.
    comment_with_number: Option<u64>,
    text_errors: TextErrors,
}

impl Account {
    /// A line that the shape has no entry for becomes an error, unless it has no digit.
    pub fn enter(&mut self, line: &Line, fate: Fate, mark: Mark, chunk: &mut Chunk) {
        let row_text = (chunk.options.keeps_rows && line.is_whole).then(|| line.text.to_string());
        let has_item = chunk.items[mark.items..].iter().any(|item| item.line == line.number);
        let has_entry = has_item || chunk.entries[mark.entries..].iter().any(|(number, _)| *number == line.number);
        if !self.has_candidate_or_error
            && !has_item
            && content(&line.text).is_empty()
            && line.text.contains(char::is_numeric)
        {
            self.comment_with_number.get_or_insert(line.number);
        }
        match fate {
            Fate::Read if has_entry => {}
            Fate::Read | Fate::Skipped(Skip::Blank | Skip::Markup) if line.text.contains(char::is_numeric) => {
                chunk.push_invalid("", line.number, LOST)
            }
            Fate::Read | Fate::Skipped(_) if line.text.chars().all(is_blank) => {
                chunk.pass_over(line.number, Skip::Blank, "")
            }
            Fate::Read => chunk.pass_over(line.number, Skip::Markup, ""),
            Fate::Skipped(reason) => chunk.pass_over(line.number, reason, &line.text),
            Fate::PartOf(first_line) if first_line == line.number => {
                self.held.insert(first_line, row_text.clone());
            }
            Fate::PartOf(first_line) => {
                self.held.insert(first_line, None);
                chunk.entries.push((line.number, LineUse::PartOf(first_line)));
            }
            Fate::HandedOver { .. } => unreachable!("the reader gives such a line to the next shape"),
        }
        if let Some(text) = row_text.filter(|_| has_item) {
            chunk.rows.entry(line.number).or_insert(Row { text, cells: Vec::new() });
        }
        self.settle(mark, chunk);
    }

    /// Takes note of what the chunk has gained since the mark.
    pub fn settle(&mut self, mark: Mark, chunk: &mut Chunk) {
        self.has_skipped_number |= chunk.has_skipped_number;
        let items = &chunk.items[mark.items..];
        self.has_candidate_or_error |= items.iter().any(|item| item.kind != Kind::EmptyRow);
        if !self.held.is_empty() {
            for item in items {
                if let Some(Some(text)) = self.held.remove(&item.line) {
                    chunk.rows.entry(item.line).or_insert(Row { text, cells: Vec::new() });
                }
            }
        }
        for (line, entry) in &chunk.entries[mark.entries..] {
            match entry {
                LineUse::PartOf(_) => continue,
                LineUse::Error => self.has_candidate_or_error = true,
                LineUse::Skipped(reason, text) => self.count(*reason, *line, text),
            }
            self.held.remove(line);
        }
        if !chunk.options.keeps_entries {
            chunk.entries.clear();
        }
    }

    pub fn mark_text_errors(&mut self, mark: Mark, chunk: &mut Chunk) {
        self.text_errors.mark(mark.items, chunk);
    }

    fn count(&mut self, reason: Skip, line: u64, text: &str) {
        match self.skipped.iter_mut().find(|skipped| skipped.reason == reason) {
            Some(skipped) => skipped.count += 1,
            None if reason.needs_notice() => {
                self.skipped.push(Skipped { reason, count: 1, first_line: line, first_text: text.into() })
            }
            None => {}
        }
    }

    /// Reports unfinished and skipped lines. If the file was refused, that error already covers them.
    pub fn close(&mut self, was_refused: bool, chunk: &mut Chunk) {
        if was_refused {
            return;
        }
        self.held.keys().for_each(|&line| chunk.push_invalid("", line, LOST));
        if !self.has_candidate_or_error && self.held.is_empty() {
            self.report_lack_of_numbers(chunk);
        }
        let Some(first_line) = self.skipped.iter().map(|skipped| skipped.first_line).min() else { return };
        if self.text_errors.is_whole_file() {
            return;
        }
        let counts: Vec<String> = self.skipped.iter().map(Skipped::in_words).collect();
        let hint = if chunk.options.lacks_flags { "" } else { "; --strict treats this as an error" };
        let text = format!("skipped {}{hint}", counts.join(", "));
        if self.has_skipped_number {
            chunk.notice_of_skipped_number(first_line, &text);
        } else {
            chunk.notice(first_line, &text);
        }
    }

    fn report_lack_of_numbers(&self, chunk: &mut Chunk) {
        let of_comments = chunk.options.with_advice("the only numbers are in comments", ANY_TEXT_ADVICE);
        match (self.comment_with_number, chunk.options.needs_numbers) {
            (Some(_), true) => chunk.refuse(None, &format!("there is no number to check: {of_comments}")),
            (None, true) => chunk.refuse(None, "there is no number to check"),
            (Some(line), false) => chunk.notice_of_skipped_number(line, &of_comments),
            (None, false) => {}
        }
    }
}

impl Skipped {
    fn in_words(&self) -> String {
        let from = if self.count == 1 { "line" } else { "from line" };
        let quote = if self.first_text.is_empty() { String::new() } else { format!(": `{}`", self.first_text) };
        format!("{} ({from} {}{quote})", self.reason.counted(self.count), self.first_line)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The lines that have errors after a shape has given these fates, and nothing else.
    fn lost_lines(fates: Vec<(&str, Fate)>) -> Vec<u64> {
        let (mut account, mut chunk) = (Account::default(), Chunk::default());
        for ((text, fate), number) in fates.into_iter().zip(1..) {
            account.enter(&Line::whole(text, number), fate, Mark::of(&chunk), &mut chunk);
        }
        account.close(false, &mut chunk);
        chunk.items.iter().map(|item| item.line).collect()
    }

    #[test]
    fn digits_that_a_shape_drops_become_errors() {
        let fates = vec![
            ("91", Fate::Read),
            ("[", Fate::Read),
            ("91", Fate::Skipped(Skip::Blank)),
            ("# 91", Fate::Skipped(Skip::Comment)),
            ("91\\", Fate::PartOf(5)),
            ("91", Fate::PartOf(5)),
        ];
        assert_eq!(lost_lines(fates), [1, 3, 5]);
    }
}
