//! What the user may say about the shape of the input.

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, clap::ValueEnum)]
pub enum Format {
    #[default]
    Auto,
    List,
    #[value(alias = "tsv")]
    Csv,
    #[value(alias = "jsonl")]
    Json,
    Bfile,
    #[value(aliases = ["abcd", "abc2"])]
    Abc,
    Newpgen,
    Moduli,
    #[value(aliases = ["pem", "der"])]
    Openssl,
    Hex,
    Rfc,
    Rsp,
    Primo,
    Srsieve,
    Decimal,
    Worktodo,
    Log,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum PerLine {
    One,
    Many,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Column {
    Name(String),
    /// Counted from 0.
    Index(usize),
}

/// What the user has said about the shape of the input.
#[derive(Debug, Clone, Default)]
pub struct Options {
    pub format: Format,
    pub column: Option<Column>,
    pub per_line: Option<PerLine>,
    /// Whether each paragraph is one number.
    pub join: bool,
    /// Whether a candidate that a sieve finds composite needs no evidence.
    pub may_sieve: bool,
}
