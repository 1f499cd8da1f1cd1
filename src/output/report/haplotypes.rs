//! The section on support and carriers.

use std::fmt::{self, Formatter};

use super::cards::{Figure, plot, share_tile};
use super::text::{Escaped, Grouped, Percent};
use crate::output::summary::{CarriedBases, Summary, SupportFigures};

/// The most haplotypes that the page lists.
const SHOWN: usize = 20;

pub fn section(f: &mut Formatter, summary: &Summary, support: &SupportFigures) -> fmt::Result {
    let (totals, tally) = (summary.totals, &summary.tally.support);
    let note = match summary.options.haplotypes {
        true => "With <code>--haplotypes</code>, every seed is spelled by a path.",
        false => "A path spells these. The others are walks of the graph that no path takes.",
    };
    writeln!(
        f,
        "<h2>Support by the paths</h2>\n<div class=\"row wide\">\n<div class=\"stack\">"
    )?;
    let (seeds, of) = (
        Figure("supported_seeds", tally.seeds),
        format!("the seeds. {note}"),
    );
    share_tile(f, "Supported seeds", seeds, totals.seeds, &of)?;
    let (label, bases) = (
        "Bases in supported seeds",
        Figure("supported_bases", tally.bases()),
    );
    share_tile(f, label, bases, totals.bases, "the bases")?;
    writeln!(f, "</div>")?;
    plot(f, "Seed support", &support.histogram, "support", "seeds")?;
    writeln!(f, "</div>")?;
    match &support.carriers {
        Some(carriers) => ranking(f, carriers, totals.bases),
        None => Ok(()),
    }
}

/// The haplotypes that carry most of the reads' `bases`.
fn ranking(f: &mut Formatter, carriers: &[CarriedBases], bases: u64) -> fmt::Result {
    writeln!(
        f,
        r#"<div class="card"><h3>Haplotypes most like the reads</h3>
<p class="note">By the read bases that are in a seed which the haplotype carries.</p>
<table id="carriers" class="ranking">
<tr><th>Rank<th>Haplotype<th>Bases<th>Of all<th>Behind the first<th>"#
    )?;
    let most = carriers.first().map_or(0, |first| first.bases);
    for carrier in carriers.iter().take(SHOWN) {
        writeln!(
            f,
            r#"<tr><td>{}<td>{}<td>{}<td>{}<td>{}<td><div class="meter" style="width:{:.1}%"></div>"#,
            1 + carriers.partition_point(|other| other.bases > carrier.bases),
            Escaped(&carrier.name),
            Grouped(carrier.bases),
            Percent(carrier.bases, bases),
            Grouped(most - carrier.bases),
            100.0 * carrier.bases as f64 / bases.max(1) as f64,
        )?;
    }
    writeln!(f, "</table>")?;
    if let Some(next) = carriers.get(SHOWN) {
        writeln!(
            f,
            r#"<p class="note">The other {} carry at most {} bases each. <code>--summary</code> lists them all.</p>"#,
            Grouped((carriers.len() - SHOWN) as u64),
            Grouped(next.bases),
        )?;
    }
    writeln!(f, "</div>")
}
