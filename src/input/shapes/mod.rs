//! The shapes in which people keep candidates: a small reader for each, behind one interface.

mod abc;
mod bfile;
mod cells;
mod csv;
mod fields;
mod guess;
mod hex;
mod labels;
mod list;
mod loops;
mod moduli;
mod newpgen;
mod openssl;
mod pfgw;
mod prose;
mod shape;
mod template;
mod tokens;
mod wrapped;

pub use shape::{Refusal, Shape};

use super::options::{Format, Options};

/// The reader for the first line of a file.
pub fn for_file(name: &str, options: &Options) -> Box<dyn Shape> {
    match options.format {
        Format::Auto
            if options.column.is_none() && options.per_line.is_none() && !options.join && bfile::is_named(name) =>
        {
            Box::new(bfile::BFile)
        }
        Format::Auto | Format::List | Format::Csv => Box::new(guess::Guess::new(options.clone())),
        Format::Bfile => Box::new(bfile::BFile),
        Format::Abc => Box::<abc::Abc>::default(),
        Format::Newpgen => Box::<newpgen::NewPGen>::default(),
        Format::Moduli => Box::new(moduli::Moduli),
        Format::Openssl => Box::<openssl::OpenSsl>::default(),
        Format::Hex => Box::<hex::HexBlocks>::default(),
    }
}
