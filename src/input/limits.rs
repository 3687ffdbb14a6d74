//! The bounds on what is read.

/// The maximum length of the text of one candidate.
pub const MAX_TEXT_BYTES: usize = 128 << 20;

/// `search -f` holds its whole file in memory, and each row takes about 25 bytes.
pub const MOST_SIEVE_ROWS: usize = 1 << 27;
pub const TOO_MANY_SIEVE_ROWS: &str = "too long: `search -f` takes at most 2^27 rows; give `search` the expression with \
                                       --for ranges, or use `primality test`, which has no such limit";
