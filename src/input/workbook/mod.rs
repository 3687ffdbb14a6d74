//! One sheet of an xlsx or ods workbook, as tab-separated text with a line for each row.

mod archive;

pub use archive::{MAX_BYTES, TOO_LARGE};

use crate::expression;
use crate::runtime::text::excerpt;
use archive::{ReadResult, check_archive, damaged};
use calamine::{Data, Ods, Reader, Sheet, SheetType, SheetVisible, Xlsx};
use std::collections::BTreeMap;
use std::io::Cursor;

/// It stands for the line ends in a cell that has digits.
pub const LINE_BREAK: char = '↵';
/// It stands for a formula with no stored value, and is spelled like a spreadsheet's own errors.
pub const UNSTORED_FORMULA: &str = "#FORMULA?";
/// Limits the search for a sheet with numbers, since many sheet names may refer to one large sheet.
const MOST_SEARCHED_SHEETS: usize = 64;

#[derive(Default)]
struct Table {
    text: String,
    row: u32,
    column: u32,
    has_number: bool,
}

fn written(value: &Data) -> String {
    match value {
        // Past 2^53 a spreadsheet has rounded the number, and this spelling is refused as rounded.
        Data::Float(number) if number.abs() >= 2f64.powi(53) => format!("{number:.15E}").replace('E', "E+"),
        // Three decimals could be taken for a group of digits.
        Data::Float(number) if number.to_string().rsplit_once('.').is_some_and(|(_, it)| it.len() == 3) => {
            format!("{number}0")
        }
        Data::DateTime(moment) if (0.0..3e6).contains(&moment.as_f64()) => {
            let (year, month, day, hour, minute, second, _) = moment.to_ymd_hms_milli();
            format!("{year}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}")
        }
        Data::DateTime(_) => "date".into(),
        Data::DateTimeIso(day) if !day.contains('T') => format!("{day}T00:00:00"),
        other => {
            let text = other.to_string().replace("\r\n", "\n");
            let line_break = if text.contains(char::is_numeric) { LINE_BREAK } else { ' ' };
            text.trim_matches(['\r', '\n']).replace(['\r', '\n'], line_break.encode_utf8(&mut [0; 4]))
        }
    }
}

impl Table {
    /// Cells come row by row.
    fn add(&mut self, (row, column): (u32, u32), value: &Data, is_formula: bool) -> ReadResult<()> {
        let cell = match value {
            Data::Empty if is_formula => UNSTORED_FORMULA.into(),
            Data::Empty => return Ok(()),
            value => written(value),
        };
        let gap = 3 * u64::from(row) + u64::from(column);
        if (row, column) < (self.row, self.column) {
            return Err(damaged("its cells are out of order"));
        } else if (self.text.len() + cell.len()) as u64 + gap > MAX_BYTES as u64 {
            return Err(TOO_LARGE.into());
        }
        if row > self.row {
            // An empty row is written as one empty cell, to distinguish it from a blank line.
            self.text.push('\n');
            self.text.extend((self.row + 1..row).map(|_| "\"\"\n"));
            self.column = 0;
        }
        self.text.extend((self.column..column).map(|_| '\t'));
        (self.row, self.column) = (row, column);
        self.has_number = self.has_number
            || cell == UNSTORED_FORMULA
            || cell.split(LINE_BREAK).all(expression::is_number)
            || matches!(value, Data::Float(number) if number.fract() == 0.0);
        match cell.contains(['\t', '"', ',', ';', ' ', '|']) {
            true => self.text.extend(["\"", &cell.replace('"', "\"\""), "\""]),
            false => self.text.push_str(&cell),
        }
        Ok(())
    }
}

fn sheet_of_xlsx(workbook: &mut Xlsx<Cursor<&[u8]>>, name: &str) -> ReadResult<Table> {
    let mut cells = workbook.worksheet_cells_reader(name).map_err(damaged)?;
    let mut table = Table::default();
    while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
        table.add(cell.pos, &cell.value.into(), cell.formula.is_some())?;
    }
    Ok(table)
}

fn sheet_of_ods(workbook: &mut Ods<Cursor<&[u8]>>, name: &str) -> ReadResult<Table> {
    let formulas = workbook.worksheet_formula(name).map_err(damaged)?;
    let values = workbook.worksheet_range(name).map_err(damaged)?;
    let place = |start: Option<(u32, u32)>, row: usize, column: usize| {
        let (top, left) = start.unwrap_or_default();
        (top + row as u32, left + column as u32)
    };
    let mut cells = BTreeMap::new();
    cells.extend(formulas.used_cells().map(|(row, column, _)| (place(formulas.start(), row, column), &Data::Empty)));
    cells.extend(values.used_cells().map(|(row, column, value)| (place(values.start(), row, column), value)));
    let mut table = Table::default();
    cells.into_iter().try_for_each(|(place, value)| table.add(place, value, true))?;
    Ok(table)
}

/// The text, and a notice if other sheets have numbers.
pub fn as_table(bytes: &[u8], wanted: Option<&str>) -> ReadResult<(String, Option<String>)> {
    if check_archive(bytes)? {
        let mut workbook = Ods::new(Cursor::new(bytes)).map_err(damaged)?;
        let sheets = workbook.sheets_metadata().to_vec();
        choose(&sheets, wanted, |name| sheet_of_ods(&mut workbook, name))
    } else {
        let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
        let sheets = workbook.sheets_metadata().to_vec();
        choose(&sheets, wanted, |name| sheet_of_xlsx(&mut workbook, name))
    }
}

fn listed(sheets: &[&Sheet]) -> String {
    let name = |sheet: &&Sheet| {
        format!("`{}`{}", excerpt(&sheet.name), if sheet.visible == SheetVisible::Visible { "" } else { " (hidden)" })
    };
    let more = (sheets.len() > 10).then(|| "...".to_owned());
    sheets.iter().take(10).map(name).chain(more).collect::<Vec<_>>().join(", ")
}

/// Unless one is wanted, the first visible sheet that has numbers.
fn choose(
    sheets: &[Sheet],
    wanted: Option<&str>,
    mut read: impl FnMut(&str) -> ReadResult<Table>,
) -> ReadResult<(String, Option<String>)> {
    if let Some(wanted) = wanted {
        let by_index = || sheets.get(wanted.parse::<usize>().ok()?.checked_sub(1)?);
        let by_name = sheets.iter().find(|sheet| sheet.name.to_lowercase() == wanted.to_lowercase());
        let all =
            || format!("no sheet matches --sheet; the sheets of this workbook are {}", listed(&Vec::from_iter(sheets)));
        return Ok((read(&by_name.or_else(by_index).ok_or_else(all)?.name)?.text, None));
    }
    let (mut chosen, mut others) = (None, Vec::new());
    for (index, sheet) in sheets.iter().filter(|sheet| sheet.typ == SheetType::WorkSheet).enumerate() {
        let can_be_chosen = chosen.is_none() && sheet.visible == SheetVisible::Visible;
        match (index < MOST_SEARCHED_SHEETS).then(|| read(&sheet.name)) {
            Some(Ok(table)) if !table.has_number => {}
            Some(table) if can_be_chosen => chosen = Some((sheet, table?.text)),
            // A sheet that was not read may have numbers.
            _ => others.push(sheet),
        }
    }
    let advice = format!("there are numbers in {}; choose a sheet with --sheet", listed(&others));
    match chosen {
        Some((_, text)) if others.is_empty() => Ok((text, None)),
        Some((sheet, text)) => Ok((text, Some(format!("only the sheet {} is read, but {advice}", listed(&[sheet]))))),
        None if others.is_empty() => Err("found no numbers in any sheet of this workbook".into()),
        None => Err(format!("the visible sheets contain no numbers, but {advice}")),
    }
}
