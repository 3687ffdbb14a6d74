//! A small archive can unpack to any size, and a few repeated cells can fill any memory, so both
//! are measured before the workbook is opened.

use quick_xml::events::{BytesStart, Event};
use std::io::{Cursor, Read};
use zip::ZipArchive;

pub const MAX_BYTES: usize = 64 << 20;
const MOST_TAGS: usize = 7 << 20;
/// An ods sheet is held whole, with every empty cell.
const MOST_ODS_CELLS: u64 = 1 << 20;
pub const TOO_LARGE: &str =
    "too large: a workbook can have at most 64 MiB of unpacked data and about a million cells; save it as CSV";

pub type ReadResult<T> = Result<T, String>;

pub fn damaged(error: impl std::fmt::Display) -> String {
    format!(
        "this workbook or zip archive cannot be read ({}); save it as CSV",
        crate::runtime::text::excerpt(&error.to_string())
    )
}

/// Why the archive is not a workbook, if it is not.
fn other_kind(archive: &mut ZipArchive<Cursor<&[u8]>>) -> Option<&'static str> {
    let mut media_type = String::new();
    let _ = archive.by_name("mimetype").map(|member| member.take(100).read_to_string(&mut media_type));
    let has = |name: &str| archive.index_for_name(name).is_some();
    if has("word/document.xml") {
        Some("this is a Word document (docx), which is not supported; save it as plain text")
    } else if has("ppt/presentation.xml") {
        Some("this is a PowerPoint presentation (pptx), which is not supported; save it as plain text")
    } else if media_type.contains("opendocument") && !media_type.contains("spreadsheet") {
        Some("this is an OpenDocument file that is not a spreadsheet; save it as plain text")
    } else if !has("content.xml") && !has("_rels/.rels") && !has("xl/workbook.xml") {
        Some("this is a zip archive; unpack it first, or pipe it through `unzip -p`")
    } else {
        None
    }
}

/// Unpacks every member within the limits. Says whether this is an ods workbook.
pub fn check_archive(bytes: &[u8]) -> ReadResult<bool> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    if let Some(cause) = other_kind(&mut archive) {
        return Err(cause.into());
    }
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

fn check_repeats(content: &[u8]) -> ReadResult<()> {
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
