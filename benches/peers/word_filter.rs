//! The peer for one-word numbers: a plain buffered filter on the `machine-prime` crate.

use std::error::Error;
use std::fs::File;
use std::io::{BufRead, BufReader, BufWriter, Write, stdout};

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args().nth(1).ok_or("usage: word_filter FILE")?;
    let mut input = BufReader::with_capacity(1 << 16, File::open(path)?);
    let mut output = BufWriter::with_capacity(1 << 16, stdout().lock());
    let mut line = String::new();
    while input.read_line(&mut line)? > 0 {
        if machine_prime::is_prime(line.trim_end().parse()?) {
            output.write_all(line.as_bytes())?;
        }
        line.clear();
    }
    Ok(output.flush()?)
}
