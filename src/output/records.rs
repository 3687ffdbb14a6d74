//! Named values as a line of JSON or of CSV.

use crate::runtime::text::{escaped, is_plain, is_unprintable};
use std::borrow::Cow;

pub enum Value<'a> {
    Absent,
    Count(i128),
    Real(f64),
    /// A string in JSON.
    Text(Cow<'a, str>),
}

pub fn write_json(names: &[&str], values: &[Value], out: &mut Vec<u8>) {
    let mut opening = b'{';
    for (name, value) in names.iter().zip(values).filter(|(_, value)| !matches!(value, Value::Absent)) {
        out.extend([std::mem::replace(&mut opening, b','), b'"']);
        out.extend(name.as_bytes());
        out.extend(b"\":");
        match value {
            Value::Count(count) => out.extend(itoa::Buffer::new().format(*count).as_bytes()),
            Value::Real(real) => out.extend(serde_json::Value::from(*real).to_string().as_bytes()),
            Value::Text(text) => write_json_string(text, out),
            Value::Absent => {}
        }
    }
    out.extend(b"}\n");
}

/// Escapes more than JSON requires, so that nothing in it can act on a terminal.
fn write_json_string(text: &str, out: &mut Vec<u8>) {
    out.push(b'"');
    if is_plain(text) && memchr::memchr2(b'"', b'\\', text.as_bytes()).is_none() {
        out.extend(text.as_bytes());
    } else {
        for character in text.chars() {
            match character {
                '"' | '\\' => out.extend([b'\\', character as u8]),
                _ if is_unprintable(character) => out.extend(format!("\\u{:04x}", u32::from(character)).as_bytes()),
                _ => out.extend(character.encode_utf8(&mut [0; 4]).as_bytes()),
            }
        }
    }
    out.push(b'"');
}

pub fn write_csv(values: &[Value], out: &mut Vec<u8>) {
    for (index, value) in values.iter().enumerate() {
        if index > 0 {
            out.push(b',');
        }
        match value {
            Value::Count(count) => out.extend(itoa::Buffer::new().format(*count).as_bytes()),
            Value::Real(real) => out.extend(serde_json::Value::from(*real).to_string().as_bytes()),
            Value::Text(text) => write_csv_cell(text, out),
            Value::Absent => {}
        }
    }
    out.push(b'\n');
}

pub fn csv_header(names: &[&str]) -> String {
    names.join(",") + "\n"
}

/// A cell that a spreadsheet would run as a formula gets a `'` before it. A negative integer is
/// no formula, and stays as it is.
fn write_csv_cell(text: &str, out: &mut Vec<u8>) {
    let is_integer = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    if is_integer(text.strip_prefix('-').unwrap_or(text)) {
        return out.extend(text.as_bytes());
    }
    let text_prefix = if text.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    let quote = if text.contains([',', ';', '"']) { "\"" } else { "" };
    [quote, text_prefix, &escaped(text).replace('"', "\"\""), quote]
        .iter()
        .for_each(|part| out.extend(part.as_bytes()));
}
