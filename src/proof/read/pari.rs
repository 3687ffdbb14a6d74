//! PARI/GP's ECPP and N - 1 certificates: nested vectors of integers. They are parsed, never run.

use super::fields::{MAX_STEPS, exact_quotient, integer, leaf, positive, unreadable};
use crate::arith::integer::natural::residue;
use crate::proof::certificate::{Certificate, Claim, Elliptic, Factor, Fault, Step, Theorem};
use crate::runtime::text::excerpt;
use num_bigint::{BigInt, BigUint};

const MAX_DEPTH: usize = 600;

enum Value {
    Integer(BigInt),
    Vector(Vec<Value>),
}

use Value::{Integer, Vector};

struct Parser<'a> {
    rest: &'a str,
    values: usize,
}

impl Parser<'_> {
    fn take(&mut self, wanted: char) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(wanted).map(|rest| self.rest = rest).is_some()
    }

    fn unexpected(&self) -> Fault {
        let found = if self.rest.is_empty() {
            "it ends too soon".into()
        } else {
            format!("unexpected `{}`", excerpt(self.rest))
        };
        unreadable(format!("not a certificate of Primo, PARI/GP or Math::Prime::Util: {found}"))
    }

    fn value(&mut self, depth: usize) -> Result<Value, Fault> {
        self.values += 1;
        if depth > MAX_DEPTH || self.values > 8 * MAX_STEPS {
            return Err(unreadable("too many steps, or brackets nested too deep"));
        }
        if !self.take('[') {
            let length = self
                .rest
                .find(|character: char| !character.is_ascii_digit() && character != '-')
                .unwrap_or(self.rest.len());
            let (number, rest) =
                self.rest.split_at_checked(length).filter(|_| length > 0).ok_or_else(|| self.unexpected())?;
            self.rest = rest;
            return integer(number, 10).map(Integer).map_err(unreadable);
        }
        let mut entries = Vec::new();
        while !self.take(']') {
            if !entries.is_empty() && !self.take(',') {
                return Err(self.unexpected());
            }
            entries.push(self.value(depth + 1)?);
        }
        Ok(Vector(entries))
    }
}

pub fn read(text: &str) -> Result<Certificate, Fault> {
    let is_name =
        |name: &str| name.trim().chars().all(|character| character.is_ascii_alphanumeric() || "_%".contains(character));
    let mut parser = Parser {
        rest: text.split_once('=').filter(|(name, _)| is_name(name)).map_or(text, |(_, rest)| rest),
        values: 0,
    };
    let value = parser.value(0)?;
    parser.take(';');
    if !parser.rest.trim().is_empty() {
        return Err(parser.unexpected());
    }
    let mut steps = Vec::new();
    let (format, number) = match &value {
        Vector(rows) if matches!(rows.first(), Some(Vector(_))) => ("PARI/GP ECPP", read_chain(rows, &mut steps)?),
        Vector(_) => ("PARI/GP N-1", read_tree(&value, &mut steps)?),
        Integer(_) => ("PARI/GP", read_tree(&value, &mut steps)?),
    };
    Ok(Certificate { format, number, steps })
}

fn row_values(row: &Value) -> Option<[&BigInt; 6]> {
    let Vector(entries) = row else { return None };
    let [Integer(n), Integer(trace), Integer(s), Integer(a), Vector(point)] = &entries[..] else { return None };
    let [Integer(x), Integer(y)] = &point[..] else { return None };
    Some([n, trace, s, a, x, y])
}

fn read_chain(rows: &[Value], steps: &mut Vec<Step>) -> Result<BigUint, Fault> {
    let malformed = |number: usize| unreadable(format!("step {number} is not of the form [N, t, s, a, [x, y]]"));
    let rows: Vec<_> = (1..)
        .zip(rows)
        .map(|(number, row)| row_values(row).ok_or_else(|| malformed(number)))
        .collect::<Result<_, _>>()?;
    let number = positive(rows[0][0], "step 1", "N")?;
    let mut n = number.clone();
    for (index, [stated, trace, s, a, x, y]) in (1..).zip(rows) {
        let label = format!("step {index}");
        Fault::unless(stated.to_biguint().as_ref() == Some(&n), &label, "N is the R of the step before")?;
        let s = positive(s, &label, "S")?;
        let r = exact_quotient(&(stated + 1 - trace), &s, &label, "S divides N + 1 - W")?;
        let b = residue(&(y * y - (x * x + a) * x), &n);
        let claim = Elliptic { a: residue(a, &n), b, x: residue(x, &n), y: residue(y, &n), s, r: r.clone() };
        steps.push(Step { label, n: std::mem::replace(&mut n, r), claim: Claim::Elliptic(claim) });
    }
    steps.push(leaf(n, steps.last()));
    Ok(number)
}

/// Returns the number that the tree is about.
fn read_tree(tree: &Value, steps: &mut Vec<Step>) -> Result<BigUint, Fault> {
    let malformed = || unreadable("an N-1 certificate has the form [N, [p, [p, a, certificate], ...]]");
    let label_of = |n: &BigInt| format!("the step for {}", excerpt(&n.to_string()));
    let (stated, entries) = match tree {
        Integer(n) => (n, None),
        Vector(pair) => match &pair[..] {
            [Integer(n), Vector(entries)] => (n, Some(entries)),
            _ => return Err(malformed()),
        },
    };
    let label = label_of(stated);
    let n = positive(stated, &label, "N")?;
    let mut factor = |entry: &Value| match entry {
        Integer(prime) => Ok(Factor { prime: positive(prime, &label, "each factor")?, witness: None }),
        Vector(triple) => {
            let [Integer(prime), Integer(witness), proof] = &triple[..] else { return Err(malformed()) };
            let proved = read_tree(proof, steps)?;
            Fault::unless(
                prime.to_biguint().as_ref() == Some(&proved),
                &label,
                "each inner certificate is about its factor",
            )?;
            Ok(Factor { prime: proved, witness: Some(residue(witness, &n)) })
        }
    };
    let claim = match entries {
        Some(entries) => Claim::Factored {
            theorem: Theorem::Pari,
            factors: entries.iter().map(&mut factor).collect::<Result<_, _>>()?,
        },
        None => Claim::Small,
    };
    steps.push(Step { label, n: n.clone(), claim });
    Ok(n)
}
