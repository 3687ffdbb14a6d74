//! Reads the lines above the first number, and hands over to the shape that they show. It decides
//! line by line, so that it never waits for more input before the first answer.

use super::cells::Splitter;
use super::csv::{Csv, OPEN_QUOTE};
use super::fields::{comment_start, content, trimmed};
use super::labels::{self, without_list_label};
use super::list::List;
use super::prose::{could_be_header, is_prose, is_template};
use super::shape::{NextShape, Refusal, Shape};
use super::wrapped::Paragraphs;
use super::{hex, json, leading_digits, openssl, signature, tokens};
use crate::input::chunk::Chunk;
use crate::input::lines::Line;
use crate::input::options::{Column, Format, Options};
use crate::runtime::text::{excerpt, plural};

/// Longer lines are neither headers nor labels.
const LONGEST_HEADER: usize = 1 << 20;

pub struct Guess {
    options: Options,
    /// The delimiters that the file may have, likeliest first.
    splitters: Vec<Splitter>,
    first_title: Option<(u64, String)>,
    titles: u64,
    /// The last line of words, which may turn out to be a header or a label.
    last_title: String,
    last_title_line: u64,
    /// Whether it is no prose, and so is an error unless it is the header of a table.
    last_title_must_be_header: bool,
    /// The one before that.
    earlier_title: String,
    in_comment: bool,
    /// The brackets so far, while the file has nothing else and so could be JSON.
    opening: Option<String>,
    /// The start of a row whose quoted cell runs over a line end, and its first line.
    open_row: Option<(String, u64)>,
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
        let splitters = [b'\t', b';', b','].map(Splitter::new).into();
        Self {
            options,
            splitters,
            first_title: None,
            titles: 0,
            last_title: String::new(),
            last_title_line: 0,
            last_title_must_be_header: false,
            earlier_title: String::new(),
            in_comment: false,
            opening,
            open_row: None,
        }
    }

    fn by_signature(&self, line: &Line, text: &str) -> NextShape {
        match self.options.format {
            Format::Auto if openssl::is_byte_row(text) => {
                Ok(Some(Box::new(openssl::OpenSsl::after_label(&self.last_title, line.number - 1))))
            }
            Format::Auto => signature::announced_by(line, text),
            _ => Ok(None),
        }
    }

    /// The table of which this line is the first row, and whether the title above is its header.
    fn table_from_row(&mut self, row: &Line, chunk: &mut Chunk) -> Result<Option<(Csv, bool)>, Refusal> {
        let forced = self.options.format == Format::Csv;
        let mut headless = None;
        for (index, splitter) in self.splitters.iter_mut().enumerate() {
            let mut header = splitter.split(&self.last_title);
            if header.len() < 2 && !forced {
                continue;
            }
            let cells = splitter.split(&row.text);
            if cells.len() < 2 || !cells.has_number() {
                continue;
            }
            let filled =
                cells.iter().enumerate().filter(|(_, cell)| !cell.is_empty()).last().map_or(0, |(at, _)| at + 1);
            if header.len() >= filled.max(2) && header.can_be_header() {
                // Under a line of as many cells, one with a date or the like is a row whose number is bad.
                let earlier = splitter.split(&self.earlier_title);
                let is_row =
                    self.last_title_must_be_header || header.iter().any(|cell| cell.starts_with(char::is_numeric));
                if earlier.len() == header.len() && is_row {
                    chunk.push_invalid(&self.last_title, self.last_title_line, "the row has no number");
                    (header, self.titles) = (earlier, self.titles - 1);
                }
                return Csv::new(self.splitters.swap_remove(index), Some(header), &cells, &self.options, row.number)
                    .map(|csv| Some((csv, true)));
            }
            headless = headless.or(Some((index, cells)));
        }
        let single = || (0, Splitter::new(b'\t').split(&row.text));
        match headless.or_else(|| Some(single()).filter(|(_, cells)| cells.has_number())).filter(|_| forced) {
            Some((index, cells)) => {
                Csv::new(self.splitters.swap_remove(index), None, &cells, &self.options, row.number)
                    .map(|csv| Some((csv, false)))
            }
            None => Ok(None),
        }
    }

    /// The table of which this line is the header, known by the name in `--column`.
    fn table_from_header(&mut self, text: &str) -> Option<Csv> {
        let Some(Column::Name(name)) = &self.options.column else { return None };
        let splits: Vec<_> = self.splitters.iter_mut().map(|splitter| splitter.split(text)).collect();
        let named =
            splits.into_iter().enumerate().filter_map(|(index, header)| Some((index, header.position(name)?, header)));
        let (index, column, header) = named.rev().max_by_key(|(_, _, header)| header.len())?;
        Some(Csv::with_column(self.splitters.swap_remove(index), Some(header), column))
    }

    fn refuse_false_header(&mut self, chunk: &mut Chunk) {
        if self.last_title_must_be_header {
            self.last_title_must_be_header = false;
            self.titles -= 1;
            chunk.push_invalid(&self.last_title, self.last_title_line, "the row has no number");
        }
    }

    /// `p1,value(2024)` could be, though it is no prose.
    fn could_be_table_header(&mut self, text: &str) -> bool {
        let mut splits = self.splitters.iter_mut().map(|splitter| splitter.split(text));
        let is_one_call =
            text.ends_with(')') && text.matches('(').count() == 1 && text.find('(') < text.find([',', ';', '\t']);
        !is_one_call
            && !is_template(text)
            && !text.contains('=')
            && splits.any(|cells| cells.len() >= 2 && cells.can_be_header() && cells.has_word())
    }

    fn report_titles(&mut self, kept: bool, chunk: &mut Chunk) {
        if !kept {
            self.refuse_false_header(chunk);
        }
        if let (Some((line, title)), skipped @ 1..) = (&self.first_title, self.titles.saturating_sub(kept.into())) {
            chunk.notice(
                *line,
                &format!("skipped {} of words above the first number: `{title}`", plural(skipped, "line")),
            );
        }
    }

    fn hand_over(&mut self, mut shape: Box<dyn Shape>, title_kept: bool, line: &Line, chunk: &mut Chunk) -> NextShape {
        self.report_titles(title_kept, chunk);
        Ok(shape.read_line(line, chunk)?.or(Some(shape)))
    }

    fn list(&self) -> Box<dyn Shape> {
        match self.options.join {
            true => Box::<Paragraphs>::default(),
            false => Box::new(List::new(self.options.per_line, self.titles > 0)),
        }
    }

    fn read_row(&mut self, line: &Line, chunk: &mut Chunk) -> NextShape {
        let was_in_comment = self.in_comment;
        self.in_comment = line.continues && (was_in_comment || comment_start(&line.text).is_some());
        let (text, format) = (content(&line.text), self.options.format);
        let short = !line.continues && line.text.len() <= LONGEST_HEADER;
        if let Some(csv) = short.then(|| self.table_from_header(trimmed(&line.text).trim_start_matches("# "))).flatten()
        {
            self.report_titles(false, chunk);
            return Ok(Some(Box::new(csv)));
        }
        if was_in_comment
            || without_list_label(text).chars().all(|character| tokens::is_separator(character) || character == '"')
        {
            return Ok(None);
        }
        if let Some(&[delimiter]) =
            tokens::unquoted(line.text.trim_start_matches('\u{FEFF}')).strip_prefix("sep=").map(str::as_bytes)
        {
            self.splitters = vec![Splitter::new(delimiter)];
            return Ok(None);
        }
        if let Some(shape) = self.by_signature(line, text)? {
            return self.hand_over(shape, openssl::is_byte_row(text), line, chunk);
        }
        if let Some((csv, has_header)) =
            if format != Format::List && !line.continues { self.table_from_row(line, chunk)? } else { None }
        {
            return self.hand_over(Box::new(csv), has_header, line, chunk);
        }
        let text = without_list_label(text);
        let is_labelled = labels::candidate(text).is_some();
        let is_title = !line.continues && !is_labelled && is_prose(text);
        let must_be_header =
            !is_title && (format == Format::Csv || short && format == Format::Auto && self.could_be_table_header(text));
        if !is_title && !must_be_header {
            if !is_labelled && could_be_header(text) {
                return Err(Refusal::unknown_header(line.number, text));
            }
            if hex::may_be_block(&line.text) && format == Format::Auto {
                let advice = "if this is one number, use --input-format hex, or --join if it is decimal";
                chunk.notice(line.number, &format!("read as decimal numbers; {advice}"));
                let mut list = List::new(None, self.titles > 0);
                list.join_warning.is_settled = true;
                return self.hand_over(Box::new(list), false, line, chunk);
            }
            return self.hand_over(self.list(), false, line, chunk);
        }
        self.refuse_false_header(chunk);
        self.last_title_must_be_header = must_be_header;
        self.titles += 1;
        self.first_title.get_or_insert_with(|| (line.number, excerpt(text)));
        let title = if short { line.text.to_string() } else { String::new() };
        (self.earlier_title, self.last_title_line) = (std::mem::replace(&mut self.last_title, title), line.number);
        Ok(None)
    }
}

/// Whether a cell of words starts with a quote that the text does not close.
fn leaves_quote_open(text: &str) -> bool {
    let Some((before, inside)) = text.rsplit_once('"') else { return false };
    let starts_cell = trimmed(before).is_empty() || before.ends_with([',', ';', '\t']);
    starts_cell && inside.starts_with(char::is_alphabetic) && before.matches('"').count() % 2 == 0
}

impl Shape for Guess {
    fn read_line(&mut self, line: &Line, chunk: &mut Chunk) -> NextShape {
        if let Some(opening) = self.opening.take() {
            if json::starts_object(&opening, line.text.as_bytes()) {
                let mut json = json::Json::new(self.options.column.clone());
                json.read_line(&Line { text: opening.into(), ..*line }, chunk)?;
                return self.hand_over(Box::new(json), false, line, chunk);
            }
            let text = content(&line.text);
            self.opening = (text.chars().all(|it| "[{ \t".contains(it)) && opening.len() < 100).then(|| opening + text);
        }
        let Some((mut row, number)) = self.open_row.take() else {
            if line.continues
                || self.in_comment
                || self.options.format == Format::List
                || !leaves_quote_open(content(&line.text))
            {
                return self.read_row(line, chunk);
            }
            self.open_row = Some((line.text.to_string(), line.number));
            return Ok(None);
        };
        row.extend([" ", &line.text]);
        if line.continues || row.len() > LONGEST_HEADER {
            return Err(Refusal::at(number, OPEN_QUOTE));
        }
        if line.text.matches('"').count() % 2 == 1 {
            return self.read_row(&Line { text: row.into(), number, continues: false }, chunk);
        }
        self.open_row = Some((row, number));
        Ok(None)
    }

    fn finish(&mut self, _chunk: &mut Chunk) -> Result<(), Refusal> {
        if let Some((_, line)) = self.open_row {
            return Err(Refusal::at(line, OPEN_QUOTE));
        }
        let Some((line, title)) = &self.first_title else { return Ok(()) };
        let advice = if self.last_title.contains([',', ';', '\t']) {
            "; for a table without a header, use --column"
        } else {
            ""
        };
        Err(Refusal::at(*line, format!("there are words but no number: `{title}`{advice}")))
    }

    fn cut(&self, bytes: &[u8]) -> Option<usize> {
        if self.opening.as_ref().is_some_and(|opening| json::starts_object(opening, bytes)) {
            return json::cut(bytes);
        }
        // A wide table has a header with a delimiter in it, and its rows must stay whole.
        let in_table = self.options.format == Format::Csv || self.last_title.contains([',', ';', '\t']);
        match self.in_comment {
            true => Some(bytes.len()),
            false if bytes.starts_with(leading_digits::KEYWORD.as_bytes()) => None,
            false if bytes.len() <= LONGEST_HEADER && (in_table || bytes[0].is_ascii_alphabetic()) => None,
            false => self.list().cut(bytes),
        }
    }

    fn skip_long_line(&mut self, start: &Line, chunk: &mut Chunk) -> NextShape {
        let mut list = self.list();
        list.skip_long_line(start, chunk)?;
        Ok(Some(list))
    }
}
