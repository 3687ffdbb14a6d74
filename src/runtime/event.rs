//! What a test shows of its work when it is observed. n is the number under test.

use crate::candidate::Side;
use crate::verdict::Method;
use num_bigint::BigUint;

#[derive(Debug, Clone)]
pub enum Event {
    /// A search for small factors, among divisors up to `limit`.
    Division {
        limit: u64,
        factor: Option<u64>,
    },
    Sieve {
        from: u64,
        to: u64,
    },
    /// A test starts as a stage of another.
    Stage(Method),
    /// n is below a bound under which a fixed set of bases decides primality.
    ExactBases {
        below: u128,
    },
    MillerBound {
        last_base: u64,
    },
    Gcd {
        base: BigUint,
        common: BigUint,
    },
    /// A round starts. The values that follow belong to this base a.
    Base(BigUint),
    /// a^(n-1).
    FermatPower(BigUint),
    /// (a|n).
    JacobiSymbol(i32),
    /// a^((n-1)/2).
    EulerPower(BigUint),
    /// a^(d * 2^r), where n - 1 = 2^s * d.
    Strong {
        r: u64,
        power: BigUint,
    },
    Discriminant {
        candidate: i64,
        symbol: i32,
    },
    /// W(m) and W(m+1), as `methods::lucas` defines them.
    LucasPair([BigUint; 2]),
    /// W(d * 2^(r-1)).
    LucasDoubled {
        r: u64,
        w: BigUint,
    },
    PerfectPower {
        root: Option<BigUint>,
    },
    /// The condition that made AKS choose its r, in words.
    AksModulus {
        r: u64,
        because: String,
    },
    AksCongruences {
        r: u64,
        first: u64,
        last: u64,
        negated: bool,
    },
    AksCongruence {
        b: u64,
        holds: bool,
    },
    /// n = k * 2^`twos` +- 1. The seed is the base of the power, or P.
    Form {
        method: Method,
        k: BigUint,
        twos: u64,
        seed: u64,
    },
    Term {
        index: u64,
        value: BigUint,
    },
    /// The known prime factors of a neighbour.
    Neighbour {
        side: Side,
        powers: Vec<(BigUint, u64)>,
        share: f64,
    },
    /// Whether a^(n-1) = 1 for this base, or V(n+1) = 2 for this P.
    Seed {
        side: Side,
        seed: u64,
        holds: bool,
    },
    /// As in a certificate, but the depth is 0 if the seed shows nothing of this prime.
    OrderFactor {
        side: Side,
        prime: BigUint,
        exponent: u64,
        depth: u64,
    },
    /// The factored parts F1 and F2, the side on which the cube root criterion was used, and any factor that it found.
    FactoredParts {
        minus: BigUint,
        plus: BigUint,
        cube_root: Option<Side>,
        has_three_tenths: bool,
        factor: Option<BigUint>,
    },
    /// The last curve tried, y^2 = f(x), has the point (0, `y`), and its Jacobian has a prime order.
    Jacobian {
        tried: u64,
        f: Vec<u64>,
        y: u64,
        order: u64,
    },
    /// A curve modulo `n` has s * r points.
    Curve {
        n: BigUint,
        discriminant: i64,
        s: BigUint,
        r: BigUint,
    },
}

impl Event {
    /// Whether it is a further value of the round that the last [`Event::Base`] started.
    pub fn continues_round(&self) -> bool {
        use Event::*;
        matches!(
            self,
            FermatPower(_)
                | JacobiSymbol(_)
                | EulerPower(_)
                | Strong { .. }
                | LucasPair(_)
                | LucasDoubled { .. }
                | Term { .. }
        )
    }
}

/// Only the two ends of a long chain are shown, so the other terms need not be converted to integers.
pub fn is_shown(index: u64, length: u64) -> bool {
    length <= 12 || index < 6 || index + 3 >= length
}
