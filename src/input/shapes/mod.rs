//! The shapes in which people keep candidates: a small reader for each, behind one interface.

mod abc;
mod bfile;
pub mod byte_rows;
mod cells;
mod csv;
pub mod dump;
pub mod fields;
mod guess;
mod hex;
mod integers;
pub mod json;
mod labels;
mod leading_digits;
mod list;
mod log;
mod loops;
mod markup;
pub mod moduli;
mod newpgen;
mod nist;
pub mod openssl;
pub mod pem;
pub mod pfgw;
mod preamble;
mod primo;
mod prose;
mod shape;
mod signature;
mod srsieve;
mod template;
mod tokens;
mod worktodo;
mod wrapped;

pub use shape::{Fate, KeyText, Refusal, Shape};
pub use signature::{conversion_of_key, is_body_of_key, sign_of_key};

use super::options::{Format, Options};

/// The reader for the first line of a file.
pub fn for_file(name: &str, options: &Options) -> Box<dyn Shape> {
    let has_no_flag = options.column.is_none() && options.per_line.is_none() && !options.join;
    match options.format {
        Format::Auto if has_no_flag && bfile::is_named(name) => Box::new(bfile::BFile),
        Format::Auto if has_no_flag && name.ends_with(".rsp") => Box::<nist::Responses>::default(),
        Format::Auto if has_no_flag && log::is_named(name) => Box::<log::Log>::default(),
        Format::Auto | Format::List | Format::Csv => Box::new(guess::Guess::new(options.clone())),
        Format::Numbers => Box::<integers::Integers>::default(),
        Format::Bfile => Box::new(bfile::BFile),
        Format::Abc => Box::<abc::Abc>::default(),
        Format::Newpgen => Box::<newpgen::NewPGen>::default(),
        Format::Rsp => Box::<nist::Responses>::default(),
        Format::Primo => Box::<primo::Primo>::default(),
        Format::Srsieve => Box::<srsieve::Srsieve>::default(),
        Format::Decimal => Box::<leading_digits::LeadingDigits>::default(),
        Format::Worktodo => Box::new(worktodo::Worktodo),
        Format::Log => Box::<log::Log>::default(),
        Format::Json => Box::new(json::Json::new(options.column.clone())),
        Format::Moduli => Box::new(moduli::Moduli),
        Format::Openssl => Box::<openssl::OpenSsl>::default(),
        Format::Hex => Box::new(hex::HexBlocks::new(hex::Setting::Stated)),
        Format::Rfc => Box::new(hex::HexBlocks::new(hex::Setting::Rfc)),
    }
}
