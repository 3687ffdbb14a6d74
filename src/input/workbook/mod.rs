//! The first sheet of an xlsx or ods workbook that has numbers, as tab-separated text.
//!
//! A small archive can unpack to any size, and a few repeated cells can fill any memory, so both
//! are measured before the workbook is opened.

use crate::expression;
use calamine::{Data, Ods, Reader, Xlsx};
use quick_xml::events::{BytesStart, Event};
use std::io::{Cursor, Read};
use zip::ZipArchive;

pub const MAX_BYTES: usize = 64 << 20;
const MOST_TAGS: usize = 7 << 20;
/// An ods sheet is held whole, with every empty cell.
const MOST_ODS_CELLS: u64 = 1 << 20;
pub const TOO_LARGE: &str = "too large: a workbook may unpack to 64 MiB and about a million cells; save it as CSV";

type Outcome<T> = Result<T, String>;

fn damaged(error: impl std::fmt::Display) -> String {
    format!(
        "this workbook or zip archive cannot be read ({}); save it as CSV",
        crate::runtime::text::excerpt(&error.to_string())
    )
}

#[derive(Default)]
struct Table {
    text: String,
    row: u32,
    column: u32,
    has_number: bool,
}

impl Table {
    /// Cells come row by row.
    fn add(&mut self, (row, column): (u32, u32), value: &Data) -> Outcome<()> {
        let cell = match value {
            Data::Empty => return Ok(()),
            // Past 2^53 a spreadsheet has rounded the number, and this spelling is refused as rounded.
            Data::Float(number) if number.abs() >= 2f64.powi(53) => format!("{number:.15E}").replace('E', "E+"),
            // Three decimals could be taken for a group of digits.
            Data::Float(number) if number.fract() != 0.0 => format!("{number}000"),
            Data::DateTime(_) | Data::DateTimeIso(_) | Data::DurationIso(_) => "date".into(),
            other => other.to_string().replace(['\r', '\n'], " "),
        };
        let gap = row as usize + column as usize;
        if (row, column) < (self.row, self.column) {
            return Err(damaged("its cells are out of order"));
        } else if self.text.len() + gap + cell.len() > MAX_BYTES {
            return Err(TOO_LARGE.into());
        }
        if row > self.row {
            self.text.extend((self.row..row).map(|_| '\n'));
            self.column = 0;
        }
        self.text.extend((self.column..column).map(|_| '\t'));
        (self.row, self.column) = (row, column);
        self.has_number = self.has_number
            || expression::is_number(&cell)
            || matches!(value, Data::Float(number) if number.fract() == 0.0);
        match cell.contains(['\t', '"', ',', ';', ' ']) {
            true => self.text.extend(["\"", &cell.replace('"', "\"\""), "\""]),
            false => self.text.push_str(&cell),
        }
        Ok(())
    }
}

pub fn as_table(bytes: &[u8]) -> Outcome<String> {
    let table = match check_archive(bytes)? {
        true => first_of_ods(bytes)?,
        false => first_of_xlsx(bytes)?,
    };
    table.map(|table| table.text).ok_or_else(|| "no sheet of this workbook has a number".into())
}

fn first_of_xlsx(bytes: &[u8]) -> Outcome<Option<Table>> {
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let is_worksheet = |sheet: &&calamine::Sheet| sheet.typ == calamine::SheetType::WorkSheet;
    // Many names may lead to one large sheet.
    let names: Vec<String> =
        workbook.sheets_metadata().iter().filter(is_worksheet).take(64).map(|sheet| sheet.name.clone()).collect();
    for name in names {
        let mut cells = workbook.worksheet_cells_reader(&name).map_err(damaged)?;
        let mut table = Table::default();
        while let Some(cell) = cells.next_cell().map_err(damaged)? {
            table.add(cell.get_position(), &cell.get_value().clone().into())?;
        }
        if table.has_number {
            return Ok(Some(table));
        }
    }
    Ok(None)
}

fn first_of_ods(bytes: &[u8]) -> Outcome<Option<Table>> {
    let mut workbook = Ods::new(Cursor::new(bytes)).map_err(damaged)?;
    for name in workbook.sheet_names() {
        let range = workbook.worksheet_range(&name).map_err(damaged)?;
        let (top, left) = range.start().unwrap_or_default();
        let mut table = Table::default();
        for (row, column, value) in range.used_cells() {
            table.add((top + row as u32, left + column as u32), value)?;
        }
        if table.has_number {
            return Ok(Some(table));
        }
    }
    Ok(None)
}

/// Unpacks every member within the limits. Says whether this is an ods workbook.
fn check_archive(bytes: &[u8]) -> Outcome<bool> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let ods_content = archive.index_for_name("content.xml");
    let mut size = 0;
    let mut tags = 0;
    for index in 0..archive.len() {
        let mut member = Vec::new();
        archive
            .by_index(index)
            .map_err(damaged)?
            .take((MAX_BYTES - size) as u64 + 1)
            .read_to_end(&mut member)
            .map_err(damaged)?;
        size += member.len();
        tags += memchr::memchr_iter(b'<', &member).count();
        if size > MAX_BYTES || tags > MOST_TAGS {
            return Err(TOO_LARGE.into());
        }
        if ods_content == Some(index) {
            check_repeats(&member)?;
        }
    }
    Ok(ods_content.is_some())
}

fn count(tag: &BytesStart, attribute: &str) -> u64 {
    let value = tag.try_get_attribute(attribute).ok().flatten();
    // A count that we cannot read may be any size.
    value.map_or(1, |it| it.value.parse::<u32>().unwrap_or(u32::MAX).into())
}

/// The size of the sheets of an ods workbook with their repeated rows, cells and blanks written out.
#[derive(Default)]
struct Extent {
    earlier_cells: u64,
    bytes: u64,
    row: u64,
    row_repeats: u64,
    column: u64,
    column_repeats: u64,
    used_rows: u64,
    used_columns: u64,
}

impl Extent {
    fn cells(&self) -> u64 {
        self.earlier_cells.saturating_add(self.used_rows.saturating_mul(self.used_columns))
    }

    fn fill_cell(&mut self, bytes: u64) {
        self.used_rows = self.row;
        self.used_columns = self.used_columns.max(self.column);
        self.bytes = self
            .bytes
            .saturating_add(bytes.saturating_mul(self.row_repeats.max(1)).saturating_mul(self.column_repeats));
    }

    fn open(&mut self, tag: &BytesStart) {
        match tag.name().0 {
            "table:table" => *self = Self { earlier_cells: self.cells(), bytes: self.bytes, ..Self::default() },
            "table:table-row" => {
                self.row_repeats = count(tag, "table:number-rows-repeated");
                self.row += self.row_repeats.max(1);
                self.column = 0;
            }
            "table:table-cell" | "table:covered-table-cell" => {
                self.column_repeats = count(tag, "table:number-columns-repeated");
                self.column += self.column_repeats;
                if ["office:", "formula"].iter().any(|sign| tag.contains(sign)) {
                    self.fill_cell(tag.len() as u64);
                }
            }
            "text:s" => self.fill_cell(count(tag, "text:c")),
            "text:p" => self.fill_cell(1),
            _ => {}
        }
    }
}

fn check_repeats(content: &[u8]) -> Outcome<()> {
    let mut reader = quick_xml::Reader::from_reader(content);
    let mut extent = Extent::default();
    while extent.cells() <= MOST_ODS_CELLS && extent.bytes <= MAX_BYTES as u64 {
        match reader.read_event().map_err(damaged)? {
            Event::Start(tag) | Event::Empty(tag) => extent.open(&tag),
            Event::End(tag) if tag.name().0.ends_with("table-cell") => extent.column_repeats = 0,
            Event::Text(text) if !text.trim().is_empty() => extent.fill_cell(text.len() as u64),
            Event::CData(text) => extent.fill_cell(text.len() as u64),
            Event::GeneralRef(_) => extent.fill_cell(4),
            Event::Eof => return Ok(()),
            _ => {}
        }
    }
    Err(TOO_LARGE.into())
}
