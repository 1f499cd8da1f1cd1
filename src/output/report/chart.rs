//! Bar charts as inline SVG. Each bar's tooltip gives its exact figures.

use std::fmt::{self, Display, Formatter};

use super::text::{Brief, Grouped};
use crate::output::summary::{Bin, Histogram, Track, round_up};

/// The room for labels around a plot.
const LEFT: f64 = 44.0;
const RIGHT: f64 = 36.0;
const TOP: f64 = 10.0;
const BOTTOM: f64 = 24.0;
/// The scale is logarithmic once the tallest bar is this many times the middle one.
const LOG_RATIO: u64 = 25;

/// The vertical scale, from nothing to `top`.
#[derive(Clone, Copy)]
enum Scale {
    Linear { step: u64, top: u64 },
    Log { top: u64 },
}

impl Scale {
    fn linear(max: u64, most_steps: u64) -> Self {
        let step = round_up(max.div_ceil(most_steps));
        Self::Linear {
            step,
            top: max.div_ceil(step).max(1).saturating_mul(step),
        }
    }

    fn fitting(bins: &[Bin]) -> Self {
        let mut sizes: Vec<u64> = bins
            .iter()
            .map(|bin| bin.size)
            .filter(|&size| size > 0)
            .collect();
        sizes.sort_unstable();
        match (sizes.last(), sizes.get(sizes.len().saturating_sub(1) / 2)) {
            (Some(&max), Some(&middle)) if max / middle >= LOG_RATIO => {
                Self::Log { top: round_up(max) }
            }
            (max, _) => Self::linear(max.copied().unwrap_or(0), 5),
        }
    }

    /// How far up `value` is, from 0 to 1. A logarithmic scale starts at a half, so that 1 shows.
    fn share(self, value: u64) -> f64 {
        match self {
            Self::Linear { top, .. } => value as f64 / top as f64,
            Self::Log { top } => (2.0 * value as f64).max(1.0).ln() / (2.0 * top as f64).ln(),
        }
    }

    fn ticks(self) -> Vec<u64> {
        match self {
            Self::Linear { step, top } => (0..=top / step).map(|i| i * step).collect(),
            Self::Log { top } => (0..=top.ilog10()).map(|power| 10u64.pow(power)).collect(),
        }
    }
}

/// A plotting area. Horizontal places are shares of its width, from 0 to 1.
struct Frame {
    width: f64,
    height: f64,
    scale: Scale,
}

impl Frame {
    fn x(&self, share: f64) -> f64 {
        LEFT + share * self.width
    }

    fn y(&self, value: u64) -> f64 {
        TOP + (1.0 - self.scale.share(value)) * self.height
    }

    /// Starts the picture, with its grid and `below` more room at the foot.
    fn open(&self, f: &mut Formatter, label: &str, below: f64) -> fmt::Result {
        let (width, height) = (self.x(1.0) + RIGHT, self.y(0) + BOTTOM + below);
        writeln!(
            f,
            r#"<svg viewBox="0 0 {width} {height}" role="img" aria-label="{label}">"#
        )?;
        for tick in self.scale.ticks() {
            let (x, y) = (LEFT - 6.0, self.y(tick));
            writeln!(
                f,
                r#"<path class="grid" d="M{LEFT} {y:.1}h{}"/><text class="y" x="{x}" y="{y:.1}">{}</text>"#,
                self.width,
                Brief(tick)
            )?;
        }
        Ok(())
    }

    fn close(&self, f: &mut Formatter) -> fmt::Result {
        writeln!(
            f,
            r#"<path class="axis" d="M{LEFT} {}h{}"/></svg>"#,
            self.y(0),
            self.width
        )
    }

    /// A bar from `low` to `high`, at least one unit tall unless they are equal.
    fn bar(
        &self,
        f: &mut Formatter,
        class: &str,
        (left, right): (f64, f64),
        (low, high): (u64, u64),
        tooltip: impl Display,
    ) -> fmt::Result {
        if low == high {
            return Ok(());
        }
        let (x, width) = (self.x(left), (right - left) * self.width);
        let (gap, height) = (
            (width / 8.0).min(3.0),
            (self.y(low) - self.y(high)).max(1.0),
        );
        writeln!(
            f,
            r#"<rect class="{class}" x="{:.2}" y="{:.1}" width="{:.2}" height="{height:.1}"><title>{tooltip}</title></rect>"#,
            x + gap / 2.0,
            self.y(low) - height,
            width - gap,
        )
    }

    fn tick(&self, f: &mut Formatter, share: f64, label: impl Display) -> fmt::Result {
        let (x, y) = (self.x(share), self.y(0));
        writeln!(
            f,
            r#"<path class="axis" d="M{x:.1} {y}v4"/><text x="{x:.1}" y="{}">{label}</text>"#,
            y + 17.0
        )
    }
}

/// The values to label: about eight round ones, each the first of its bin.
fn is_labelled(histogram: &Histogram, value: u64) -> bool {
    let bins = &histogram.bins;
    let (least, most) = (bins[0].from, bins[bins.len() - 1].to);
    match (histogram.growing, bins.len()) {
        (true, ..=36) => round_up(value) == value,
        (true, _) => 10u64.pow(value.max(1).ilog10()) == value,
        (false, _) => value.is_multiple_of(round_up((most - least).div_ceil(8))),
    }
}

/// Draws a histogram that has bins. They divide `axis`, and hold `unit`.
pub fn bars(f: &mut Formatter, histogram: &Histogram, axis: &str, unit: &str) -> fmt::Result {
    let frame = Frame {
        width: 290.0,
        height: 190.0,
        scale: Scale::fitting(&histogram.bins),
    };
    frame.open(f, &format!("{unit} by {axis}"), 16.0)?;
    // A few bins keep the width of a bar, and sit in the middle.
    let slots = histogram.bins.len().max(6) as f64;
    let margin = (slots - histogram.bins.len() as f64) / 2.0;
    for (slot, bin) in histogram.bins.iter().enumerate() {
        let at = |within| (margin + slot as f64 + within) / slots;
        let values = match bin.from == bin.to {
            true => Grouped(bin.from).to_string(),
            false => format!("{}–{}", Grouped(bin.from), Grouped(bin.to)),
        };
        let tooltip = format_args!("{axis} {values}: {} {unit}", Grouped(bin.size));
        frame.bar(f, "bar", (at(0.0), at(1.0)), (0, bin.size), tooltip)?;
        if is_labelled(histogram, bin.from) {
            frame.tick(f, at(0.5), Brief(bin.from))?;
        }
    }
    let note = |log| if log { " (log)" } else { "" };
    writeln!(
        f,
        r#"<text x="{}" y="{}">{unit}{} by {axis}{}</text>"#,
        frame.x(0.5),
        frame.y(0) + BOTTOM + 12.0,
        note(matches!(frame.scale, Scale::Log { .. })),
        note(histogram.growing),
    )?;
    frame.close(f)
}

/// Draws the hits along a contig, with those of repeated seeds on top of the unique ones.
pub fn profile(f: &mut Formatter, track: &Track) -> fmt::Result {
    let (start, end) = (track.start, track.end);
    let tallest = track.bins.iter().map(|hits| hits.total()).max();
    let frame = Frame {
        width: 1050.0,
        height: 72.0,
        scale: Scale::linear(tallest.unwrap_or(0), 4),
    };
    let at = |offset: u64| (offset - start) as f64 / (end - start).max(1) as f64;
    frame.open(f, "hits along the contig", 0.0)?;
    for (bin, hits) in track.bins.iter().enumerate() {
        let (from, to) = track.span(bin);
        let layers = [
            ("unique", 0, hits.unique),
            ("repeated", hits.unique, hits.total()),
        ];
        for (class, low, high) in layers {
            let tooltip = format_args!(
                "{}–{}: {} {class}",
                Grouped(from),
                Grouped(to),
                Grouped(high - low)
            );
            frame.bar(f, class, (at(from), at(to)), (low, high), tooltip)?;
        }
    }
    let step = round_up((end - start).div_ceil(10));
    for offset in (start.div_ceil(step)..=end / step).map(|i| i * step) {
        frame.tick(f, at(offset), Grouped(offset))?;
    }
    frame.close(f)
}
