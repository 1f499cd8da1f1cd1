//! The pieces that the sections of the page are made of.

use std::fmt::{self, Display, Formatter};

use super::chart;
use super::text::{Grouped, Percent};
use crate::output::summary::Histogram;

/// A number of the summary, with its key.
pub struct Figure(pub &'static str, pub u64);

impl Display for Figure {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write!(f, r#"<b id="{}">{}</b>"#, self.0, Grouped(self.1))
    }
}

/// A card with one figure.
pub fn tile(f: &mut Formatter, label: &str, figure: Figure, note: impl Display) -> fmt::Result {
    writeln!(
        f,
        r#"<div class="card tile"><h3>{label}</h3>{figure}<p class="note">{note}</p></div>"#
    )
}

/// The same for a figure that is a part `of` some things, which are `all` in number.
pub fn share_tile(f: &mut Formatter, label: &str, part: Figure, all: u64, of: &str) -> fmt::Result {
    let share = Percent(part.1, all);
    tile(f, label, part, format_args!("{share} of {of}"))
}

/// A card with a histogram of some `unit`, along `axis`.
pub fn plot(
    f: &mut Formatter,
    title: &str,
    histogram: &Histogram,
    axis: &str,
    unit: &str,
) -> fmt::Result {
    writeln!(f, r#"<figure class="card"><h3>{title}</h3>"#)?;
    match histogram.median.zip(histogram.max) {
        Some((median, max)) => {
            let (median, max) = (Grouped(median), Grouped(max));
            writeln!(f, r#"<p class="note">median {median}, maximum {max}</p>"#)?;
            chart::bars(f, histogram, axis, unit)?;
        }
        None => writeln!(f, r#"<p class="empty">No {unit}</p>"#)?,
    }
    writeln!(f, "</figure>")
}
