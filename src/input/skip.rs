//! The closed list of reasons for which input is passed over.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Skip {
    Blank,
    Comment,
    /// Brackets, rules and fences.
    Markup,
    Header,
    /// The fields and chatter that a named format defines.
    Field,
    /// With `--input-format numbers`.
    NoInteger,
    /// Titles, prompts and other prose.
    Words,
    EmptyRow,
    /// A value whose label the format does not define, or defines as something other than a prime.
    OtherValue,
    SpareValues,
    /// A list number that is out of sequence, and so could be a candidate followed by a full stop.
    ListNumber,
}

impl Skip {
    /// Whether the author may have meant a candidate, or counts on an answer.
    pub fn needs_notice(self) -> bool {
        !matches!(self, Self::Blank | Self::Comment | Self::Markup | Self::Header | Self::Field | Self::NoInteger)
    }

    /// The noun, and the words after it.
    fn parts(self) -> (&'static str, &'static str) {
        match self {
            Self::Blank => ("blank line", ""),
            Self::Comment => ("comment", ""),
            Self::Markup => ("line", " of markup"),
            Self::Header => ("header", ""),
            Self::Field => ("field", " or chatter of this format"),
            Self::NoInteger => ("line", " without an integer"),
            Self::Words => ("line", " of words"),
            Self::EmptyRow => ("empty row", ""),
            Self::OtherValue => ("value", " not labelled as a prime"),
            Self::SpareValues => ("row", " with spare values"),
            Self::ListNumber => ("list number", " out of sequence"),
        }
    }

    /// Such as "line of words".
    pub fn name(self) -> String {
        <[&str; 2]>::from(self.parts()).concat()
    }

    /// Such as "2 lines of words".
    pub fn counted(self, count: u64) -> String {
        let (noun, after) = self.parts();
        crate::runtime::text::plural(count, noun) + after
    }
}
