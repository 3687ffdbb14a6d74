//! What a key or a set of parameters yields.

use crate::expression::Expression;
use crate::input::chunk::{Chunk, Note};
use num_bigint::BigUint;

pub struct Prime {
    pub name: String,
    pub value: BigUint,
    pub is_secret: bool,
}

impl Prime {
    /// A secret one goes by its name.
    pub fn push(self, line: u64, chunk: &mut Chunk) {
        if self.is_secret {
            chunk.push_parsed(Expression::integer(self.value), &self.name, line);
            chunk.annotate_from(chunk.items.len() - 1, Note::Secret);
        } else {
            chunk.push(&format!("0x{:X}", self.value), line);
        }
    }
}

/// Why there is nothing to test.
#[derive(Clone, Copy)]
pub enum Absence {
    /// The object is whole, and holds no prime.
    NoPrime(&'static str),
    /// It may hold primes that we cannot get at.
    Unreadable(&'static str),
}

pub const OTHER_ALGORITHM: Absence =
    Absence::NoPrime("a key of this algorithm holds no prime, so there is nothing to test");

pub type Primes = Result<Vec<Prime>, Absence>;
