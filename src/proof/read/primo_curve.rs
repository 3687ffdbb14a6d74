//! Primo's way of giving a curve and a point, which Math::Prime::Util borrows.

use crate::arith::integer::natural::residue;
use crate::proof::certificate::{Claim, Elliptic, Fault};
use num_bigint::{BigInt, BigUint};
use num_traits::Zero;

pub enum Model<'a> {
    Invariant(&'a BigInt),
    Coefficients(&'a BigInt, &'a BigInt),
}

/// With L = T^3 + A T + B, the point (T L, L^2) lies on the twist with a = A L^2 and b = B L^3.
pub fn claim(label: &str, n: &BigUint, model: Model, t: &BigInt, s: BigUint, r: BigUint) -> Result<Claim, Fault> {
    let require = |holds: bool, condition: &str| Fault::unless(holds, label, condition);
    let is_centred = |value: &BigInt| *value.magnitude() <= n >> 1;
    let t = t.to_biguint().filter(|t| t < n);
    require(t.is_some(), "0 <= T < N")?;
    let (a, b) = match model {
        Model::Invariant(j) => {
            require(is_centred(j), "|J| <= N/2")?;
            let (j, complement) = (residue(j, n), residue(&(1728 - j), n));
            require(!j.is_zero() && !complement.is_zero(), "J is neither 0 nor 1728")?;
            let product = j * &complement % n;
            (&product * 3u32 % n, product * complement * 2u32 % n)
        }
        Model::Coefficients(a, b) => {
            require(is_centred(a) && is_centred(b), "|A| and |B| <= N/2")?;
            (residue(a, n), residue(b, n))
        }
    };
    let t = t.unwrap_or_default();
    let l = ((&t * &t + &a) % n * &t + &b) % n;
    require(!l.is_zero(), "T^3 + A T + B is not 0")?;
    let y = &l * &l % n;
    Ok(Claim::Elliptic(Elliptic { a: a * &y % n, b: b * &y % n * &l % n, x: t * l % n, y, s, r }))
}
