//! X25519, X448, Ed25519 and Ed448, whose keys are strings of bytes.
//!
//! Sources: RFC 7748 for the Montgomery curves, and RFC 8032 for the Edwards curves.

use super::fault::Fault;
use super::object::{FixedCurve, FixedKey};
use super::policy::{GUESSABLE_BITS, Policy};
use crate::arith::integer::jacobi;
use crate::arith::integer::limbs::low_bits;
use crate::runtime::control::{Control, Stoppable};
use num_bigint::BigUint;
use num_traits::{One, Zero};
use sha2::{Digest, Sha512};
use shake::Shake256;
use shake::digest::ExtendableOutput;
use std::sync::LazyLock;

/// A field with its Montgomery curve v^2 = u^3 + A u^2 + u, and its Edwards curve a x^2 + y^2 = 1 + d x^2 y^2.
struct Curves {
    p: BigUint,
    cofactor_log2: u64,
    /// (A - 2)/4.
    a24: u32,
    generator_u: u32,
    a: BigUint,
    d: BigUint,
    /// The generator's x is even.
    generator: [BigUint; 2],
}

fn decimal(digits: &str) -> BigUint {
    digits.parse().expect("the constant is decimal")
}

static CURVES_25519: LazyLock<Curves> = LazyLock::new(|| {
    let p: BigUint = (BigUint::ONE << 255) - 19u32;
    let fraction = |top: BigUint, bottom: u32| top * BigUint::from(bottom).modinv(&p).expect("p is prime") % &p;
    let x = decimal("15112221349535400772501151409588531511454012693041857206046113283949847762202");
    let (a, d, y) = (&p - 1u32, fraction(&p - 121_665u32, 121_666), fraction(4u32.into(), 5));
    Curves { p, cofactor_log2: 3, a24: 121_665, generator_u: 9, a, d, generator: [x, y] }
});

static CURVES_448: LazyLock<Curves> = LazyLock::new(|| {
    let p: BigUint = (BigUint::ONE << 448) - (BigUint::ONE << 224) - 1u32;
    let generator = [
        "22458004029592430018760433409989603624678964163256413424612546168695041546740603290902919286935795328257803207\
         5146446173674602635247710",
        "29881921007848149267601793044393067343754404015408024209592824137233150618983587600353687865541878473398230323\
         3503462500531545062832660",
    ];
    let (d, generator) = (&p - 39_081u32, generator.map(decimal));
    Curves { p, cofactor_log2: 2, a24: 39_081, generator_u: 5, a: BigUint::ONE, d, generator }
});

impl Curves {
    fn of(curve: FixedCurve) -> &'static Self {
        if curve.bits() == 256 { &CURVES_25519 } else { &CURVES_448 }
    }

    fn difference(&self, first: &BigUint, second: &BigUint) -> BigUint {
        (first + &self.p - second % &self.p) % &self.p
    }

    fn quotient(&self, top: &BigUint, bottom: &BigUint) -> BigUint {
        top * bottom.modinv(&self.p).unwrap_or_default() % &self.p
    }

    /// The u of a multiple of a point, as a fraction, by Montgomery's ladder.
    fn montgomery_multiple(&self, u: &BigUint, scalar: &BigUint) -> [BigUint; 2] {
        let p = &self.p;
        let mut points = [[BigUint::ONE, BigUint::ZERO], [u.clone(), BigUint::ONE]];
        for index in (0..scalar.bits()).rev() {
            let doubled = usize::from(scalar.bit(index));
            let ([x, z], [other_x, other_z]) = (&points[doubled], &points[1 - doubled]);
            let (sum, difference) = (x + z, self.difference(x, z));
            let (first, second) = (self.difference(other_x, other_z) * &sum % p, (other_x + other_z) * &difference % p);
            let (sum, difference) = (sum.pow(2) % p, difference.pow(2) % p);
            let gap = self.difference(&sum, &difference);
            points[1 - doubled] = [(&first + &second).pow(2) % p, u * self.difference(&first, &second).pow(2) % p];
            points[doubled] = [&sum * difference % p, (sum + &gap * self.a24) * gap % p];
        }
        let [multiple, _] = points;
        multiple
    }

    /// In projective coordinates. The formula has no exceptions on these curves.
    fn edwards_sum(&self, [x1, y1, z1]: &[BigUint; 3], [x2, y2, z2]: &[BigUint; 3]) -> [BigUint; 3] {
        let p = &self.p;
        let (xx, yy, zz) = (x1 * x2 % p, y1 * y2 % p, z1 * z2 % p);
        let (square, dxxyy) = (zz.pow(2) % p, &self.d * &xx * &yy % p);
        let (of_x, of_y) = (&square + &dxxyy, self.difference(&square, &dxxyy));
        let (x, y) = ((x1 * y2 + y1 * x2) % p, self.difference(&yy, &(&self.a * xx)));
        [x * &zz * &of_y % p, y * zz * &of_x % p, of_x * of_y % p]
    }

    fn multiple_of_edwards_generator(&self, scalar: &BigUint) -> [BigUint; 2] {
        let [x, y] = self.generator.clone();
        let (generator, identity) = ([x, y, BigUint::ONE], [BigUint::ZERO, BigUint::ONE, BigUint::ONE]);
        let [x, y, z] = (0..scalar.bits()).rev().fold(identity, |multiple, index| {
            let twice = self.edwards_sum(&multiple, &multiple);
            if scalar.bit(index) { self.edwards_sum(&twice, &generator) } else { twice }
        });
        [x, y].map(|coordinate| self.quotient(&coordinate, &z))
    }

    /// The RFCs clear the low bits of a secret, and set its top bit.
    fn scalar(&self, bytes: &[u8]) -> BigUint {
        let (bits, low) = (self.p.bits(), self.cofactor_log2);
        (low_bits(&BigUint::from_bytes_le(bytes), bits) >> low << low) | BigUint::ONE << (bits - 1)
    }

    fn fault_of_montgomery_point(&self, bytes: &[u8]) -> Option<Fault> {
        let u = low_bits(&BigUint::from_bytes_le(bytes), self.p.bits()) % &self.p;
        let [_, z] = self.montgomery_multiple(&u, &(BigUint::ONE << self.cofactor_log2));
        z.is_zero()
            .then_some(Fault::LowOrderPoint)
            .or((u == self.generator_u.into()).then_some(Fault::KnownPrivateValue))
    }

    fn fault_of_edwards_point(&self, bytes: &[u8], control: &Control) -> Stoppable<Option<Fault>> {
        let Self { p, a, d, generator, .. } = self;
        // The top bit is the sign of x.
        let y = low_bits(&BigUint::from_bytes_le(bytes), 8 * bytes.len() as u64 - 1);
        let square = y.pow(2) % p;
        // x^2 = (y^2 - 1)/(d y^2 - a). Twice a point of order 8 has y = 0, which means that a x^2 = y^2.
        let x_squared_class = self.difference(&square, &BigUint::ONE) * self.difference(&(d * &square % p), a) % p;
        let has_order_8 = (a * self.difference(&(&square * 2u32), &BigUint::ONE)) % p == d * square.pow(2) % p;
        Ok(if jacobi::within(&x_squared_class, p, control)? < 0 {
            Some(Fault::BadPublicValue)
        } else if square.is_zero() || square.is_one() || has_order_8 {
            Some(Fault::LowOrderPoint)
        } else if y >= *p {
            Some(Fault::BadPublicValue)
        } else {
            (y == generator[1]).then_some(Fault::KnownPrivateValue)
        })
    }
}

/// The public key of a private key.
pub fn public_key(curve: FixedCurve, private: &[u8]) -> Vec<u8> {
    let (curves, length) = (Curves::of(curve), curve.key_length());
    let encoded = if curve.is_edwards() {
        let mut hash = vec![0; length];
        match curve {
            FixedCurve::Ed25519 => hash.copy_from_slice(&Sha512::digest(private)[..length]),
            _ => Shake256::digest_xof(private, &mut hash),
        }
        let [x, mut y] = curves.multiple_of_edwards_generator(&curves.scalar(&hash));
        y.set_bit(8 * length as u64 - 1, x.bit(0));
        y
    } else {
        let [x, z] = curves.montgomery_multiple(&curves.generator_u.into(), &curves.scalar(private));
        curves.quotient(&x, &z)
    };
    let mut bytes = encoded.to_bytes_le();
    bytes.resize(length, 0);
    bytes
}

/// Whether nearly all the bytes of a secret are the same, so that it has at most 80 bits of its own.
fn is_guessable(private: &[u8]) -> bool {
    let differing = |common: &u8| private.iter().filter(|&byte| byte != common).count() as u64;
    // OpenSSL stores the top bit of an X25519 or X448 key already set.
    private.iter().any(|common| 8 * differing(common) <= GUESSABLE_BITS + 8)
}

pub fn faults(key: &FixedKey, policy: &Policy, control: &Control) -> Stoppable<Vec<Fault>> {
    let &FixedKey { curve, ref public, ref private } = key;
    let mut faults: Vec<Fault> = Fault::TooSmall.unless(curve.bits() >= policy.least_curve_bits()).collect();
    let of_public = match public {
        _ if public.iter().chain(private).any(|bytes| bytes.len() != curve.key_length()) => Some(Fault::WrongKeyLength),
        Some(bytes) if curve.is_edwards() => Curves::of(curve).fault_of_edwards_point(bytes, control)?,
        Some(bytes) => Curves::of(curve).fault_of_montgomery_point(bytes),
        None => None,
    };
    let of_private = |private: &Vec<u8>| match public {
        Some(public) if *public != public_key(curve, private) => Some(Fault::BadPrivateValue),
        _ => is_guessable(private).then_some(Fault::KnownPrivateValue),
    };
    faults.extend(of_public.or_else(|| private.as_ref().and_then(of_private)));
    Ok(faults)
}
