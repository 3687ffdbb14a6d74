//! Named values as a line of JSON or of CSV.

use crate::runtime::text::{escaped, escaped_except, is_plain, is_unprintable};
use std::borrow::Cow;

pub enum Value<'a> {
    Absent,
    Count(i128),
    Real(f64),
    /// A string in JSON.
    Text(Cow<'a, str>),
    /// A string in JSON that needs no escaping, in either format: decimal digits or one of our own names.
    Plain(&'a str),
    /// The decimal digits of this number, as a string in JSON.
    Digits(u64),
    /// An array of objects in JSON, whose fields have these names. CSV has no room for it.
    Objects(&'a [&'a str], &'a [Vec<Value<'a>>]),
    /// An object in JSON, with a letter for each name. CSV has no room for it.
    Variables(&'a [char], &'a [String]),
    /// An array of strings in JSON. In CSV, blanks part them.
    Words(Vec<&'a str>),
}

pub fn write_json(names: &[&str], values: &[Value], out: &mut Vec<u8>) {
    write_object(names, values, out);
    out.push(b'\n');
}

fn write_object(names: &[&str], values: &[Value], out: &mut Vec<u8>) {
    let mut opening = b'{';
    for (name, value) in names.iter().zip(values).filter(|(_, value)| !matches!(value, Value::Absent)) {
        out.extend([std::mem::replace(&mut opening, b','), b'"']);
        out.extend(name.as_bytes());
        out.extend(b"\":");
        match value {
            Value::Count(count) => write_count(*count, out),
            Value::Real(real) => out.extend(serde_json::Value::from(*real).to_string().as_bytes()),
            Value::Text(text) => write_json_string(text, out),
            Value::Plain(text) => write_quoted(text, out),
            Value::Digits(number) => write_quoted(itoa::Buffer::new().format(*number), out),
            Value::Objects(names, objects) => {
                out.push(b'[');
                for (index, object) in objects.iter().enumerate() {
                    out.extend((index > 0).then_some(b','));
                    write_object(names, object, out);
                }
                out.push(b']');
            }
            Value::Variables(names, values) => {
                let names: Vec<String> = names.iter().map(char::to_string).collect();
                let values: Vec<Value> = values.iter().map(|value| Value::Text(value.into())).collect();
                write_object(&names.iter().map(String::as_str).collect::<Vec<_>>(), &values, out);
            }
            Value::Words(words) => out.extend(serde_json::Value::from(&words[..]).to_string().as_bytes()),
            Value::Absent => {}
        }
    }
    out.push(b'}');
}

/// Nearly every count fits 64 bits, which are much quicker to print.
#[inline(always)]
fn write_count(count: i128, out: &mut Vec<u8>) {
    match i64::try_from(count) {
        Ok(short) => out.extend(itoa::Buffer::new().format(short).as_bytes()),
        Err(_) => out.extend(count.to_string().as_bytes()),
    }
}

#[inline(always)]
fn write_quoted(text: &str, out: &mut Vec<u8>) {
    out.push(b'"');
    out.extend(text.as_bytes());
    out.push(b'"');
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
            Value::Count(count) => write_count(*count, out),
            Value::Real(real) => out.extend(serde_json::Value::from(*real).to_string().as_bytes()),
            Value::Text(text) => write_csv_cell(text, false, out),
            Value::Plain(text) => out.extend(text.as_bytes()),
            Value::Digits(number) => out.extend(itoa::Buffer::new().format(*number).as_bytes()),
            Value::Words(words) => write_csv_cell(&words.join(" "), false, out),
            Value::Absent | Value::Objects(..) | Value::Variables(..) => {}
        }
    }
    out.push(b'\n');
}

pub fn csv_header(names: &[&str]) -> String {
    let mut line = Vec::new();
    write_csv(&names.iter().map(|&name| Value::Text(name.into())).collect::<Vec<_>>(), &mut line);
    String::from_utf8(line).expect("the names are text")
}

/// The cells of an input row, which come before other values. A line end in one stays, in quotes.
pub fn write_leading_cells(cells: &[String], out: &mut Vec<u8>) {
    for cell in cells {
        write_csv_cell(cell, true, out);
        out.push(b',');
    }
}

/// A cell that a spreadsheet would run as a formula gets a `'` before it. A negative number is
/// no formula, and stays as it is.
fn write_csv_cell(text: &str, is_own_cell: bool, out: &mut Vec<u8>) {
    let is_integer = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let magnitude = text.strip_prefix('-').unwrap_or(text);
    if is_integer(magnitude) || is_own_cell && magnitude.splitn(2, '.').all(is_integer) {
        return out.extend(text.as_bytes());
    }
    let text_prefix = if text.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    let quote = if text.contains([',', ';', '"']) || is_own_cell && text.contains('\n') { "\"" } else { "" };
    let text = if is_own_cell { escaped_except('\n', text).into() } else { escaped(text) };
    [quote, text_prefix, &text.replace('"', "\"\""), quote].iter().for_each(|part| out.extend(part.as_bytes()));
}
