//! One small JSON object, held whole.

use super::syntax::{Event, EventKind, Parser};

pub struct Record {
    pub line: u64,
    /// Each value with its path from the object.
    fields: Vec<(String, String)>,
}

impl Record {
    /// Of the object at this path, whose events these are.
    pub fn new(path: &str, events: impl IntoIterator<Item = Event>) -> Self {
        let mut record = Self { line: u64::MAX, fields: Vec::new() };
        for event in events {
            record.line = record.line.min(event.line);
            if let (EventKind::Value(text), Some(name)) = (event.kind, event.path.strip_prefix(path)) {
                record.fields.push((name.trim_start_matches('.').into(), text));
            }
        }
        record
    }

    /// `None` unless the text is one whole object.
    pub fn parse(text: &str) -> Option<Self> {
        let (mut parser, mut events) = (Parser::default(), Vec::new());
        parser
            .feed(text, 0, &mut |event| {
                events.push(event);
                Ok(())
            })
            .ok()?;
        let end = events.iter().position(|it| matches!(it.kind, EventKind::ObjectEnd { is_outermost: true }))?;
        (parser.is_complete() && end + 1 == events.len()).then(|| Self::new("", events))
    }

    pub fn values<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a str> {
        self.fields.iter().filter(move |(path, _)| path == name).map(|(_, value)| &**value)
    }

    pub fn value<'a>(&'a self, name: &'a str) -> Option<&'a str> {
        self.values(name).next()
    }
}
