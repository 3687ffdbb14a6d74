//! What the user may say about the shape of the input.

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, clap::ValueEnum)]
pub enum Format {
    #[default]
    Auto,
    List,
    Numbers,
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
    /// Each line is one number, whose digits may be grouped
    One,
    /// Commas and blanks separate numbers
    Many,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Column {
    Name(String),
    /// Counted from 0.
    Index(usize),
}

#[derive(Debug, Clone, Default)]
pub struct Options {
    pub format: Format,
    pub column: Option<Column>,
    pub per_line: Option<PerLine>,
    /// Whether each paragraph is one number.
    pub join: bool,
    /// Whether a candidate that a sieve finds composite needs no evidence.
    pub may_sieve: bool,
    /// The sheet of a workbook, by name or counted from 1.
    pub sheet: Option<String>,
    /// Whether all that would get a notice is an error.
    pub is_strict: bool,
    /// Whether a person types standard input, and should get an answer to each line and be able to go on after an
    /// error.
    pub is_typed: bool,
    /// Whether a file with no number is an error.
    pub needs_numbers: bool,
    /// Whether chunks hold the lines or rows that their candidates come from.
    pub keeps_rows: bool,
    /// Whether rows are printed under one header, so that empty ones count and all files need the same columns.
    pub keeps_table: bool,
    /// Whether chunks say what became of the lines that have no candidate.
    pub keeps_entries: bool,
    /// Whether a sieve file gives its headers and the values of its rows, in place of the text of its candidates.
    pub keeps_values: bool,
    /// The variable each of whose values stops at its first prime.
    pub first: Option<char>,
    /// Whether the command has no flags for the format of this input, so that messages must not suggest any.
    pub lacks_flags: bool,
    /// Whether digit groups with spaces between them get a warning, because GNU `factor` reads them as several numbers.
    pub warns_of_spaced_groups: bool,
    /// Whether the primes in OpenSSL's `-text` output of an RSA key count as secrets. `test` prints them as it reads
    /// them.
    pub hides_dumped_primes: bool,
}

pub const ANY_TEXT_ADVICE: &str = "to test every integer in the text, use --input-format numbers";

impl Options {
    /// For a file that a flag names, such as `--factors`.
    pub fn without_flags() -> Self {
        Self { lacks_flags: true, ..Self::default() }
    }

    /// Ends a message with advice that names a flag, or else with advice that needs none.
    pub fn with_advice(&self, text: &str, advice: &str) -> String {
        format!("{text}; {}", if self.lacks_flags { "write one number on each line" } else { advice })
    }
}
