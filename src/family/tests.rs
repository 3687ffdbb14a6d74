use super::affine::Varying;
use super::algebraic::has_algebraic_factor;
use super::members::{Family, Place};
use super::notation;
use super::piece::Piece;
use super::piece_sieve::PieceSieve;
use super::sieves::{FormSieve, Strikes};
use super::table::Table;
use super::values::Values;
use crate::arith::integer::natural::word_residue;
use crate::arith::integer::random::Random;
use crate::arith::integer::small_primes;
use crate::methods::verdict_of;
use crate::runtime::control::Control;
use num_bigint::BigInt;
use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

/// Forms, then `;` and the ranges, each separated by blanks.
fn family(text: &str) -> Arc<Family> {
    let (forms, ranges) = text.split_once("; ").unwrap();
    let (names, variables): (Vec<char>, _) =
        ranges.split(' ').map(|range| (range.as_bytes()[0] as char, Values::parse(&range[2..]).unwrap())).unzip();
    Family { forms: forms.split(' ').map(|form| notation::parse(form, &names).unwrap().0).collect(), variables }.into()
}

fn whole(family: &Arc<Family>) -> Piece {
    Piece::new(family, &vec![Place::default(); family.variables.len()], 1 << 20, true)
}

fn value(piece: &Piece, form: usize, index: usize) -> Option<BigInt> {
    piece.family.forms[form].with_values(&piece.family.expressions_at(&piece.positions(index))).value().ok()
}

fn is_prime(value: Option<BigInt>) -> bool {
    value.and_then(|value| value.to_biguint()).is_some_and(|value| verdict_of(&value, &Control::default()).passed())
}

/// The strikes, and what was deferred.
#[derive(Default)]
struct Claims(Mutex<BTreeSet<(usize, u64)>>, Mutex<BTreeSet<(usize, u64)>>);

impl Strikes for Claims {
    fn strike(&self, member: usize, prime: u64) {
        self.0.lock().unwrap().insert((member, prime));
    }

    fn is_open(&self, _: usize) -> bool {
        true
    }

    fn defer(&self, members: &mut dyn Iterator<Item = usize>, prime: u64) {
        self.1.lock().unwrap().extend(members.map(|member| (member, prime)));
    }
}

/// Families of each kind, by the name of its sieve. Small primes divide their k and b.
fn families() -> Vec<(String, &'static str)> {
    let mut random = Random::for_test(151);
    let mut families = Vec::new();
    for _ in 0..6 {
        let [k, b, c, first, step] = [200, 30, 20, 4, 6].map(|bound| 1 + random.below(&(bound as u64)));
        let (b, sign) = (b + 1, ["+", "-"][k as usize % 2]);
        let first = first - 1;
        families.extend([
            (format!("k*{b}^20{sign}{c}; k={first}..900:{step}"), "linear"),
            (format!("{k}*n{sign}{c}; n=-20..900:{step}"), "linear"),
            (format!("({b}^30*k{sign}1)/{c}; k=1..300"), "linear"),
            (format!("{k}*{b}^n{sign}{c}; n={first}..200:{step}"), "exponent"),
            (format!("{b}^(2*n+1){sign}{c}*{k}; n={first}..60"), "exponent"),
            (format!("k*{b}^n{sign}1; k={k},6,35 n={first}..90"), "exponent"),
            (format!("k*{b}^n{sign}1; n={first}..90 k={k},6,35"), "exponent"),
            (format!("{k}*n!{step}{sign}{c}; n={first}..120"), "product"),
            (format!("{c}*(n+1)#{sign}1; n={first}..150:{step}"), "product"),
            (format!("b^{}+1; b={first}..{}:{step}", 1 << step, 1000 * step), "base"),
            (format!("{b}^n+n^2{sign}{c}; n={first}..60"), "plain"),
        ]);
    }
    let others = [
        ("3*2^n+1; n=0..1300", "exponent"),
        ("R(n); n=primes:2..300", "exponent"),
        ("M(n)*3-2^n; n=1..300", "exponent"),
        ("k*10#+1; k=primes:1..3000", "linear"),
        ("n!-1; n=0..150", "product"),
        ("n!3+1; n=0..600", "product"),
        ("(b^128+1)/2; b=1..2001:2", "base"),
        ("fib(n)+L(n)/n+fermat(2)+R(n)+M(n)+n#; n=0..100", "plain"),
    ];
    families.extend(others.map(|(text, kind)| (text.into(), kind)));
    families
}

fn kind_of(sieve: &FormSieve) -> &'static str {
    match sieve.varying() {
        Some(Varying::Steps) => "linear",
        Some(Varying::Power { .. }) => "exponent",
        Some(Varying::Product { .. }) => "product",
        Some(Varying::FermatBase { .. }) => "base",
        None => "plain",
    }
}

/// On a short line, the plain sieve may be quicker.
#[test]
fn a_long_line_gets_the_sieve_of_its_kind() {
    for (text, kind) in [
        ("k*2^500+1; k=1..99999:2", "linear"),
        ("5*3^n-2; n=1..9000", "exponent"),
        ("k*2^n+1; n=1..9000 k=3,5,9", "exponent"),
        ("n!+1; n=1..3000", "product"),
        ("b^64+1; b=2..90000:2", "base"),
        ("2^n+n^2; n=1..900", "plain"),
    ] {
        assert_eq!(kind_of(&FormSieve::new(&whole(&family(text)), 0).unwrap()), kind, "{text}");
    }
}

#[test]
fn each_sieve_claims_exactly_the_true_factors() {
    const DEPTH: u64 = 1300;
    for (text, kind) in families() {
        let family = family(&text);
        let piece = whole(&family);
        let sieves: Vec<FormSieve> = FormSieve::all(&piece, 0).collect();
        let sieve = sieves.iter().find(|sieve| kind_of(sieve) == kind).unwrap_or_else(|| panic!("{text}"));
        let claims = Claims::default();
        for (from, to) in [(2, 100), (101, DEPTH)] {
            sieve.sift(&piece, from, to, &claims, &Control::default()).unwrap();
        }
        let [claims, deferred] = [claims.0, claims.1].map(|set| set.into_inner().unwrap());
        let primes: Vec<u64> = small_primes::between(2, DEPTH).collect();
        for (index, value) in (0..piece.count()).filter_map(|index| Some((index, value(&piece, 0, index)?))) {
            let factors: Vec<u64> = primes.iter().copied().filter(|&prime| word_residue(&value, prime) == 0).collect();
            let claimed: Vec<u64> = claims.range((index, 0)..(index + 1, 0)).map(|&(_, prime)| prime).collect();
            assert!(claimed.iter().all(|prime| factors.contains(prime)), "{text}: {index} {claimed:?}");
            let mut missed =
                factors.iter().filter(|&&prime| !claimed.contains(&prime) && !deferred.contains(&(index, prime)));
            assert!(missed.next().is_none() || (kind == "plain" && !claimed.is_empty()), "{text}: {index}");
        }
    }
}

#[test]
fn every_prime_survives_and_few_composites_do() {
    let tuples = [
        "n n+2 n+6; n=-9..3000",
        "k*2^40+1 k*2^40-1; k=3..9003:6",
        "p 2*p+1; p=primes:0..5000",
        "n^2-10^4; n=1..300",
        "n*(2^64-59)^3/(2^64-59)^3; n=1..200",
    ];
    let (mut members_in_all, mut survivors_in_all) = (0, 0);
    for text in families().into_iter().map(|(text, _)| text).chain(tuples.map(String::from)) {
        let family = family(&text);
        let piece = whole(&family);
        let members = piece.members(0, 1);
        let survivors = PieceSieve::new(whole(&family), members.clone())
            .sift_while_it_pays(None, &Control::default())
            .unwrap()
            .indices;
        for index in
            (0..piece.count()).filter(|&index| members[index] && survivors.binary_search(&(index as u32)).is_err())
        {
            assert!(!(0..family.forms.len()).all(|form| is_prime(value(&piece, form, index))), "{text}: {index}");
        }
        members_in_all += piece.count();
        survivors_in_all += survivors.len();
    }
    assert!(4 * survivors_in_all < members_in_all);
}

#[test]
fn pieces_of_any_size_cover_each_member_once_in_each_shard() {
    let family = family("a+b+c; a=primes:4..12 b=primes:0..10 c=1..7:2");
    let all: Vec<Vec<BigInt>> = [5, 7, 11]
        .into_iter()
        .flat_map(|a| {
            [2, 3, 5, 7].into_iter().flat_map(move |b| [1, 3, 5, 7].map(|c| vec![a.into(), b.into(), c.into()]))
        })
        .collect();
    let members_of = |size: u64, remainder: u64, modulus: u64| {
        let (mut places, mut found) = (vec![Place::default(); 3], Vec::new());
        while family.settle(&mut places) {
            let piece = Piece::new(&family, &places, size, true);
            let members = piece.members(remainder, modulus).into_iter().enumerate().filter(|&(_, is_member)| is_member);
            found.extend(members.map(|(index, _)| family.values_at(&piece.positions(index))));
            places = piece.end();
        }
        found
    };
    for size in 1..50 {
        assert_eq!(members_of(size, 0, 1), all);
        assert_eq!(members_of(size, 2, 3), members_of(1, 2, 3));
    }
    let mut of_shards: Vec<_> = (0..3).flat_map(|remainder| members_of(9, remainder, 3)).collect();
    of_shards.sort();
    assert_eq!(of_shards, all);
}

#[test]
fn no_prime_has_an_algebraic_factor() {
    let mut splits = 0;
    for form in
        ["k*b^n+1", "k*b^n-1", "(b^n-1)/(b-1)*1+0*k", "(b^n-k)/3", "(b^n+1)/k", "k-b^n", "b^n+4*k^4", "(0-b)^n+k"]
    {
        let family = family(&format!("{form}; k=1..9 b=2..10 n=0..24"));
        let mut places = vec![Place::default(); 3];
        while family.settle(&mut places) {
            let piece = Piece::new(&family, &places, 1000, true);
            for index in 0..piece.count() {
                let member = family.forms[0].with_values(&family.expressions_at(&piece.positions(index)));
                let Ok(value) = member.value() else { continue };
                if has_algebraic_factor(&member, value.bits()) {
                    splits += 1;
                    assert!(!is_prime(Some(value)), "{member:?}");
                }
            }
            places = piece.end();
        }
    }
    assert!(splits > 1000);
    for text in ["4*5^400+1", "9*2^400-1", "8*10^303+1", "R(1001)", "2^121-1", "(3^143+1)/4"] {
        let member = crate::expression::parse(text).unwrap();
        assert!(has_algebraic_factor(&member, member.value().unwrap().bits()), "{text}");
    }
}

/// Whatever the sieve passes over or takes together, it must strike the same members as dividing each would.
#[test]
fn the_sieve_gives_the_least_factor_of_each_member() {
    const DEPTH: u64 = 40_000;
    let texts = [
        "k*2^n+1; k=3,1281,21181 n=1..2500",
        "k*10^n-7; n=1500..3:-3 k=9,3,5",
        "2^p-1; p=primes:2..3000",
        "k*3^90+2; k=1,5,7,7,4000000001,11,999999999999",
        "k*2^n-1 k*2^n+1; k=3..300:3 n=5,90,40",
        "1019*2^n-1; n=0..500",
        "k*6^n+3; k=1,5,7 n=0..200",
        "(2^n+1)/3; n=0..700",
        "(b^n-1)/(b-1); b=2..7 n=1..150",
        "(k*10^20+1)/7; k=1..900",
        "(b^8+1)/2; b=1..3000",
        "53*b^4+53; b=0..600",
        "(n!+n)/n; n=0..90",
        "n^2-500; n=0..300",
        "n*(2^64-59)^3/(2^64-59)^3; n=1..100",
        "n*(2^64-59)+7; n=0..200",
    ];
    let primes: Vec<u64> = small_primes::between(2, DEPTH).collect();
    for (text, is_table) in texts.into_iter().flat_map(|text| [(text, false), (text, true)]) {
        let family = family(text);
        let (mut piece, control) = (whole(&family), &Control::default());
        let mut members = piece.members(0, 1);
        if is_table {
            let mut table = Table::starting_at(&family, &piece.positions(0));
            let indices = (0..piece.count()).rev().filter(|&index| members[index] && index % 7 != 3);
            indices.for_each(|index| table.push(|variable| piece.position(variable, index)));
            (members, piece) = (vec![true; table.rows()], Piece::of_table(&family, table));
        }
        let least_factor = |index: usize| {
            let values: Vec<BigInt> = (0..family.forms.len())
                .filter_map(|form| value(&piece, form, index))
                .filter(|value| *value > 1.into())
                .collect();
            let divides = |&&prime: &&u64| values.iter().any(|it| word_residue(it, prime) == 0 && *it != prime.into());
            Some((*primes.iter().find(divides)?, index as u32))
        };
        let mut expected: Vec<(u64, u32)> =
            (0..piece.count()).filter(|&it| members[it]).filter_map(least_factor).collect();
        expected.sort_unstable();
        let mut piece_sieve = PieceSieve::new(piece, members);
        let mut found = piece_sieve.sift(2..100, true, control).unwrap();
        found.extend(piece_sieve.sift(100..DEPTH + 1, true, control).unwrap());
        assert!(found.iter().map(|factor| (factor.prime, factor.index)).eq(expected), "{text} {is_table}");
    }
}
