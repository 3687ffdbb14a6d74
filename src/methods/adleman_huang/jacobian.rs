//! The Jacobian of y^2 = f(x), for a monic f of degree 5 with no repeated factor.
//!
//! Source: Cantor (1987), Computing in the Jacobian of a hyperelliptic curve.

use super::polynomial::{Factor, Modulo, Polynomial, polynomial};

/// In Mumford's form: u is monic, of degree at most 2 and above that of v, and divides f - v^2.
#[derive(Debug, Clone, PartialEq)]
pub struct Divisor {
    pub u: Polynomial,
    pub v: Polynomial,
}

impl Divisor {
    pub fn zero() -> Self {
        Self { u: polynomial([1]), v: polynomial([]) }
    }

    pub fn is_zero(&self) -> bool {
        self.u.len() == 1
    }
}

pub struct Jacobian {
    pub n: Modulo,
    pub f: Polynomial,
}

impl Jacobian {
    /// For a point on the curve.
    pub fn divisor_of(&self, x: u64, y: u64) -> Divisor {
        Divisor { u: polynomial([self.n.sub(0, x), 1]), v: polynomial([y]) }
    }

    /// Cantor's algorithm: compose, then reduce.
    pub fn add(&self, a: &Divisor, b: &Divisor) -> Result<Divisor, Factor> {
        let Self { n, f } = self;
        let [common, of_a, of_b] = n.gcd(&a.u, &b.u)?;
        let [d, of_common, of_sum] = n.gcd(&common, &n.sum(&a.v, &b.v))?;
        let (mut u, _) = n.div_rem(&n.product(&a.u, &b.u), &n.product(&d, &d))?;
        let crossed = n.sum(&n.product(&n.product(&of_a, &a.u), &b.v), &n.product(&n.product(&of_b, &b.u), &a.v));
        let numerator = n.sum(&n.product(&of_common, &crossed), &n.product(&of_sum, &n.sum(&n.product(&a.v, &b.v), f)));
        let (_, mut v) = n.div_rem(&n.div_rem(&numerator, &d)?.0, &u)?;
        while u.len() > 3 {
            (u, _) = n.div_rem(&n.difference(f, &n.product(&v, &v)), &u)?;
            (u, _) = n.div_rem(&u, &u[u.len() - 1..])?;
            (_, v) = n.div_rem(&n.difference(&[], &v), &u)?;
        }
        Ok(Divisor { u, v })
    }

    /// As [`Self::add`], with the usual case written out, where all the degrees are as large as they
    /// can be. It serves only the search for an order.
    pub fn quick_add(&self, a: &Divisor, b: &Divisor) -> Result<Divisor, Factor> {
        let n = self.n;
        let (&[a0, a1, _], &[v0, v1], &[b0, b1, _], &[w0, w1]) = (&a.u[..], &a.v[..], &b.u[..], &b.v[..]) else {
            return self.add(a, b);
        };
        // The composed v is a.v + s a.u, where s is a quotient of two linear polynomials modulo b.u.
        let ([top0, top1], [bottom0, bottom1]) = if a == b {
            let k2 = n.sub(self.f[4], a1);
            let k1 = n.sub(n.sub(self.f[3], a0), n.mul(k2, a1));
            let k0 = n.sub(n.sub(self.f[2], n.mul(v1, v1)), n.add(n.mul(k2, a0), n.mul(k1, a1)));
            let quotient = n.sub(k2, a1);
            (
                [n.sub(k0, n.mul(quotient, a0)), n.sub(n.sub(k1, a0), n.mul(quotient, a1))],
                [n.add(v0, v0), n.add(v1, v1)],
            )
        } else {
            ([n.sub(w0, v0), n.sub(w1, v1)], [n.sub(a0, b0), n.sub(a1, b1)])
        };
        let conjugate0 = n.sub(bottom0, n.mul(bottom1, b1));
        let bottom1_b0 = n.mul(bottom1, b0);
        let norm = n.add(n.mul(bottom0, conjugate0), n.mul(bottom1, bottom1_b0));
        let scaled0 = n.add(n.mul(top0, conjugate0), n.mul(top1, bottom1_b0));
        let scaled1 = n.sub(n.mul(top1, bottom0), n.mul(top0, bottom1));
        let both = n.mul(norm, scaled1);
        if both == 0 {
            return self.add(a, b);
        }
        let over_both = n.inverse(both)?;
        let over_norm = n.mul(over_both, scaled1);
        let over_s1 = n.mul(n.mul(norm, norm), over_both);
        let (s0, s1) = (n.mul(scaled0, over_norm), n.mul(scaled1, over_norm));
        let l =
            [n.add(v0, n.mul(s0, a0)), n.add(v1, n.add(n.mul(s0, a1), n.mul(s1, a0))), n.add(s0, n.mul(s1, a1)), s1];

        // The reduced u is (l^2 - f)/(a.u b.u) made monic, which its three leading terms give.
        let (m1, m2, over_square) = (n.mul(l[1], over_s1), n.mul(l[2], over_s1), n.mul(over_s1, over_s1));
        let (p3, p2) = (n.add(a1, b1), n.add(n.add(a0, b0), n.mul(a1, b1)));
        let u1 = n.sub(n.add(m2, m2), n.add(over_square, p3));
        let u0 =
            n.sub(n.add(n.mul(m2, m2), n.add(m1, m1)), n.add(n.add(n.mul(self.f[4], over_square), p2), n.mul(p3, u1)));
        let quotient0 = n.sub(l[2], n.mul(s1, u1));
        let v = [n.sub(n.mul(quotient0, u0), l[0]), n.sub(n.add(n.mul(quotient0, u1), n.mul(s1, u0)), l[1])];
        Ok(Divisor { u: polynomial([u0, u1, 1]), v: polynomial(v) })
    }

    pub fn multiple(&self, divisor: &Divisor, factor: u64, add: Addition) -> Result<Divisor, Factor> {
        let mut multiple = if factor == 0 { Divisor::zero() } else { divisor.clone() };
        for bit in (0..factor.max(1).ilog2()).rev() {
            multiple = add(self, &multiple, &multiple)?;
            if factor >> bit & 1 == 1 {
                multiple = add(self, &multiple, divisor)?;
            }
        }
        Ok(multiple)
    }
}

pub type Addition = fn(&Jacobian, &Divisor, &Divisor) -> Result<Divisor, Factor>;
