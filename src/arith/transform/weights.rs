//! The weight and the radix of each digit, by vectors in the order of the grid.
//!
//! With L digits, let x be the L-th root of k b^n/|c|, so that x^L is 1 or -1 modulo k b^n + c. A
//! digit's weight is its place value over x^j. A coefficient that wraps comes out divided by k, so all
//! are multiplied by k. In a padded layout x^L is the range of the digits, and nothing wraps.
//!
//! Long and short digits are spread evenly, so the vectors have few patterns of radices.

use super::double_double::DoubleDouble;
use super::grid::{Grid, Packing};
use super::layout::{Layout, Modulus};
use crate::arith::cpu::float_vectors::MOST_LANES;
use crate::runtime::buffer::Buffer;

/// Where the entries for one vector start in the tables.
#[derive(Clone, Copy, Default)]
pub struct Entries {
    pub radices: u16,
    /// With a number to each lane this is not used, and each vector has an entry of its own.
    pub weights: u16,
}

pub struct Weights {
    pub entries: Vec<Entries>,
    /// An entry is three vectors: the radices, their reciprocals, and the long radix over them.
    pub radices: Buffer<f64>,
    /// An entry is two vectors: the weights, and the factors that undo both the weights and the transform's gain.
    pub weights: Buffer<f64>,
    /// With one number, each column has a factor for its weights, and here also the reciprocal.
    pub column_weights: Vec<[f64; 2]>,
}

impl Weights {
    pub fn new(packing: Packing, grid: Grid, layouts: &[Layout]) -> Self {
        let mut entries = vec![Entries::default(); grid.size() / packing.lanes];
        let radices = radix_table(packing.lanes, grid, layouts, &mut entries);
        let (weights, column_weights) = match layouts {
            [layout] => factored_weights(packing.lanes, grid, layout, &mut entries),
            _ => (plain_weights(grid, layouts), Vec::new()),
        };
        Self { entries, radices: Buffer::of(&radices), weights: Buffer::of(&weights), column_weights }
    }
}

fn radix_table(lanes: usize, grid: Grid, layouts: &[Layout], entries: &mut [Entries]) -> Vec<f64> {
    let layout_of = |lane: usize| &layouts[lane % grid.numbers];
    let mut table = Vec::new();
    let mut push = |radices: &[u64]| {
        let start = table.len() as u16;
        let long_radix = |lane: usize| layout_of(lane).modulus.base.pow(layout_of(lane).long_width());
        table.extend(radices.iter().map(|&radix| radix as f64));
        table.extend(radices.iter().map(|&radix| 1.0 / radix as f64));
        table.extend(radices.iter().enumerate().map(|(lane, &radix)| (long_radix(lane) / radix) as f64));
        start
    };
    let vectors = grid.height() / lanes;
    let mut of_long_lanes = [None; 1 << MOST_LANES];
    let mut long_lanes = vec![0u8; grid.columns];
    for vector in 0..vectors {
        let first_digit = |lane: usize| (vector * lanes + lane) / grid.numbers * grid.columns;
        long_lanes.fill(0);
        for lane in 0..lanes {
            let least_short_lead = layout_of(lane).least_short_lead();
            for (set, lead) in long_lanes.iter_mut().zip(layout_of(lane).leads_from(first_digit(lane))) {
                *set |= u8::from(lead < least_short_lead) << lane;
            }
        }
        for (column, &set) in long_lanes.iter().enumerate() {
            let mut new_entry = || {
                let radix = |lane| layout_of(lane).radices_from(first_digit(lane) + column).next();
                push(&(0..lanes).flat_map(radix).collect::<Vec<_>>())
            };
            let index = column * vectors + vector;
            // The radix of a top digit may have a factor k.
            entries[index].radices = match index + 1 == entries.len() {
                true => new_entry(),
                false => *of_long_lanes[usize::from(set)].get_or_insert_with(new_entry),
            };
        }
    }
    table
}

/// The weight of each digit, and then of those that would follow.
fn weights_of(layout: &Layout) -> impl Iterator<Item = DoubleDouble> + use<> {
    let Modulus { k, base, n, c } = layout.modulus;
    let (base, length) = (DoubleDouble::from(base as f64), layout.length as u64);
    let (places, ratio) = match layout.is_padded() {
        true => (n + u64::from(layout.overhang), DoubleDouble::from(1.0)),
        false => (n, DoubleDouble::from(k as f64) * DoubleDouble::from(c.unsigned_abs() as f64).reciprocal()),
    };
    let x = base.pow(places / length) * base.root(length).pow(places % length) * ratio.root(length);
    let after_short = base.pow(layout.short_width().into()) * x.reciprocal();
    let (steps, least_short_lead) = ([after_short, after_short * base], layout.least_short_lead());
    layout.leads_from(0).scan(DoubleDouble::from(1.0), move |weight, lead| {
        Some(std::mem::replace(weight, *weight * steps[usize::from(lead < least_short_lead)]))
    })
}

/// k over the gain of the transform.
fn scale_of(layout: &Layout) -> DoubleDouble {
    let k = if layout.is_padded() { 1 } else { layout.modulus.k };
    DoubleDouble::from(k as f64) * DoubleDouble::from((layout.transform_length() / 2) as f64).reciprocal()
}

fn plain_weights(grid: Grid, layouts: &[Layout]) -> Vec<f64> {
    let mut table = vec![0.0; 2 * grid.size()];
    for (lane, layout) in layouts.iter().enumerate() {
        let scale = scale_of(layout);
        for (digit, weight) in weights_of(layout).take(layout.length).enumerate() {
            let index = 2 * grid.index(0, digit) + lane;
            table[index] = weight.high;
            table[index + grid.numbers] = (scale * weight.reciprocal()).high;
        }
    }
    table
}

/// Factors each digit's weight as its column's weight times its row's weight. Where their leads add up to a whole
/// place, the product is also divided by the base.
fn factored_weights(lanes: usize, grid: Grid, layout: &Layout, entries: &mut [Entries]) -> (Vec<f64>, Vec<[f64; 2]>) {
    let mut in_first_row = weights_of(layout);
    let with_reciprocal = |weight: DoubleDouble| [weight.high, weight.reciprocal().high];
    let column_weights = in_first_row.by_ref().take(grid.columns).map(with_reciprocal).collect();
    let of_second_row = in_first_row.next().expect("the weights do not end");
    let (whole, scale) = (layout.whole(), scale_of(layout));
    let over_base = DoubleDouble::from(layout.modulus.base as f64).reciprocal();
    let lowered_if = |is_lowered: bool, weight: DoubleDouble| if is_lowered { weight * over_base } else { weight };
    let row_leads: Vec<u64> = (0..grid.rows).map(|row| layout.lead(row * grid.columns)).collect();
    let mut row_weights = vec![DoubleDouble::from(1.0)];
    for row in 1..grid.rows {
        row_weights.push(lowered_if(row_leads[row - 1] + row_leads[1] >= whole, row_weights[row - 1] * of_second_row));
    }

    let mut table = Vec::new();
    let vectors = grid.rows / lanes;
    for (vector, (leads, weights)) in row_leads.chunks(lanes).zip(row_weights.chunks(lanes)).enumerate() {
        // Lanes are divided by the base in the order of their leads, so the number of such lanes says which they are.
        let mut of_count = [None; MOST_LANES + 1];
        for (column, of_column) in layout.leads_from(0).take(grid.columns).enumerate() {
            let is_lowered = |lead: &u64| lead + of_column >= whole;
            let count = leads.iter().filter(|lead| is_lowered(lead)).count();
            entries[column * vectors + vector].weights = *of_count[count].get_or_insert_with(|| {
                let start = table.len() as u16;
                let weights = leads.iter().zip(weights).map(|(lead, &weight)| lowered_if(is_lowered(lead), weight));
                table.extend(weights.clone().map(|weight| weight.high));
                table.extend(weights.map(|weight| (scale * weight.reciprocal()).high));
                start
            });
        }
    }
    (table, column_weights)
}
