//! Time against size on log scales, as SVG. The viewer sets the text, so no font library is needed.

use super::compare::{Outcome, Series, Subject, in_units};
use crate::arith::integer::roots::log2;
use crate::runtime::text::{escaped, shortened};
use anyhow::Result;
use plotters::prelude::*;

const FONT: &str = "sans-serif";
const COLOURS: [u32; 16] = [
    0x000000, 0x8C564B, 0xC9A227, 0x999999, 0xE377C2, 0x17BECF, 0x1F5FBF, 0x7B3FB5, 0x8FBF3F, 0x1B7F3B, 0xD62728,
    0xFF7F0E, 0x004D4D, 0x66002B, 0x7F9FFF, 0x5C5C00,
];

pub fn draw(title: &str, subjects: &[Subject], all_series: &[Series]) -> Result<String> {
    let digits: Vec<f64> =
        subjects.iter().map(|it| (log2(it.n.value()) * std::f64::consts::LOG10_2).max(1.0)).collect();
    let points = |series: &Series| -> Vec<(f64, f64)> {
        let point = |(&digits, outcome): (&f64, &Outcome)| match outcome {
            Outcome::Timed { seconds, .. } => Some((digits, seconds.max(1e-9))),
            _ => None,
        };
        digits.iter().zip(&series.outcomes).filter_map(point).collect()
    };
    let times: Vec<f64> = all_series.iter().flat_map(points).map(|(_, seconds)| seconds).collect();
    let span = |values: &[f64], margin: f64| {
        let end = |pick: fn(f64, f64) -> f64| values.iter().copied().reduce(pick).unwrap_or(1.0);
        (end(f64::min) / margin..end(f64::max) * margin).log_scale()
    };

    let mut svg = String::new();
    let canvas = SVGBackend::with_string(&mut svg, (900, 560)).into_drawing_area();
    canvas.fill(&WHITE)?;
    let (graph, legend) = canvas.split_horizontally(770);
    let mut chart = ChartBuilder::on(&graph)
        .caption(escaped(&shortened(title, 80)), (FONT, 22))
        .margin(12)
        .x_label_area_size(45)
        .y_label_area_size(75)
        .build_cartesian_2d(span(&digits, 1.1), span(&times, 2.0))?;
    chart
        .configure_mesh()
        .x_desc("decimal digits of n")
        .y_desc("time on one thread")
        .x_labels(30)
        .x_label_formatter(&|digits| {
            Some(format!("{digits:.0}")).filter(|it| it.starts_with(['1', '2', '3', '5'])).unwrap_or_default()
        })
        .y_label_formatter(&|&seconds| in_units(seconds).replace(".00", "").replace(".0", ""))
        .label_style((FONT, 15))
        .light_line_style(TRANSPARENT)
        .draw()?;
    for ((series, rgb), top) in all_series.iter().zip(COLOURS.into_iter().cycle()).zip((60..).step_by(24)) {
        let [_, red, green, blue] = rgb.to_be_bytes();
        let stroke = RGBColor(red, green, blue).filled().stroke_width(2);
        chart.draw_series(LineSeries::new(points(series), stroke).point_size(if subjects.len() <= 30 {
            3
        } else {
            0
        }))?;
        legend.draw(&PathElement::new([(0, top), (22, top)], stroke))?;
        legend.draw(&Text::new(series.method.name(), (28, top - 6), (FONT, 16)))?;
    }
    canvas.present()?;
    drop((chart, graph, legend, canvas));
    Ok(svg)
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_title_stays_text() {
        let svg = super::draw("<script>&\u{1b}", &[], &[]).unwrap();
        assert!(svg.contains("&lt;script&gt;&amp;\\u{1b}") && !svg.contains("<script"));
    }
}
