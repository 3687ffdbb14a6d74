//! Estimates the work that is left in a search, and the number of primes that it will find.

use super::depth::Survivors;
use super::members::Family;
use super::piece::Piece;
use std::f64::consts::LN_2;

const SAMPLES: usize = 128;
/// e^gamma. By Mertens' theorem, a sieve to D makes a survivor this times ln D as likely to be prime.
const MERTENS: f64 = 1.781;

pub struct Forecast {
    size: f64,
    /// For members that are spread evenly through the family: the time of a test, and the chance that
    /// random numbers as large as its forms are all prime.
    seconds: Vec<f64>,
    chances: Vec<f64>,
    /// Totals for the pieces so far: positions sieved, survivors, and survivors weighted by their sieve depth.
    sieved: f64,
    survivors: f64,
    weight: f64,
}

/// The mean over the whole family of a quantity that is counted only after some share of it.
fn mean_after(samples: &[f64], share: f64) -> f64 {
    let part = |(index, value): (usize, &f64)| value * (index as f64 + 1.0 - share * SAMPLES as f64).clamp(0.0, 1.0);
    samples.iter().enumerate().map(part).sum::<f64>() / SAMPLES as f64
}

impl Forecast {
    pub fn new(family: &Family) -> Self {
        // Offsets that do not repeat keep the samples from falling in one column.
        let share = |index: usize| (index as f64 + (index as f64 * 0.618_034).fract()) / SAMPLES as f64;
        let samples: Vec<Vec<u64>> =
            (0..SAMPLES).filter(|_| !family.is_empty()).map(|index| family.positions_after(share(index))).collect();
        let chance = |positions: &Vec<u64>| {
            (0..family.forms.len()).map(|form| 1.0 / (LN_2 * family.bits_at(form, positions)).max(2.0)).product()
        };
        Self {
            size: family.size(),
            seconds: samples.iter().map(|positions| family.seconds_at(positions)).collect(),
            chances: samples.iter().map(chance).collect(),
            sieved: 0.0,
            survivors: 0.0,
            weight: 0.0,
        }
    }

    pub fn learn(&mut self, piece: &Piece, survivors: &Survivors) {
        let gain: f64 = survivors.depths.iter().map(|&depth| (MERTENS * (depth as f64).ln()).max(1.0)).product();
        self.sieved += piece.count() as f64;
        self.survivors += survivors.indices.len() as f64;
        self.weight += survivors.indices.len() as f64 * gain;
    }

    /// Converts the share of the candidates that is done to the share of the work that is done.
    pub fn share_of_work(&self, share: f64) -> f64 {
        1.0 - mean_after(&self.seconds, share) / mean_after(&self.seconds, 0.0)
    }

    /// On one thread.
    pub fn seconds_after(&self, share: f64) -> f64 {
        self.size * self.survivors / self.sieved.max(1.0) * mean_after(&self.seconds, share)
    }

    pub fn finds_after(&self, share: f64) -> f64 {
        self.size * self.weight / self.sieved.max(1.0) * mean_after(&self.chances, share)
    }
}
