//! Reads the lines above the first number, and hands over to the shape that they show. It decides
//! line by line, so that it never waits for more input before the first answer.

use super::cells::{self, Splitter};
use super::csv::{Csv, Header, OPEN_QUOTE};
use super::fields::{comment_start, content, is_digits, trimmed};
use super::list::List;
use super::markup::{self, Markup};
use super::preamble::{Otherwise, Preamble, goes_on_below, is_spaced};
use super::prose::{could_be_header, is_prose, is_template};
use super::shape::{Fate, KeyText, NextShape, Refusal, Shape};
use super::wrapped::Paragraphs;
use super::{hex, json, labels, leading_digits, log, openssl, signature, tokens};
use crate::input::chunk::Chunk;
use crate::input::lines::Line;
use crate::input::options::{Column, Format, Options};
use crate::input::skip::Skip;
use crate::runtime::text::excerpt;

/// Longer lines are neither headers nor labels.
const LONGEST_HEADER: usize = 1 << 20;
const DELIMITERS: [char; 4] = ['\t', ';', ',', '|'];

pub struct Guess {
    options: Options,
    /// The delimiters that the file may have, likeliest first.
    splitters: Vec<Splitter>,
    preamble: Preamble,
    first_title: Option<(u64, String)>,
    in_comment: bool,
    /// The brackets so far, while the file has nothing else and so could be JSON.
    opening: Option<String>,
    /// The lines so far of a row whose quoted cell runs over a line end, and their length.
    open_row: (Vec<Line<'static>>, usize),
}

impl Guess {
    pub fn new(mut options: Options) -> Self {
        let opening = (options.format == Format::Auto && options.per_line.is_none() && !options.join).then(String::new);
        match (options.format, &options.column, options.per_line) {
            (Format::Auto, Some(_), _) => options.format = Format::Csv,
            (Format::Auto, _, Some(_)) => options.format = Format::List,
            (Format::Auto, _, _) if options.join => options.format = Format::List,
            _ => {}
        }
        let splitters = DELIMITERS.map(|delimiter| Splitter::new(delimiter as u8)).into();
        let (preamble, open_row) = Default::default();
        Self { options, splitters, preamble, first_title: None, in_comment: false, opening, open_row }
    }

    /// The shape reads the held lines from this one on.
    fn hand_over(&mut self, shape: Box<dyn Shape>, first_line: u64, chunk: &mut Chunk) -> Fate {
        Fate::HandedOver { shape, held_lines: self.preamble.release_before(first_line, chunk) }
    }

    fn by_signature(&mut self, line: &Line, text: &str, chunk: &mut Chunk) -> Result<Option<Fate>, Refusal> {
        if self.options.format != Format::Auto {
            return Ok(None);
        } else if openssl::is_byte_row(text) {
            let label_line = self.preamble.last().map_or(line.number, |(label, _)| label.number);
            return Ok(Some(self.hand_over(Box::<openssl::OpenSsl>::default(), label_line, chunk)));
        }
        let Some(shape) = signature::announced_by(line, text)? else { return Ok(None) };
        // A sentence with a verdict belongs to the log below it.
        let first_claim =
            self.preamble.lines().find(|held| log::starts(&line.text) && log::has_claim(content(&held.text)));
        let first_line = first_claim.unwrap_or(line).number;
        Ok(Some(self.hand_over(shape, first_line, chunk)))
    }

    /// The table of which this line is the first row that has a number, and the line on which it starts.
    fn table_from_row(&mut self, row: &Line) -> Result<Option<(Csv, u64)>, Refusal> {
        let forced = self.options.format == Format::Csv;
        if self.options.format == Format::List || !row.is_whole || !forced && self.preamble.is_empty() {
            return Ok(None);
        }
        let (is_framed, has_hash) = (trimmed(&row.text).starts_with('|'), content(&row.text).is_empty());
        let mut headless = None;
        for (index, splitter) in self.splitters.iter_mut().enumerate() {
            let (cells, least_width) = (splitter.split(&row.text), if is_framed { 1 } else { 2 });
            if is_framed && splitter.delimiter() != '|' || cells.len() < least_width || !cells.has_number() {
                continue;
            }
            let header = self.preamble.header(splitter, &cells, least_width);
            // Two lines that could both be comments do not make a table.
            let takes_hash = |header: &Header| {
                let first = header.cells.get(0);
                header.cells.len() == cells.len() && (first == "#" || !content(first).is_empty() || first.is_empty())
            };
            if let Some(header) = header.filter(|header| !has_hash || takes_hash(header)) {
                let (splitter, first_line) = (self.splitters.swap_remove(index), header.line);
                return Ok(Some((Csv::new(splitter, Some(header), &cells, &self.options, row.number)?, first_line)));
            }
            headless = headless.or(Some((index, cells, None)));
        }
        let one_column = || {
            let cells = self.splitters[0].split(&row.text);
            let header = self.preamble.header(&mut self.splitters[0], &cells, 1);
            (cells.has_number() && !has_hash).then_some((0, cells, header))
        };
        let Some((index, cells, header)) = (if forced { headless.or_else(one_column) } else { None }) else {
            return Ok(None);
        };
        let first_line = header.as_ref().map_or(row.number, |header| header.line);
        Ok(Some((Csv::new(self.splitters.swap_remove(index), header, &cells, &self.options, row.number)?, first_line)))
    }

    /// The table of which this line is the header, known by the name in `--column`.
    fn table_from_header(&mut self, line: &Line) -> Option<Csv> {
        let Some(Column::Name(name)) = &self.options.column else { return None };
        let text = line.text.trim_start_matches(['\u{FEFF}', ' ']).trim_start_matches("# ");
        let splits: Vec<_> = self.splitters.iter_mut().map(|splitter| splitter.split(text)).collect();
        let named =
            splits.into_iter().enumerate().filter_map(|(index, header)| Some((index, header.position(name)?, header)));
        let (index, column, cells) = named.rev().max_by_key(|(_, _, header)| header.len())?;
        let width = cells.len();
        Some(Csv::with_column(
            self.splitters.swap_remove(index),
            Some(Header { cells, line: line.number }),
            width,
            column,
        ))
    }

    /// Whether a line that is not prose could head a table, as `p1,value(2024)` or a row with no number could.
    fn could_be_table_header(&mut self, text: &str) -> bool {
        let mut splits = self.splitters.iter_mut().map(|splitter| splitter.split(text));
        let is_one_call =
            text.ends_with(')') && text.matches('(').count() == 1 && text.find('(') < text.find(DELIMITERS);
        !is_one_call
            && !is_template(text)
            && !text.contains('=')
            && splits.any(|cells| cells.len() >= 2 && !cells.has_number() && cells.has_word())
    }

    /// Whether a line that looks like a comment could be a row. A sentence after `#` is a comment, despite commas.
    fn may_be_row(&self, text: &str) -> bool {
        let rest = text.strip_prefix('#').or(text.strip_prefix("//").filter(|rest| !rest.starts_with([' ', '/'])));
        let Some(rest) = rest.filter(|rest| rest.contains(DELIMITERS)) else { return false };
        let is_under_words = self.preamble.last().is_some_and(|(_, otherwise)| *otherwise != Otherwise::Comment);
        !is_spaced(rest) || rest.starts_with(DELIMITERS) || is_under_words && !rest.starts_with(' ')
    }

    fn list(&self) -> Box<dyn Shape> {
        match self.options.join {
            true => Box::<Paragraphs>::default(),
            false => Box::new(List::new(self.options.per_line, self.first_title.is_some())),
        }
    }

    /// Holds back a line that is not a candidate, unless strict or typed input lets it be answered at once.
    fn hold(&mut self, line: &Line, otherwise: Otherwise, chunk: &mut Chunk) -> Fate {
        let may_head = match self.options.format {
            Format::Auto => line.text.contains(DELIMITERS) || trimmed(&line.text).ends_with(':'),
            format => format == Format::Csv,
        };
        let is_title = matches!(otherwise, Otherwise::Words | Otherwise::Error);
        let is_answered = is_title && (self.options.is_strict || self.options.is_typed) && !may_head;
        let otherwise = if is_answered && self.options.is_typed { Otherwise::Error } else { otherwise };
        let starts_list = is_title && !is_answered && goes_on_below(content(&line.text));
        let otherwise = if starts_list { Otherwise::ListStart } else { otherwise };
        if is_title && !is_answered {
            self.first_title.get_or_insert_with(|| (line.number, excerpt(content(&line.text))));
        }
        self.preamble.hold(line, otherwise, chunk);
        if is_answered || line.text.len() > LONGEST_HEADER {
            self.preamble.release_before(u64::MAX, chunk);
        }
        Fate::PartOf(line.number)
    }

    fn read_row(&mut self, line: &Line, chunk: &mut Chunk) -> Result<Fate, Refusal> {
        let was_in_comment = self.in_comment;
        self.in_comment = line.continues && (was_in_comment || comment_start(&line.text).is_some());
        let (text, whole) = (content(&line.text), trimmed(&line.text));
        let is_short = line.is_whole && line.text.len() <= LONGEST_HEADER;
        if let Some(csv) = is_short.then(|| self.table_from_header(line)).flatten() {
            self.preamble.is_above_table = true;
            return Ok(self.hand_over(Box::new(csv), line.number, chunk));
        }
        if was_in_comment || text.is_empty() && !whole.is_empty() && !(is_short && self.may_be_row(whole)) {
            return Ok(Fate::COMMENT);
        }
        if let Some(&[delimiter]) =
            tokens::unquoted(line.text.trim_start_matches('\u{FEFF}')).strip_prefix("sep=").map(str::as_bytes)
        {
            self.splitters = vec![Splitter::new(delimiter)];
            return Ok(Fate::Skipped(Skip::Header));
        }
        if let Some(fate) = self.by_signature(line, text, chunk)? {
            return Ok(fate);
        } else if let Some((csv, first_line)) = self.table_from_row(line)? {
            self.preamble.is_above_table = true;
            return Ok(self.hand_over(Box::new(csv), first_line, chunk));
        }
        let is_empty = text.chars().all(|it| tokens::is_separator(it) || it == '"' || it == '|');
        match markup::of_whole_line(text).filter(|_| line.is_whole) {
            _ if is_empty && whole.contains(char::is_alphanumeric) => Ok(self.hold(line, Otherwise::Comment, chunk)),
            Some(Skip::Words) => Ok(self.hold(line, Otherwise::Words, chunk)),
            markup if markup.is_some() || is_empty => Ok(self.hold(line, Otherwise::Empty, chunk)),
            _ => self.read_words_or_numbers(line, is_short, chunk),
        }
    }

    fn read_words_or_numbers(&mut self, line: &Line, is_short: bool, chunk: &mut Chunk) -> Result<Fate, Refusal> {
        let (text, format) = (Markup::default().strip(content(&line.text)).text, self.options.format);
        if text.chars().all(tokens::is_separator) && !content(&line.text).ends_with('(') {
            return Ok(Fate::Skipped(Skip::Header));
        }
        let is_labelled = labels::candidate(text).is_some();
        let is_faulty_cell = cells::fault(tokens::unquoted(text)).is_some_and(|_| !text.starts_with(char::is_numeric));
        if !line.continues && !is_labelled && !is_faulty_cell && !text.is_empty() && is_prose(text) {
            return Ok(self.hold(line, Otherwise::Words, chunk));
        } else if format == Format::Csv || is_short && format == Format::Auto && self.could_be_table_header(text) {
            return Ok(self.hold(line, Otherwise::Error, chunk));
        } else if !is_labelled && could_be_header(text) {
            // In a strict reading it is an error either way, and each line is to have its record.
            if self.options.is_strict && !is_template(text) && !text.contains(['=', ':']) {
                return Ok(self.hold(line, Otherwise::Error, chunk));
            }
            return Err(cells::unknown_header(line.number, text));
        }
        if hex::may_be_block(&line.text) && format == Format::Auto {
            let advice = "if they form one number, use --input-format hex (hexadecimal) or --join (decimal)";
            chunk.warn(line.number, "these groups of digits are read as separate decimal numbers", advice);
            let mut list = List::new(None, self.first_title.is_some());
            list.join_warning.is_settled = true;
            return Ok(self.hand_over(Box::new(list), line.number, chunk));
        }
        Ok(self.hand_over(self.list(), line.number, chunk))
    }

    fn read_open_row(&mut self, line: &Line, chunk: &mut Chunk) -> Result<Fate, Refusal> {
        let (mut lines, length) = std::mem::take(&mut self.open_row);
        let first_line = lines.first().map_or(line.number, |first| first.number);
        if line.continues || length + line.text.len() > LONGEST_HEADER {
            return Err(Refusal::at(first_line, OPEN_QUOTE));
        }
        if lines.is_empty() || line.text.matches('"').count().is_multiple_of(2) {
            lines.push(line.copied());
            self.open_row = (lines, length + line.text.len() + 1);
            return Ok(Fate::PartOf(first_line));
        }
        let texts: Vec<&str> = lines.iter().chain([line]).map(|line| &*line.text).collect();
        Ok(match self.read_row(&Line::whole(texts.join("\n"), first_line), chunk)? {
            Fate::HandedOver { shape, mut held_lines } => {
                held_lines.append(&mut lines);
                Fate::HandedOver { shape, held_lines }
            }
            Fate::Skipped(reason) => {
                chunk.pass_over(first_line, reason, &texts.join(" "));
                Fate::PartOf(first_line)
            }
            fate => fate,
        })
    }
}

/// Whether a cell of words starts with a quote that the text does not close.
fn leaves_quote_open(text: &str) -> bool {
    let Some((before, inside)) = text.rsplit_once('"') else { return false };
    let starts_cell = trimmed(before).is_empty() || before.ends_with([',', ';', '\t']);
    starts_cell && inside.starts_with(char::is_alphabetic) && before.matches('"').count() % 2 == 0
}

impl Shape for Guess {
    fn is_guessed(&self) -> bool {
        true
    }

    fn read_line(&mut self, line: &Line, chunk: &mut Chunk) -> Result<Fate, Refusal> {
        if let Some(opening) = self.opening.take() {
            let is_result = self.options.column.is_none() && log::is_json_result(&line.text);
            if json::starts_object(&opening, line.text.as_bytes()) && !is_result {
                self.preamble.release_before(u64::MAX, chunk);
                let mut json = json::Json::new(self.options.column.clone());
                json.read_line(&Line::whole(opening, line.number), chunk)?;
                return Ok(Fate::handed_to(Box::new(json)));
            }
            if signature::sign_of_key(&line.text) == Some(KeyText::Embedded) {
                return Err(Refusal::of_key(line.number));
            }
            let text = content(&line.text);
            self.opening = (text.chars().all(|it| "[{ \t".contains(it)) && opening.len() < 100).then(|| opening + text);
        }
        let is_first = self.preamble.is_empty() && self.open_row.0.is_empty() && !self.in_comment;
        if is_first && self.options.format != Format::Csv && is_digits(&line.text) {
            return Ok(Fate::handed_to(self.list()));
        }
        let opens_row = !line.continues
            && !self.in_comment
            && self.options.format != Format::List
            && leaves_quote_open(content(&line.text));
        if opens_row || !self.open_row.0.is_empty() {
            self.read_open_row(line, chunk)
        } else {
            self.read_row(line, chunk)
        }
    }

    fn reads_keys(&self, text: KeyText) -> bool {
        match text {
            KeyText::Lines => self.options.format == Format::Auto && self.open_row.0.is_empty(),
            KeyText::Embedded => self.opening.is_some(),
            KeyText::Body => false,
        }
    }

    fn finish(&mut self, chunk: &mut Chunk) -> Result<(), Refusal> {
        if let Some(first) = self.open_row.0.first() {
            return Err(Refusal::at(first.number, OPEN_QUOTE));
        }
        let Some((line, title)) = self.first_title.as_ref().filter(|_| !self.options.is_strict) else {
            self.preamble.release_before(u64::MAX, chunk);
            return Ok(());
        };
        let advice = self.preamble.last().and_then(|(last, _)| cells::column_advice(&last.text));
        Err(Refusal::at(*line, format!("found no numbers, only text such as `{title}`")).with_advice(advice))
    }

    fn cut(&self, bytes: &[u8]) -> Option<usize> {
        if self.opening.as_ref().is_some_and(|opening| json::starts_object(opening, bytes)) {
            return json::cut(bytes);
        }
        // A wide table has a header with a delimiter in it, and its rows must stay whole.
        let is_header = |(last, _): &(Line, Otherwise)| last.text.contains(DELIMITERS);
        let in_table = self.options.format == Format::Csv || self.preamble.last().is_some_and(is_header);
        match self.in_comment {
            true => Some(bytes.len()),
            false if bytes.starts_with(leading_digits::KEYWORD.as_bytes()) => None,
            false if bytes.len() <= LONGEST_HEADER && (in_table || bytes[0].is_ascii_alphabetic()) => None,
            false => self.list().cut(bytes),
        }
    }

    fn skip_long_line(&mut self, start: &Line, chunk: &mut Chunk) -> NextShape {
        self.preamble.release_before(u64::MAX, chunk);
        let mut list = self.list();
        list.skip_long_line(start, chunk)?;
        Ok(Some(list))
    }
}
