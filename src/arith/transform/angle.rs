//! What the blocks of a transform are taken modulo, and the roots that split them.
//!
//! A complex block modulo x^m - r splits into R blocks modulo x^(m/R) - s, one for each R-th root s of r.
//! A real block is 2m reals modulo x^(2m) - 1, with the upper half in the place of the imaginary parts. It
//! splits into a real block and R - 1 complex ones. So a real block needs the same room as any other.

use super::roots_of_unity::root_of_unity;

/// An angle as a fraction of a full turn.
#[derive(Clone, Copy)]
pub struct Angle {
    numerator: usize,
    denominator: usize,
}

impl Angle {
    const ZERO: Self = Self { numerator: 0, denominator: 1 };
    const QUARTER: Self = Self { numerator: 1, denominator: 4 };

    /// The angle of the `index`-th `radix`-th root of the unit complex number that has this angle.
    fn root(self, radix: usize, index: usize) -> Self {
        Self { numerator: self.numerator + index * self.denominator, denominator: self.denominator * radix }
    }

    fn cosine_and_sine(self, multiple: usize) -> [f64; 2] {
        root_of_unity(self.numerator * multiple, self.denominator)
    }
}

#[derive(Clone, Copy)]
pub enum Block {
    Real,
    /// A block modulo x^m - r, with the angle of r.
    Complex(Angle),
}

/// The way in which a butterfly splits its blocks.
#[derive(Clone, Copy)]
pub struct Butterfly {
    pub radix: usize,
    /// Whether one of its lanes is real. With an even radix, all its lanes then go by repeated halving.
    pub is_real: bool,
}

impl Butterfly {
    pub const fn root_count(self) -> usize {
        if self.radix == 8 && !self.is_real { 4 } else { self.radix - 1 }
    }

    fn halves(self) -> bool {
        self.is_real && self.radix.is_multiple_of(2)
    }
}

impl Block {
    /// Modulo x^L + 1, digit j plus i times digit j + L/2 is the same polynomial modulo x^(L/2) - i.
    pub const NEGACYCLIC: Self = Self::Complex(Angle::QUARTER);

    /// The complex block modulo x^m - 1.
    pub const ONE: Self = Self::Complex(Angle::ZERO);

    /// The first of so many parts of a complex block, whatever butterflies split it.
    pub fn first_part(self, parts: usize) -> Self {
        Self::Complex(self.angle().root(parts, 0))
    }

    fn half(self, index: usize) -> Self {
        match (self, index) {
            (Self::Real, 0) => Self::Real,
            (Self::Real, _) => Self::NEGACYCLIC,
            (Self::Complex(angle), _) => Self::Complex(angle.root(2, index)),
        }
    }

    /// In the tree of halves, 1 is this block, and 2 j and 2 j + 1 are the halves of j.
    fn in_tree_of_halves(self, node: usize) -> Self {
        if node == 1 { self } else { self.in_tree_of_halves(node / 2).half(node % 2) }
    }

    fn angle(self) -> Angle {
        if let Self::Complex(angle) = self { angle } else { Angle::ZERO }
    }

    /// The block in this row of the butterfly's output.
    pub fn part(self, butterfly: Butterfly, row: usize) -> Self {
        let radix = butterfly.radix;
        match self {
            _ if butterfly.halves() => self.in_tree_of_halves(radix + row),
            Self::Complex(angle) => Self::Complex(angle.root(radix, row)),
            Self::Real if row == 0 => Self::Real,
            Self::Real if 2 * row < radix => Self::Complex(Angle::ZERO.root(radix, row)),
            Self::Real => Self::Complex(Angle::ZERO.root(2 * radix, 2 * (radix - row) + radix)),
        }
    }

    /// The cosine and sine of a root that the butterfly needs, counted from 1. That is the square root for a
    /// node in the tree of halves, or else a power of the first root. A split by 8 has its second root in the
    /// place of the third power.
    pub fn root(self, butterfly: Butterfly, index: usize) -> [f64; 2] {
        match (butterfly.radix, index) {
            _ if butterfly.halves() => self.in_tree_of_halves(index).angle().root(2, 0).cosine_and_sine(1),
            (8, 3) => self.angle().root(8, 1).cosine_and_sine(1),
            (radix, _) => self.angle().root(radix, 0).cosine_and_sine(index),
        }
    }
}
