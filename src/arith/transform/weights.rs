//! The weight and the radix of each digit, in tables far smaller than the digits.
//!
//! With L digits, let x be the L-th root of k b^n/|c|, so that x^L is 1 or -1 modulo k b^n + c. A
//! digit's weight is its place value over x^j. A column that wraps comes out divided by k, so all
//! columns are multiplied by k.
//!
//! Within a vector, the weights over the first depend only on which digits are long. There are
//! few such patterns, since long and short digits are spread evenly.

use super::double_double::DoubleDouble;
use super::layout::Layout;
use crate::arith::cpu::float_vectors::MOST_LANES;

#[derive(Clone, Default)]
#[repr(C, align(64))]
pub struct Pattern {
    pub weights: [f64; MOST_LANES],
    /// k over the weight and over the gain of the transform.
    pub unweights: [f64; MOST_LANES],
    pub radices: [f64; MOST_LANES],
    pub reciprocals: [f64; MOST_LANES],
}

pub struct Weights {
    pub patterns: Vec<Pattern>,
    /// For each vector, the index of its pattern.
    pub pattern_indices: Vec<u8>,
    /// For each vector, the weight of its first digit and the reciprocal of that.
    pub scales: Vec<[f64; 2]>,
}

impl Weights {
    pub fn new(layout: &Layout, lanes: usize) -> Self {
        let (mut patterns, pattern_indices) = find_patterns(layout, lanes);
        let first_weights = |steps: Vec<DoubleDouble>| {
            pattern_indices.iter().scan(DoubleDouble::from(1.0), move |weight, &index| {
                let this = *weight;
                *weight = this * steps[usize::from(index)];
                Some((this, *weight))
            })
        };
        // The weight past the top digit must be |c|. How far it is off corrects the estimate of x.
        let modulus = layout.modulus;
        let c = modulus.c.unsigned_abs() as f64;
        let log_x =
            (modulus.n as f64 * (modulus.base as f64).ln() + (modulus.k as f64 / c).ln()) / layout.length as f64;
        let estimate = DoubleDouble::from((-log_x).exp());
        let (_, past_top) =
            first_weights(fill(&mut patterns, layout, lanes, estimate)).last().expect("there are digits");
        let excess = (past_top * DoubleDouble::from(c).reciprocal()).ln() / layout.length as f64;
        let steps = fill(&mut patterns, layout, lanes, estimate * DoubleDouble::new(1.0, -excess));
        let scales = first_weights(steps).map(|(weight, _)| [weight.high, weight.reciprocal().high]).collect();
        Self { patterns, pattern_indices, scales }
    }
}

/// The patterns with their radices only, and each vector's.
fn find_patterns(layout: &Layout, lanes: usize) -> (Vec<Pattern>, Vec<u8>) {
    let vectors = layout.length / lanes;
    let short = layout.short_width();
    let mut widths = layout.widths_from(0);
    let mut index_of_long_digits = [None; 1 << MOST_LANES];
    let mut patterns: Vec<Pattern> = Vec::new();
    let index_of = |vector: usize| {
        let long_digits = widths.by_ref().take(lanes).fold(0, |set, width| 2 * set + usize::from(width > short));
        let known = index_of_long_digits[long_digits].filter(|_| vector + 1 < vectors);
        *index_of_long_digits[long_digits].insert(known.unwrap_or_else(|| {
            let mut pattern = Pattern::default();
            for (lane, radix) in layout.radices_from(vector * lanes).take(lanes).enumerate() {
                pattern.radices[lane] = radix as f64;
                pattern.reciprocals[lane] = 1.0 / radix as f64;
            }
            patterns.push(pattern);
            (patterns.len() - 1) as u8
        }))
    };
    let indices = (0..vectors).map(index_of).collect();
    (patterns, indices)
}

/// Sets the weights of the patterns. Returns, for each, the ratio of the next vector's first weight to its own.
fn fill(patterns: &mut [Pattern], layout: &Layout, lanes: usize, over_x: DoubleDouble) -> Vec<DoubleDouble> {
    let scale =
        DoubleDouble::from(layout.modulus.k as f64) * DoubleDouble::from((layout.length / 2) as f64).reciprocal();
    let fill_one = |pattern: &mut Pattern| {
        let mut weight = DoubleDouble::from(1.0);
        for lane in 0..lanes {
            pattern.weights[lane] = weight.high;
            pattern.unweights[lane] = (scale * weight.reciprocal()).high;
            weight = weight * pattern.radices[lane].into() * over_x;
        }
        weight
    };
    patterns.iter_mut().map(fill_one).collect()
}
