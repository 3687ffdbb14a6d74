//! The groups and curves that have a name. A name only labels a result: their numbers are checked like any others.

use super::object::{Curve, Domain, Group, Scheme};
use num_bigint::BigUint;
use std::sync::LazyLock;

/// The fractional bits that absorb the rounding of a series.
const GUARD_BITS: u64 = 64;

/// A constant times 2 to a given power, a little too small or too large.
type Constant = fn(u64) -> BigUint;

/// The groups of RFC 2409, RFC 3526 and RFC 7919, by OpenSSL's names. With b bits, the constant c and the offset x,
/// the prime is 2^b - 2^(b-64) - 1 + 2^64 (floor(2^(b-130) c) + x), and the generator 2.
const SAFE_GROUPS: [(&str, u64, Constant, u32); 13] = [
    ("modp_768", 768, pi, 149_686),
    ("modp_1024", 1024, pi, 129_093),
    ("modp_1536", 1536, pi, 741_804),
    ("modp_2048", 2048, pi, 124_476),
    ("modp_3072", 3072, pi, 1_690_314),
    ("modp_4096", 4096, pi, 240_904),
    ("modp_6144", 6144, pi, 929_484),
    ("modp_8192", 8192, pi, 4_743_158),
    ("ffdhe2048", 2048, e, 560_316),
    ("ffdhe3072", 3072, e, 2_625_351),
    ("ffdhe4096", 4096, e, 5_736_041),
    ("ffdhe6144", 6144, e, 15_705_020),
    ("ffdhe8192", 8192, e, 10_965_728),
];

/// By Machin's formula, 16 arccot 5 - 4 arccot 239.
fn pi(bits: u64) -> BigUint {
    let arccot = |x: u32| -> BigUint {
        let (mut power, mut sums) = ((BigUint::ONE << bits) / x, [BigUint::ZERO, BigUint::ZERO]);
        for index in 0..bits as usize / 4 {
            sums[index % 2] += &power / (2 * index + 1);
            power /= x * x;
        }
        &sums[0] - &sums[1]
    };
    arccot(5) * 16u32 - arccot(239) * 4u32
}

fn e(bits: u64) -> BigUint {
    let (mut term, mut sum) = (BigUint::ONE << bits, BigUint::ZERO);
    for index in 1..bits / 4 {
        sum += &term;
        term /= index;
    }
    sum
}

fn safe_group(&(_, bits, constant, offset): &(&str, u64, Constant, u32)) -> Group {
    let middle = (constant(bits - 130 + GUARD_BITS) >> GUARD_BITS) + offset;
    let p: BigUint = (BigUint::ONE << bits) - (BigUint::ONE << (bits - 64)) - 1u32 + (middle << 64);
    Group::new(Scheme::DiffieHellman, p.clone(), Some(p >> 1), 2u32.into())
}

/// The paragraphs of one kind in the table, each as its names and its numbers.
fn listed(kind: &str) -> impl Iterator<Item = (Vec<&'static str>, Vec<BigUint>)> {
    include_str!("standards.txt").split("\n\n").filter(move |entry| entry.starts_with(kind)).map(|entry| {
        let mut lines = entry.lines().map(|line| line.split(' ').skip(1));
        let names = lines.next().into_iter().flatten().collect();
        let number = |digits: &str| BigUint::parse_bytes(digits.as_bytes(), 16).expect("the table is in hexadecimal");
        (names, lines.flatten().map(number).collect())
    })
}

fn listed_groups() -> &'static [(&'static str, Group)] {
    static GROUPS: LazyLock<Vec<(&str, Group)>> = LazyLock::new(|| {
        let group = |(names, numbers): (Vec<&'static str>, Vec<BigUint>)| {
            let [p, q, g] = numbers.try_into().expect("a group has three numbers");
            (names[0], Group::new(Scheme::DiffieHellman, p, Some(q), g))
        };
        listed("group").map(group).collect()
    });
    &GROUPS
}

/// In the uncompressed form of SEC 1.
pub fn encoded_point(p: &BigUint, x: BigUint, y: BigUint) -> Vec<u8> {
    let coordinate_bits = p.bits().next_multiple_of(8);
    (((BigUint::from(4u32) << coordinate_bits | x) << coordinate_bits) | y).to_bytes_be()
}

fn curves() -> &'static [(Vec<&'static str>, Curve)] {
    static CURVES: LazyLock<Vec<(Vec<&str>, Curve)>> = LazyLock::new(|| {
        let curve = |(names, numbers): (_, Vec<BigUint>)| {
            let [p, a, b, x, y, order] = numbers.try_into().expect("a curve has six numbers");
            let generator = encoded_point(&p, x, y);
            (names, Curve { p, a, b, generator, order, cofactor: Some(BigUint::ONE) })
        };
        listed("curve").map(curve).collect()
    });
    &CURVES
}

pub fn group_named(name: &str) -> Option<Group> {
    let listed = || listed_groups().iter().find(|(known, _)| *known == name).map(|(_, group)| group.clone());
    SAFE_GROUPS.iter().find(|(known, ..)| *known == name).map(safe_group).or_else(listed)
}

/// The standard group with the same p and g, and the same q if one is given.
pub fn group_of(group: &Group) -> Option<(&'static str, Group)> {
    let could_be = |&&(_, bits, ..): &&(_, u64, _, _)| bits == group.p.bits() && group.p.trailing_ones() >= 64;
    let safe = SAFE_GROUPS.iter().filter(could_be).map(|entry| (entry.0, safe_group(entry)));
    let is_same =
        |known: &Group| (&known.p, &known.g) == (&group.p, &group.g) && (group.q.is_none() || group.q == known.q);
    safe.chain(listed_groups().iter().cloned()).find(|(_, known)| is_same(known))
}

/// `None` for an unknown name, and for a binary field.
pub fn numbers_of(domain: &Domain) -> Option<&Curve> {
    match domain {
        Domain::Explicit(curve) => Some(curve),
        Domain::Named(name) => curves().iter().find(|(names, _)| names.contains(&&**name)).map(|(_, curve)| curve),
        Domain::Binary { .. } => None,
    }
}

/// The object identifier of a named curve, in dotted form.
pub fn identifier_of(name: &str) -> Option<&'static str> {
    curves().iter().find(|(names, _)| names.contains(&name))?.0.last().copied()
}

fn has_same_group(first: &Curve, second: &Curve) -> bool {
    (&first.p, &first.a, &first.b, &first.order) == (&second.p, &second.a, &second.b, &second.order)
}

/// The standard curve that differs from this one at most in its generator.
pub fn with_same_group(curve: &Curve) -> Option<&'static Curve> {
    curves().iter().map(|(_, known)| known).find(|known| has_same_group(curve, known))
}

pub fn name_of(curve: &Curve) -> Option<&'static str> {
    let is_same = |known: &Curve| {
        let (x, y) = known.generator[1..].split_at(known.generator.len() / 2);
        let compressed = [&[2 + y[y.len() - 1] % 2], x].concat();
        has_same_group(curve, known) && (curve.generator == known.generator || curve.generator == compressed)
    };
    curves().iter().find(|(_, known)| is_same(known)).map(|(names, _)| names[0])
}

#[cfg(test)]
pub fn names() -> (Vec<&'static str>, Vec<&'static str>) {
    let groups = SAFE_GROUPS.iter().map(|entry| entry.0).chain(listed_groups().iter().map(|entry| entry.0));
    (groups.collect(), curves().iter().map(|(names, _)| names[0]).collect())
}
