//! Time against size on log scales, as SVG. The viewer sets the text, so no font library is needed.

use super::compare::{Series, Subject, Timing, in_units};
use crate::arith::integer::roots::log2;
use crate::runtime::sort::SharedSort;
use crate::runtime::text::{escaped, shortened};
use anyhow::Result;
use plotters::prelude::*;

const FONT: &str = "sans-serif";
/// The first eight differ most, since the default plot has eight lines.
const COLOURS: [u32; 12] = [
    0x000000, 0x8C564B, 0xE69F00, 0x009E73, 0x0055CC, 0xCC33AA, 0xD62728, 0x6A3D9A, 0x17A2C0, 0x777777, 0x8A9A00,
    0x004D4D,
];
/// In pixels. The viewer chooses the font, so the width of a letter is a guess.
const LABEL_HEIGHT: i32 = 18;
const LETTER_WIDTH: i32 = 8;
const ROOM_FOR_LABELS: i32 = 230;

type Pixel = (i32, i32);

/// Pixels along a line, close enough together that no label fits between them.
fn along(line: &[Pixel]) -> impl Iterator<Item = Pixel> {
    line.windows(2).flat_map(|ends| {
        let [(x, y), (next_x, next_y)] = [ends[0], ends[1]];
        let steps = (next_x - x).abs().max((next_y - y).abs()) / 4 + 1;
        (0..=steps).map(move |step| (x + (next_x - x) * step / steps, y + (next_y - y) * step / steps))
    })
}

/// The top left corner of a label: the first place near the end of its line where it covers nothing.
/// The label then becomes an obstacle for later ones.
fn place_label(label: &str, (x, y): Pixel, obstacles: &mut Vec<Pixel>) -> Pixel {
    let (width, level) = (LETTER_WIDTH * label.len() as i32, y - LABEL_HEIGHT / 2);
    let (right, above) = ((x + 10, level), (x - width / 2, y - LABEL_HEIGHT - 6));
    let lower = (1..20).map(|rows| (x + 10, level + rows * LABEL_HEIGHT));
    let is_clear = |&(left, top): &Pixel| {
        !obstacles.iter().any(|(x, y)| (left..left + width).contains(x) && (top..top + LABEL_HEIGHT).contains(y))
    };
    let (left, top) = [right, above].into_iter().chain(lower).find(is_clear).unwrap_or(right);
    for y in [top, top + LABEL_HEIGHT - 1] {
        obstacles.extend(along(&[(left, y), (left + width, y)]));
    }
    (left, top + 2)
}

pub fn draw(title: &str, subjects: &[Subject], all_series: &[Series]) -> Result<String> {
    let digits: Vec<f64> =
        subjects.iter().map(|it| (log2(it.n.value()) * std::f64::consts::LOG10_2).max(1.0)).collect();
    let points = |series: &Series| -> Vec<(f64, f64)> {
        let point = |(&digits, outcome): (&f64, &Timing)| match outcome {
            Timing::Timed { seconds, is_shortcut: false, .. } => Some((digits, seconds.max(1e-9))),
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
    let canvas = SVGBackend::with_string(&mut svg, (1000, 620)).into_drawing_area();
    canvas.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(&canvas)
        .caption(escaped(&shortened(title, 80)), (FONT, 22))
        .margin(12)
        .margin_right(ROOM_FOR_LABELS)
        .x_label_area_size(45)
        .y_label_area_size(75)
        .build_cartesian_2d(span(&digits, 1.1), span(&times, 4.0))?;
    chart
        .configure_mesh()
        .x_desc("Decimal digits")
        .y_desc("Time on one thread")
        .x_labels(30)
        .x_label_formatter(&|digits| {
            Some(format!("{digits:.0}")).filter(|it| it.starts_with(['1', '2', '3', '5'])).unwrap_or_default()
        })
        .y_label_formatter(&|&seconds| in_units(seconds).replace(".00", "").replace(".0", ""))
        .label_style((FONT, 15))
        .light_line_style(TRANSPARENT)
        .bold_line_style(RGBColor(228, 228, 228))
        .draw()?;
    let (mut labels, mut obstacles) = (Vec::new(), Vec::new());
    for (series, rgb) in all_series.iter().zip(COLOURS.into_iter().cycle()) {
        let [_, red, green, blue] = rgb.to_be_bytes();
        let (colour, points) = (RGBColor(red, green, blue), points(series));
        let pixels: Vec<Pixel> = points.iter().map(|point| chart.backend_coord(point)).collect();
        obstacles.extend(along(&pixels));
        labels.extend(pixels.last().map(|&end| (&series.label, colour, end)));
        chart.draw_series(LineSeries::new(points, colour.filled().stroke_width(2)).point_size(3))?;
    }
    labels.shared_sort_by_key(|&(_, _, (_, y))| y);
    for (label, colour, end) in labels {
        let place = place_label(label, end, &mut obstacles);
        canvas.draw(&Text::new(label.as_str(), place, (FONT, 18).into_font().color(&colour)))?;
    }
    canvas.present()?;
    drop((chart, canvas));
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
