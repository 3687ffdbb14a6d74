//! The tree of splits by which a transform goes, with its roots of unity.
//!
//! The digits are a polynomial modulo x^L + 1 or x^L - 1. Modulo x^L + 1, digit j plus i times digit
//! j + L/2 is the same polynomial modulo x^(L/2) - i. A complex block modulo x^m - r splits into R
//! blocks modulo x^(m/R) - s, one for each R-th root s of r. So all butterflies of a block share
//! their roots, and nothing is reordered. x^L - 1 splits into complex blocks too, and a short real rest.

use super::buffer::{Buffer, LINE};
use super::double_double::root_of_unity;
use crate::tuning;
use std::ops::Range;

/// The butterflies that split one block, which is `radix` rows of `columns` floats.
#[derive(Clone, Copy)]
pub struct Pass {
    pub radix: usize,
    pub columns: usize,
    /// From one row to the next.
    pub pitch: usize,
    /// Where the real parts start.
    pub re: usize,
    /// Where the imaginary parts start, unless the block is real.
    pub im: Option<usize>,
    pub roots: usize,
}

/// Consecutive blocks of lanes^2 points, each of which is finished in registers.
#[derive(Clone, Copy)]
pub struct Leaves {
    pub re: usize,
    pub im: usize,
    pub count: usize,
    pub roots: usize,
}

pub enum Block {
    Split(Pass, Vec<Block>),
    Leaves(Leaves),
    /// The real rest at the start, too short to split. It is worked as a complex block whose
    /// imaginary parts lie past the digits, and so gains twice as much as the others.
    Rest(Box<Block>),
}

pub struct Plan {
    pub outer: Pass,
    pub blocks: Vec<Block>,
    pub roots: Buffer,
    /// Where the imaginary parts of the real rest lie. A buffer ends with them.
    pub past_rows: Range<usize>,
}

/// The roots that a split by this radix needs.
pub const fn root_count(radix: usize) -> usize {
    if radix == 8 { 4 } else { radix - 1 }
}

/// A share of a turn.
#[derive(Clone, Copy)]
struct Angle {
    numerator: usize,
    denominator: usize,
}

impl Angle {
    const ZERO: Self = Self { numerator: 0, denominator: 1 };
    const QUARTER: Self = Self { numerator: 1, denominator: 4 };

    /// That of the `index`-th `radix`-th root.
    fn root(self, radix: usize, index: usize) -> Self {
        Self { numerator: self.numerator + index * self.denominator, denominator: self.denominator * radix }
    }

    /// The `index`-th root that a split of a block with this angle needs: that power of its first
    /// `radix`-th root. A split by 8 has its second root in place of the third power.
    fn for_split(self, radix: usize, index: usize) -> [f64; 2] {
        let (root, exponent) =
            if (radix, index) == (8, 3) { (self.root(8, 1), 1) } else { (self.root(radix, 0), index) };
        root_of_unity(root.numerator * exponent, root.denominator)
    }
}

struct Builder {
    length: usize,
    /// The end of the last row, which is 0 until the outer pass is planned.
    end: usize,
    lanes: usize,
    /// The points of a leaf.
    leaf: usize,
    roots: Buffer,
    used: usize,
}

impl Plan {
    /// The length must be one of `lengths(lanes)`.
    pub fn new(length: usize, lanes: usize, is_cyclic: bool) -> Self {
        let leaf = lanes * lanes;
        // The leaves take as many floats as the digits, and the passes at most as many again.
        let mut builder = Builder { length, end: 0, lanes, leaf, roots: Buffer::new(2 * length + 8 * leaf), used: 0 };
        let whole = if is_cyclic { builder.cyclic(length) } else { builder.negacyclic(0, length) };
        let Block::Split(outer, blocks) = whole else { panic!("the least length has two leaves") };
        Self { outer, blocks, roots: builder.roots, past_rows: builder.end..builder.end + 2 * leaf }
    }
}

fn odd_radix(count: usize) -> Option<usize> {
    [7, 5, 3].into_iter().find(|&radix| count.is_multiple_of(radix))
}

impl Builder {
    /// A large outer pass takes the most rows, so that its blocks fit a cache and can be shared out.
    fn has_twos_to_spare(&self, size: usize, radix: usize) -> bool {
        size.is_multiple_of(radix * 512)
    }

    /// Gaps between the rows of a long outer pass keep them out of each other's sets in the cache.
    fn pitch(&mut self, columns: usize, rows: usize) -> usize {
        if self.end > 0 {
            return columns;
        }
        let has_gaps = self.length > tuning::MOST_DIGITS_WITHOUT_STRIPS;
        let pitch = if has_gaps { columns.next_multiple_of(8 * LINE) + 4 * LINE } else { columns };
        self.end = rows * pitch;
        pitch
    }

    fn complex_radix(&self, points: usize) -> usize {
        let leaves = points / self.leaf;
        let twos = leaves.trailing_zeros();
        match odd_radix(leaves) {
            _ if self.end == 0 && self.has_twos_to_spare(points, 8) => 8,
            Some(radix) => radix,
            None if twos == 1 => 2,
            None if self.lanes == 8 && twos.is_multiple_of(3) => 8,
            None if self.lanes < 8 && twos == 3 => 8,
            None => 4,
        }
    }

    fn real_radix(&self, size: usize) -> usize {
        let rests = size / (2 * self.leaf);
        match odd_radix(rests) {
            _ if self.end == 0 && self.has_twos_to_spare(size, 16) => 16,
            Some(radix) => radix,
            None => rests.min(16),
        }
    }

    fn push(&mut self, values: impl IntoIterator<Item = f64>) {
        for value in values {
            self.roots.floats_mut()[self.used] = value;
            self.used += 1;
        }
    }

    fn push_roots(&mut self, angle: Angle, radix: usize) {
        self.push((1..=root_count(radix)).flat_map(|index| angle.for_split(radix, index)));
    }

    /// The real block at the start, modulo x^`size` - 1.
    fn cyclic(&mut self, size: usize) -> Block {
        if size == 2 * self.leaf {
            return Block::Rest(self.complex(0, self.end, size, Angle::ZERO).into());
        }
        let radix = self.real_radix(size);
        let stride = size / radix;
        let pitch = self.pitch(stride, radix);
        let pass = Pass { radix, columns: stride, pitch, re: 0, im: None, roots: self.used };
        let mut blocks = Vec::new();
        if radix % 2 == 1 {
            for index in 1..=radix / 2 {
                blocks.push(self.complex(
                    index * pitch,
                    (radix - index) * pitch,
                    stride,
                    Angle::ZERO.root(radix, index),
                ));
            }
        } else {
            // Each halving leaves a negacyclic upper half, which is split at once into single rows.
            let quarters = [4, 2, 1].into_iter().filter(|quarter| 4 * quarter <= radix);
            quarters.clone().for_each(|quarter| self.push_roots(Angle::QUARTER, quarter));
            for (quarter, index) in quarters.flat_map(|quarter| (0..quarter).map(move |index| (quarter, index))) {
                let [re, im] = [2, 3].map(|part| (part * quarter + index) * pitch);
                blocks.push(self.complex(re, im, stride, Angle::QUARTER.root(quarter, index)));
            }
            blocks.push(self.negacyclic(pitch, stride));
        }
        blocks.push(self.cyclic(stride));
        Block::Split(pass, blocks)
    }

    fn negacyclic(&mut self, start: usize, size: usize) -> Block {
        self.complex(start, start + size / 2, size / 2, Angle::QUARTER)
    }

    /// A block modulo x^`points` - r, where r has this angle.
    fn complex(&mut self, re: usize, im: usize, points: usize, angle: Angle) -> Block {
        if points == self.leaf {
            return self.leaves(re, im, &[angle]);
        }
        let radix = self.complex_radix(points);
        let stride = points / radix;
        let is_outer = self.end == 0;
        let pitch = self.pitch(stride, 2 * radix);
        let im = if is_outer { radix * pitch } else { im };
        let pass = Pass { radix, columns: stride, pitch, re, im: Some(im), roots: self.used };
        self.push_roots(angle, radix);
        let angles: Vec<Angle> = (0..radix).map(|index| angle.root(radix, index)).collect();
        if pitch == self.leaf {
            return Block::Split(pass, vec![self.leaves(re, im, &angles)]);
        }
        let block = |(row, angle): (usize, Angle)| self.complex(re + row * pitch, im + row * pitch, stride, angle);
        Block::Split(pass, angles.into_iter().enumerate().map(block).collect())
    }

    /// A leaf splits twice by the number of lanes. The second time each lane is a block of its own,
    /// so its roots are vectors.
    fn leaves(&mut self, re: usize, im: usize, angles: &[Angle]) -> Block {
        let lanes = self.lanes;
        self.used = self.used.next_multiple_of(lanes);
        let roots = self.used;
        for &angle in angles {
            self.push_roots(angle, lanes);
            self.used += 2 * (lanes - root_count(lanes));
            for index in 1..=root_count(lanes) {
                for lane in 0..lanes {
                    let [cosine, sine] = angle.root(lanes, lane).for_split(lanes, index);
                    self.roots.floats_mut()[self.used + lane] = cosine;
                    self.roots.floats_mut()[self.used + lanes + lane] = sine;
                }
                self.used += 2 * lanes;
            }
        }
        Block::Leaves(Leaves { re, im, count: angles.len(), roots })
    }
}
