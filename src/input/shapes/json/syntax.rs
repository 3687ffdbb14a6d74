//! JSON as a stream of events, so that a file of any length takes little memory and no number
//! passes through a float.

use crate::input::shapes::shape::Refusal;
use crate::runtime::text::shortened;

const MOST_DEPTH: usize = 32;
const LONGEST_KEY: usize = 200;

pub struct Event {
    /// The keys that lead to it, with dots between them. Arrays add nothing.
    pub path: String,
    pub line: u64,
    pub kind: EventKind,
}

pub enum EventKind {
    /// A string without its quotes, or the text of any other plain value.
    Value(String),
    ArrayStart,
    ObjectEnd {
        is_outermost: bool,
    },
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Expected {
    #[default]
    Value,
    ValueOrEnd,
    Key,
    KeyOrEnd,
    Colon,
    CommaOrEnd,
}

#[derive(Default)]
pub struct Parser {
    /// The current key of each open object, and `None` for each open array.
    open: Vec<Option<String>>,
    expected: Expected,
}

/// The length of the string at the start of `bytes`, with its quotes.
pub fn string_length(bytes: &[u8]) -> Option<usize> {
    let mut at = 1;
    loop {
        at += memchr::memchr2(b'"', b'\\', bytes.get(at..)?)?;
        if bytes[at] == b'"' {
            return Some(at + 1);
        }
        at += 2;
    }
}

impl Parser {
    pub fn is_complete(&self) -> bool {
        self.open.is_empty()
    }

    /// No token may be cut by the end of the text.
    pub fn feed(
        &mut self,
        mut text: &str,
        line: u64,
        take: &mut dyn FnMut(Event) -> Result<(), Refusal>,
    ) -> Result<(), Refusal> {
        let whole = text;
        loop {
            text = text.trim_start_matches(crate::expression::is_blank);
            let length = match text.as_bytes() {
                [] => return Ok(()),
                [b'"', ..] => string_length(text.as_bytes()).unwrap_or(text.len()),
                [b'[' | b']' | b'{' | b'}' | b',' | b':', ..] => 1,
                _ => text.find([' ', '\t', '[', ']', '{', '}', ',', ':', '"']).unwrap_or(text.len()),
            };
            // The text may be part of a private key, so the message does not quote it.
            let refusal = || {
                let place = whole[..whole.len() - text.len()].chars().count() + 1;
                Refusal::at(line, format!("this is not valid JSON: there is a syntax error at character {place}"))
            };
            if let Some(kind) = self.step(&text[..length]).ok_or_else(refusal)? {
                let keys: Vec<&str> = self.open.iter().flatten().map(String::as_str).collect();
                take(Event { path: keys.join("."), line, kind })?;
            }
            text = &text[length..];
        }
    }

    /// `None` if the token does not belong here.
    fn step(&mut self, token: &str) -> Option<Option<EventKind>> {
        use Expected::*;
        let in_object = matches!(self.open.last(), Some(Some(_)));
        let (next, event) = match (self.expected, token) {
            (Value | ValueOrEnd, "[" | "{") if self.open.len() < MOST_DEPTH => {
                self.open.push((token == "{").then(String::new));
                if token == "{" { (KeyOrEnd, None) } else { (ValueOrEnd, Some(EventKind::ArrayStart)) }
            }
            (KeyOrEnd | CommaOrEnd, "}") if in_object => {
                self.open.pop();
                (CommaOrEnd, Some(EventKind::ObjectEnd { is_outermost: self.open.iter().all(Option::is_none) }))
            }
            (ValueOrEnd | CommaOrEnd, "]") if !in_object => {
                self.open.pop();
                (CommaOrEnd, None)
            }
            (CommaOrEnd, ",") => (if in_object { Key } else { Value }, None),
            (Colon, ":") => (Value, None),
            (Key | KeyOrEnd, _) => {
                let key: String = serde_json::from_str(token).ok()?;
                *self.open.last_mut()? = Some(shortened(&key, LONGEST_KEY).into());
                (Colon, None)
            }
            (Value | ValueOrEnd, _) if token.starts_with('"') => {
                (CommaOrEnd, Some(EventKind::Value(serde_json::from_str(token).ok()?)))
            }
            (Value | ValueOrEnd, _) => {
                serde_json::from_str::<serde::de::IgnoredAny>(token).ok()?;
                (CommaOrEnd, Some(EventKind::Value(token.into())))
            }
            _ => return None,
        };
        // In JSON Lines, one whole value follows another.
        self.expected = if self.open.is_empty() { Value } else { next };
        Some(event)
    }
}
