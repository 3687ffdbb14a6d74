//! The tree of splits by which a transform goes, as lists of passes with their roots of unity.
//!
//! A point is a vector of real parts and one of imaginary parts. Every butterfly works on whole points, all
//! butterflies of a block share their roots, and nothing is reordered. With a number to each lane, all
//! lanes have the same roots. With one number, each lane is one of the blocks that the outer butterfly makes.
//!
//! A long transform is cut into stripes that fit a cache. The passes above those go by strips of columns,
//! together with the carries. So a product goes through memory twice. Three quarters of all roots belong to the leaves,
//! so a very long transform computes those as it goes, from two short tables.

use super::angle::{Block, Butterfly};
use super::grid::{LEAF_POINTS, Packing};
use crate::arith::cpu::float_vectors::MOST_LANES;
use crate::runtime::buffer::Buffer;
use crate::tuning;

/// The butterflies that split some consecutive blocks. All its measures are in points.
#[derive(Clone, Copy)]
pub struct Pass {
    pub butterfly: Butterfly,
    pub start: usize,
    pub blocks: usize,
    /// From one input of a butterfly to the next.
    pub pitch: usize,
    /// Where its roots start in the table, in floats.
    pub roots: usize,
}

pub enum Step {
    Split(Pass),
    /// The last split, the products of the points, and the first join.
    Leaves(Pass),
    /// The same, but the pass has scalar roots that all stripes share. Each must be multiplied by the stripe's own
    /// vector of roots, which starts at this place in the table.
    LeavesWithSharedRoots(Pass, usize),
    Join(Pass),
}

/// What a carry does to a strip of columns.
#[derive(Clone, Copy)]
pub enum StripStep {
    Join(Pass),
    /// The outer butterflies and the carries of this segment.
    Carry(usize),
    Split(Pass),
}

pub struct Plan {
    /// The cosine and sine of each root of the outer butterfly.
    pub outer_roots: [[f64; 2]; MOST_LANES],
    /// The columns of the grid lie in this many segments, each in stripes of its own.
    pub segments: usize,
    /// From one segment to the next. The points of a column are `segments` times as far apart.
    pub segment_pitch: usize,
    /// The passes above the stripes, from the top down. Each has one block, and takes any columns of a segment.
    pub upper_passes: Vec<Pass>,
    /// The upper passes and the carries between them, in an order that keeps their points in the cache.
    pub strip_steps: Vec<StripStep>,
    /// The steps of each stripe. A short transform has one list.
    pub stripes: Vec<Vec<Step>>,
    pub roots: Buffer<f64>,
}

const UPPER_RADIX: usize = 4;
const LEAF: Butterfly = Butterfly { radix: LEAF_POINTS, is_real: false };

/// The block in each lane. Only the first counts where all lanes have the same roots.
type Blocks = [Block; MOST_LANES];

struct Builder {
    packing: Packing,
    /// The lanes of a root in the table.
    root_lanes: usize,
    stripe_points: usize,
    roots_used: usize,
    /// Where the roots that the leaves of all stripes share start in the table, if the transform has them.
    shared_roots: Option<usize>,
    /// If the present stripe uses those: its first point, and where its own roots start.
    sharing_stripe: Option<(usize, usize)>,
    plan: Plan,
}

/// `None` for a transform that is not cut into stripes.
fn stripe_count(packing: Packing, length: usize) -> Option<usize> {
    tuning::transform_stripes(length, packing.lanes).filter(|_| packing.is_one_number())
}

/// The columns in each of the runs that a carry is cut into.
pub fn run_columns(packing: Packing, length: usize) -> usize {
    let Some(stripes) = stripe_count(packing, length) else { return packing.columns(length) };
    let segment_columns = packing.columns(length) / (stripes / packing.outer_radix());
    segment_columns / tuning::carried_parts(segment_columns)
}

impl Plan {
    /// The length must be one of the packing's.
    pub fn new(packing: Packing, length: usize, is_cyclic: bool) -> Self {
        let outer = Butterfly { radix: packing.outer_radix(), is_real: is_cyclic };
        let whole = if is_cyclic { Block::Real } else { Block::NEGACYCLIC };
        let columns = packing.columns(length);
        let in_stripes = stripe_count(packing, length);
        let segments = in_stripes.map_or(1, |stripes| stripes / outer.radix);
        let root_lanes = packing.lanes / packing.numbers;
        let plan = Self {
            outer_roots: std::array::from_fn(|index| whole.root(outer, index + 1)),
            segments,
            // Gaps keep the stripes out of each other's sets in the cache.
            segment_pitch: columns / segments + in_stripes.map_or(0, |_| tuning::POINTS_BETWEEN_STRIPES),
            upper_passes: Vec::new(),
            strip_steps: Vec::new(),
            stripes: Vec::new(),
            // A tree has fewer roots than points.
            roots: Buffer::new(2 * root_lanes * outer.radix * columns),
        };
        let mut builder = Builder {
            packing,
            root_lanes,
            stripe_points: columns / segments,
            roots_used: 0,
            shared_roots: None,
            sharing_stripe: None,
            plan,
        };
        if in_stripes.is_some() && length >= tuning::LEAST_DIGITS_FOR_SHARED_ROOTS {
            builder.shared_roots = Some(builder.roots_used);
            builder.add_shared_roots(Block::ONE, builder.stripe_points / LEAF_POINTS);
            builder.roots_used = builder.roots_used.next_multiple_of(MOST_LANES);
        }
        let in_lanes = std::array::from_fn(|lane| whole.part(outer, lane % outer.radix));
        if in_stripes.is_some() {
            builder.upper(0, outer.radix * segments, in_lanes);
        } else if packing.is_one_number() {
            builder.stripe(0, outer.radix * columns, &[in_lanes]);
        } else {
            let in_rows: Vec<Blocks> = in_lanes[..outer.radix].iter().map(|&block| [block; MOST_LANES]).collect();
            builder.stripe(0, columns, &in_rows);
        }
        let mut plan = builder.plan;
        let gap = (outer.radix * segments / tuning::STRIPES_IN_FIRST_CACHE).max(1);
        let lower = plan.upper_passes.iter().copied().filter(|pass| pass.pitch < gap * plan.segment_pitch);
        let upper = (0..gap).flat_map(|first| plan.strip_steps_of(first, gap));
        plan.strip_steps = between_joins_and_splits(lower.collect(), upper);
        plan
    }

    /// The steps for every `gap`-th stripe from `first`. They need no other stripe, once the lower passes are undone.
    fn strip_steps_of(&self, first: usize, gap: usize) -> Vec<StripStep> {
        let in_stripes = |points: usize| points / self.segment_pitch;
        let own = self.upper_passes.iter().copied().filter(|pass| in_stripes(pass.start) % gap == first);
        if UPPER_RADIX * gap > self.segments {
            let carries = (first..self.segments).step_by(gap).map(StripStep::Carry);
            return between_joins_and_splits(own.filter(|pass| in_stripes(pass.pitch) >= gap).collect(), carries);
        }
        let inner = (0..UPPER_RADIX).flat_map(|row| self.strip_steps_of(first + row * gap, UPPER_RADIX * gap));
        between_joins_and_splits(own.filter(|pass| in_stripes(pass.pitch) == gap).collect(), inner)
    }
}

/// The passes must be listed from the top down.
fn between_joins_and_splits(passes: Vec<Pass>, inner: impl Iterator<Item = StripStep>) -> Vec<StripStep> {
    let joins = passes.iter().rev().copied().map(StripStep::Join);
    joins.chain(inner).chain(passes.iter().copied().map(StripStep::Split)).collect()
}

fn is_real(blocks: &Blocks) -> bool {
    matches!(blocks[0], Block::Real)
}

fn parts(blocks: &Blocks, butterfly: Butterfly) -> impl Iterator<Item = Blocks> {
    (0..butterfly.radix).map(move |row| blocks.map(|block| block.part(butterfly, row)))
}

impl Builder {
    /// The butterfly for the first split of a block into `pieces` pieces. An odd radix costs twice as much on a real
    /// block, so a real block uses it last, when the block is small.
    fn butterfly(&self, pieces: usize, is_real: bool) -> Butterfly {
        let twos = pieces.trailing_zeros();
        let radix = match [7, 5, 3].into_iter().find(|&radix| pieces.is_multiple_of(radix)) {
            Some(radix) if twos == 0 || !is_real => radix,
            _ if twos == 1 => 2,
            // AVX2 has too few registers for a butterfly of 8 whose roots are vectors.
            _ if twos == 3 && !is_real && self.root_lanes == 4 => 2,
            _ if twos == 3 && !is_real => 8,
            _ => 4,
        };
        Butterfly { radix, is_real }
    }

    fn pass(&mut self, butterfly: Butterfly, start: usize, pitch: usize, blocks: &[Blocks]) -> Pass {
        let pass = Pass { butterfly, start, blocks: blocks.len(), pitch, roots: self.roots_used };
        let table = &mut *self.plan.roots;
        for in_lanes in blocks {
            for index in 1..=butterfly.root_count() {
                for (lane, block) in in_lanes[..self.root_lanes].iter().enumerate() {
                    let [cosine, sine] = block.root(butterfly, index);
                    table[self.roots_used + lane] = cosine;
                    table[self.roots_used + self.root_lanes + lane] = sine;
                }
                self.roots_used += 2 * self.root_lanes;
            }
        }
        pass
    }

    /// Adds the roots for so many leaves of a block. The angle of a leaf in any complex block is that of the same leaf
    /// in the block modulo x^m - 1, plus that of the block's first leaf.
    fn add_shared_roots(&mut self, block: Block, leaves: usize) {
        if leaves > 1 {
            let butterfly = self.butterfly(leaves, false);
            return (0..butterfly.radix)
                .for_each(|row| self.add_shared_roots(block.part(butterfly, row), leaves / butterfly.radix));
        }
        for index in 1..=LEAF.root_count() {
            self.plan.roots[self.roots_used..][..2].copy_from_slice(&block.root(LEAF, index));
            self.roots_used += 2;
        }
    }

    /// Splits a block of `count` stripes.
    fn upper(&mut self, first: usize, count: usize, blocks: Blocks) {
        let pitch = self.plan.segment_pitch;
        if count == 1 {
            return self.stripe(first * pitch, self.stripe_points, &[blocks]);
        }
        let butterfly = self.butterfly(count, is_real(&blocks));
        assert_eq!(butterfly.radix, UPPER_RADIX, "the count of stripes is a power of 4");
        let each = count / butterfly.radix;
        let pass = self.pass(butterfly, first * pitch, each * pitch, &[blocks]);
        self.plan.upper_passes.extend((0..each).map(|stripe| Pass { start: pass.start + stripe * pitch, ..pass }));
        for (row, part) in parts(&blocks, butterfly).enumerate() {
            self.upper(first + row * each, each, part);
        }
    }

    fn stripe(&mut self, start: usize, points: usize, blocks: &[Blocks]) {
        self.sharing_stripe = None;
        if self.shared_roots.is_some() && !is_real(&blocks[0]) {
            let first_leaves = blocks[0].map(|block| block.first_part(points / LEAF_POINTS));
            self.sharing_stripe = Some((start, self.pass(LEAF, start, 1, &[first_leaves]).roots));
        }
        let mut steps = Vec::new();
        self.add_steps(&mut steps, start, points, blocks);
        self.plan.stripes.push(steps);
    }

    /// Adds the steps for consecutive blocks of `points` points each. Blocks that fit the L1 cache together are split
    /// level by level, so that each loop is long and its iterations are independent.
    fn add_steps(&mut self, steps: &mut Vec<Step>, start: usize, points: usize, blocks: &[Blocks]) {
        let is_real = is_real(&blocks[0]);
        let together = if is_real { 1 } else { (tuning::FLOATS_BY_LEVELS / (2 * self.packing.lanes * points)).max(1) };
        if blocks.len() > together {
            self.add_steps(steps, start, points, &blocks[..together]);
            self.add_steps(steps, start + together * points, points, &blocks[together..]);
        } else if points == LEAF_POINTS
            && let (Some(shared), Some((first_point, own))) = (self.shared_roots, self.sharing_stripe)
        {
            let roots = shared + (start - first_point) / LEAF_POINTS * 2 * LEAF.root_count();
            steps.push(Step::LeavesWithSharedRoots(
                Pass { butterfly: LEAF, start, blocks: blocks.len(), pitch: 1, roots },
                own,
            ));
        } else if points == LEAF_POINTS {
            steps.push(Step::Leaves(self.pass(Butterfly { radix: LEAF_POINTS, is_real }, start, 1, blocks)));
        } else {
            let butterfly = self.butterfly(points / LEAF_POINTS, is_real);
            let pass = self.pass(butterfly, start, points / butterfly.radix, blocks);
            let parts: Vec<Blocks> = blocks.iter().flat_map(|blocks| parts(blocks, butterfly)).collect();
            steps.push(Step::Split(pass));
            self.add_steps(steps, start, pass.pitch, &parts);
            steps.push(Step::Join(pass));
        }
    }
}
