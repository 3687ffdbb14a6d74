//! Users' text made safe and short for messages, and quantities in words.

use std::borrow::Cow;

/// Characters that can move the cursor, or hide or reorder text.
pub fn is_unprintable(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{200B}'..='\u{200F}' | '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | '\u{FEFF}')
}

/// Printable ASCII only. It does not stop early, so that it vectorises.
#[inline]
pub fn is_plain(text: &str) -> bool {
    text.bytes().fold(true, |plain, byte| plain & (b' '..=b'~').contains(&byte))
}

pub fn escaped(text: &str) -> Cow<'_, str> {
    if !text.contains(is_unprintable) {
        return text.into();
    }
    let mut safe = String::with_capacity(text.len());
    for character in text.chars() {
        if is_unprintable(character) {
            safe.extend(character.escape_default());
        } else {
            safe.push(character);
        }
    }
    safe.into()
}

pub fn escaped_except(kept: char, text: &str) -> String {
    text.split(kept).map(escaped).collect::<Vec<_>>().join(kept.encode_utf8(&mut [0; 4]))
}

/// The two ends of a text of more than `most` characters, or else all of it.
pub fn shortened(text: &str, most: usize) -> Cow<'_, str> {
    if text.chars().nth(most).is_none() {
        return text.into();
    }
    let head: String = text.chars().take(most / 2).collect();
    let tail_start = text.char_indices().nth_back(most / 4).map_or(0, |(at, _)| at);
    format!("{head}...{}", &text[tail_start..]).into()
}

/// Whether the text has a long word of base64, which could be a part of a private key. No number has both capital and
/// small letters beyond those of hexadecimal in such a word.
pub fn has_key_material(text: &str) -> bool {
    const LEAST_LENGTH: usize = 40;
    let is_base64 = |word: &[u8]| {
        let count = |range: std::ops::RangeInclusive<u8>| word.iter().filter(|byte| range.contains(byte)).count();
        word.len() >= LEAST_LENGTH && count(b'g'..=b'w').min(count(b'G'..=b'W')) > word.len() / 16
    };
    text.len() >= LEAST_LENGTH
        && text.as_bytes().split(|byte| !byte.is_ascii_alphanumeric() && !b"+/-_".contains(byte)).any(is_base64)
}

/// For quoting in a message.
pub fn excerpt(text: &str) -> String {
    if has_key_material(text) {
        return "[base64, not shown]".into();
    }
    escaped(&shortened(text, 48)).into_owned()
}

pub fn path_name(path: &std::path::Path) -> String {
    escaped(&shortened(&path.to_string_lossy(), 300)).into_owned()
}

/// A line of a file, or else the position of an argument.
pub fn place_name(file: Option<&str>, line: u64) -> String {
    file.map_or_else(|| format!("argument {line}"), |name| format!("{name}:{line}"))
}

pub fn plural(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A time as a round figure, such as "3 hours".
pub fn rough_time(seconds: f64) -> String {
    const YEAR: f64 = 365.25 * 86_400.0;
    if seconds >= 1e6 * YEAR {
        return "millions of years".into();
    }
    let units = [(YEAR, "year"), (86_400.0, "day"), (3600.0, "hour"), (60.0, "minute")];
    let (size, unit) = units.into_iter().find(|(size, _)| seconds >= 2.0 * size).unwrap_or((1.0, "second"));
    plural((seconds / size).round() as u64, unit)
}

/// Rows as aligned columns. Those for which `is_numeric` holds are set to the right.
pub fn table(rows: &[Vec<String>], is_numeric: impl Fn(usize) -> bool) -> String {
    let width = |column: usize| rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max();
    let widths: Vec<usize> = (0..).map_while(width).collect();
    let line = |row: &Vec<String>| {
        let pad = |(column, (cell, &width)): (usize, (&String, &usize))| {
            if is_numeric(column) { format!("{cell:>width$}") } else { format!("{cell:width$}") }
        };
        format!("{}\n", row.iter().zip(&widths).enumerate().map(pad).collect::<Vec<_>>().join("  ").trim_end())
    };
    rows.iter().map(line).collect()
}
