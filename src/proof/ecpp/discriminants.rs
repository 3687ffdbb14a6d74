//! Fundamental discriminants, cheapest first. They are computed, so more can always be had.

use crate::arith::integer::small_primes;
use arrayvec::ArrayVec;
use std::collections::HashMap;
use std::rc::Rc;

pub struct Discriminant {
    /// The discriminant is minus this.
    pub size: u32,
    /// Its prime discriminants, whose square roots multiply to its own.
    pub factors: ArrayVec<i32, 10>,
    /// The classes in a genus. This is the degree of the polynomial to solve, and one in this
    /// many discriminants whose factors are all squares modulo n gives curve orders.
    pub degree: u32,
}

impl Discriminant {
    /// The number of curve orders that it gives, if it gives any.
    pub fn twists(&self) -> u32 {
        match self.size {
            3 => 6,
            4 => 4,
            _ => 2,
        }
    }

    /// The cost of one of its orders, in powerings: a share of the square roots, which small
    /// factors have in common with others, and, should the order be chosen, of solving and of
    /// computing the class polynomial.
    fn cost(&self, bits: u64) -> f64 {
        let degree = f64::from(self.degree);
        let largest = self.factors.iter().map(|factor| factor.abs()).max().unwrap_or(0);
        let roots = degree / f64::from(self.twists()) * (0.05 + (f64::from(largest) / 400.0).min(1.0));
        let solving = if self.degree > 2 { degree * degree / 30.0 } else { 0.0 };
        let classes = degree * f64::from(1 << (self.factors.len() - 1));
        roots + solving + classes * (1.0 + f64::from(self.size) / 20_000.0) * (200.0 / bits.max(300) as f64).powi(3)
    }
}

#[derive(Default)]
pub struct Discriminants {
    /// The class numbers, indexed by |D|. They are correct for fundamental discriminants.
    class_numbers: Vec<u16>,
    least_factors: Vec<u16>,
    lists: HashMap<(u64, u32), Rc<[Discriminant]>>,
}

impl Discriminants {
    /// Those worth trying for numbers of this size. Each doubling of `reach` admits more.
    pub fn list(&mut self, bits: u64, reach: u32) -> Rc<[Discriminant]> {
        // Numbers of like size share a list.
        let bits = bits.max(256).next_multiple_of(1 << (bits.max(256).ilog2() - 1));
        if let Some(list) = self.lists.get(&(bits, reach)) {
            return list.clone();
        }
        let limit = ((bits * bits / 32).min(1 << 21) * u64::from(reach)) as usize;
        if self.class_numbers.len() <= limit {
            self.count_forms(limit);
        }
        let dearest = (3.0 + bits as f64 / 700.0) * f64::from(reach);
        let mut list: Vec<_> = (3..=limit as u32)
            .filter_map(|size| self.fundamental(size))
            .filter(|it| it.cost(bits) <= dearest)
            .collect();
        list.sort_by_cached_key(|it| it.cost(bits).to_bits());
        self.lists.entry((bits, reach)).or_insert(list.into()).clone()
    }

    /// Counts the reduced forms (a, b, c) of each discriminant b^2 - 4ac down to -`limit`.
    fn count_forms(&mut self, limit: usize) {
        self.class_numbers = vec![0; limit + 1];
        for a in 1..=(limit / 3).isqrt() {
            for b in 0..=a {
                // Both signs of b count, unless b is 0 or a, or c is a.
                let (mut size, mut forms) = (4 * a * a - b * b, 1);
                while size <= limit {
                    self.class_numbers[size] = self.class_numbers[size].saturating_add(forms);
                    (size, forms) = (size + 4 * a, if b == 0 || b == a { 1 } else { 2 });
                }
            }
        }
        self.least_factors = vec![0; limit + 1];
        for prime in small_primes::between(3, limit.isqrt() as u64).collect::<Vec<_>>().into_iter().rev() {
            self.least_factors.iter_mut().step_by(prime as usize).for_each(|least| *least = prime as u16);
        }
    }

    fn fundamental(&self, size: u32) -> Option<Discriminant> {
        if size % 4 != 3 && !matches!(size % 16, 4 | 8) {
            return None;
        }
        let (mut rest, mut factors) = (size >> size.trailing_zeros(), ArrayVec::new());
        while rest > 1 {
            let prime = Some(u32::from(self.least_factors[rest as usize])).filter(|&least| least != 0).unwrap_or(rest);
            rest /= prime;
            if rest % prime == 0 {
                return None;
            }
            factors.push(if prime % 4 == 1 { prime as i32 } else { -(prime as i32) });
        }
        let even_factor = -(size as i32) / factors.iter().product::<i32>();
        factors.extend((even_factor != 1).then_some(even_factor));
        Some(Discriminant {
            size,
            degree: u32::from(self.class_numbers[size as usize]) >> (factors.len() - 1),
            factors,
        })
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_known_discriminants_have_one_class_in_each_genus() {
        let list = super::Discriminants::default().list(1024, 1);
        let mut of_one_class: Vec<u32> =
            list.iter().filter(|it| it.degree == 1 && it.factors.len() == 1).map(|it| it.size).collect();
        of_one_class.sort_unstable();
        assert_eq!(of_one_class, [3, 4, 7, 8, 11, 19, 43, 67, 163]);
        assert_eq!(list.iter().filter(|it| it.degree == 1).count(), 65);
    }
}
