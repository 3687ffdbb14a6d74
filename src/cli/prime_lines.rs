//! How `list`, `next`, `prev` and `generate` print a prime.

use super::console::complain;
use super::results::{Results, word_lines};
use super::status::Status;
use crate::arith::integer::decimal;
use crate::primes::conditions::Conditions;
use crate::primes::{Found, primitive_root};
use crate::runtime::control::Control;
use anyhow::Result;
use num_bigint::BigUint;

#[derive(Clone, Copy, clap::Args)]
pub struct LineFlags {
    /// Print in hexadecimal, with the prefix 0x
    #[arg(long)]
    hex: bool,
    /// Print the smallest primitive root after each prime
    #[arg(long)]
    primitive_root: bool,
}

impl LineFlags {
    fn print(self, number: &BigUint) -> String {
        if self.hex { format!("0x{number:X}") } else { decimal::print(number) }
    }

    pub fn word_lines(self, primes: &[u64]) -> Vec<u8> {
        if !self.hex && !self.primitive_root {
            return word_lines(primes);
        }
        let mut lines = String::new();
        for part in primes.chunks(4096) {
            let mut roots = self.primitive_root.then(|| primitive_root::of_words(part)).into_iter().flatten();
            for &prime in part {
                lines += &self.print(&prime.into());
                lines.extend(roots.next().map(|root| format!(" {}", self.print(&root.into()))));
                lines.push('\n');
            }
        }
        lines.into()
    }
}

pub struct PrimeLines<'a> {
    flags: LineFlags,
    conditions: &'a Conditions,
    pub results: Results,
    lacks_root: bool,
}

impl<'a> PrimeLines<'a> {
    pub fn new(flags: LineFlags, conditions: &'a Conditions, results: Results) -> Self {
        Self { flags, conditions, results, lacks_root: false }
    }

    pub fn write(&mut self, found: &[Found], control: &Control) -> Result<()> {
        self.results.note_certainty(found);
        let flags = self.flags;
        if !flags.primitive_root {
            return self.results.write(found.iter().map(|it| flags.print(&it.value) + "\n").collect::<String>());
        }
        for Found { value, .. } in found {
            let root = primitive_root::of(value, &self.conditions.request.class.modulus, &control.inner())?;
            if root.is_none() && !std::mem::replace(&mut self.lacks_root, true) {
                complain(
                    "p - 1 could not be factored, so the primitive root is shown as `?`; --safe or a large --mod \
                     makes p - 1 easier to factor",
                );
            }
            let root = root.map_or("?".into(), |root| flags.print(&root.into()));
            self.results.write(format!("{} {root}\n", flags.print(value)))?;
        }
        Ok(())
    }

    pub fn finish(self) -> Result<Status> {
        let status = self.results.finish()?;
        Ok(if self.lacks_root { Status::Undecided } else { status })
    }
}
