//! The summary as one web page, without scripts or outside resources.
//!
//! A figure's `id` is its key in the JSON summary.

mod cards;
mod chart;
mod haplotypes;
mod text;

use std::fmt::{self, Display, Formatter};

use cards::{Figure, plot, tile};
use chart::Profile;
use text::{Escaped, Grouped, Percent};

use super::summary::{Summary, Track, Tracks};

const STYLE: &str = include_str!("style.css");
const VERSION: &str = env!("CARGO_PKG_VERSION");

pub struct Report<'a>(pub &'a Summary);

impl Display for Report<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        header(f, self.0)?;
        totals(f, self.0)?;
        distributions(f, self.0)?;
        if let Some(support) = &self.0.support {
            haplotypes::section(f, self.0, support)?;
        }
        filters(f, self.0)?;
        writeln!(f, "<h2>Seeds along the reference</h2>")?;
        match &self.0.reference {
            Some(tracks) => reference(f, tracks, self.0.totals.positions)?,
            None => writeln!(
                f,
                r#"<p class="card empty">The graph declares no reference. Name a path or sample with <code>--reference-path</code>.</p>"#
            )?,
        }
        writeln!(
            f,
            "<footer>graphseed {VERSION}. Point at a bar for its figures.</footer>\n</body>\n</html>"
        )
    }
}

fn header(f: &mut Formatter, summary: &Summary) -> fmt::Result {
    let (index, reads) = (Escaped(&summary.inputs.index), &summary.inputs.reads);
    let first = Escaped(reads.first().map_or("", String::as_str));
    let code = |name: &String| format!("<code>{}</code>", Escaped(name));
    let reads = reads.iter().map(code).collect::<Vec<_>>().join(", ");
    writeln!(
        f,
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>Seeds of {first}</title>
<style>
{STYLE}</style>
</head>
<body>
<h1>Seeding report</h1>
<p class="note">{reads} against <code>{index}</code></p>"#
    )
}

fn totals(f: &mut Formatter, summary: &Summary) -> fmt::Result {
    let totals = &summary.totals;
    let ratio = |part: u64, whole: u64| part as f64 / whole.max(1) as f64;
    writeln!(f, r#"<div class="row">"#)?;
    tile(
        f,
        "Reads",
        Figure("reads", totals.reads),
        format_args!("{} bases", Figure("bases", totals.bases)),
    )?;
    tile(
        f,
        "Reads with seeds",
        Figure("reads_with_seeds", totals.seeded_reads),
        format_args!(
            "{} of the reads",
            Percent(totals.seeded_reads, totals.reads)
        ),
    )?;
    tile(
        f,
        "Bases in seeds",
        Figure("covered_bases", summary.covered_bases),
        format_args!(
            "{} of the bases",
            Percent(summary.covered_bases, totals.bases)
        ),
    )?;
    let seeds = match summary.options.reseed {
        true => format!("{} are reseeds", Figure("reseeds", summary.reseeds)),
        false => format!("{:.2} per read", ratio(totals.seeds, totals.reads)),
    };
    tile(f, "Seeds", Figure("seeds", totals.seeds), seeds)?;
    tile(
        f,
        "Positions listed",
        Figure("positions", totals.positions),
        format_args!("{:.2} per seed", ratio(totals.positions, totals.seeds)),
    )?;
    writeln!(f, "</div>")
}

fn distributions(f: &mut Formatter, summary: &Summary) -> fmt::Result {
    writeln!(f, r#"<div class="row wide">"#)?;
    for (title, histogram, axis, unit) in [
        ("Seed length", &summary.lengths, "length", "seeds"),
        ("Seed count", &summary.counts, "count", "seeds"),
        (
            "Share of each read in seeds",
            &summary.coverage,
            "percent covered",
            "reads",
        ),
    ] {
        plot(f, title, histogram, axis, unit)?;
    }
    writeln!(f, "</div>")
}

fn filters(f: &mut Formatter, summary: &Summary) -> fmt::Result {
    let Summary {
        totals,
        cut_seeds,
        cut_positions,
        ..
    } = *summary;
    let limit = |key, limit: Option<u64>| {
        limit.map_or("none".into(), |limit| Figure(key, limit).to_string())
    };
    let dropped = totals.dropped;
    let found = dropped.max_count + dropped.max_seeds + totals.seeds;
    writeln!(
        f,
        r#"<h2>What the filters dropped</h2>
<div class="card"><table>
<tr><th><code>--min-length</code><td>{}<td>Shorter matches are not searched for, so they are not counted.
<tr><th><code>--max-count</code><td>{}<td>{} seeds dropped for a greater count ({} of those found). They are in no other figure.
<tr><th><code>--max-hits</code><td>{}<td>{} positions not listed ({} of all), from {} seeds that keep their true count."#,
        Figure("min_length", summary.options.min_length as u64),
        limit("max_count", summary.max_count()),
        Figure("seeds_dropped", dropped.max_count),
        Percent(dropped.max_count, found),
        limit("max_hits", summary.max_hits()),
        Figure("positions_dropped", cut_positions),
        Percent(
            cut_positions,
            cut_positions.saturating_add(totals.positions)
        ),
        Figure("seeds_cut", cut_seeds),
    )?;
    if let Some(limit) = summary.max_seeds() {
        writeln!(
            f,
            "<tr><th><code>--max-seeds</code><td>{}<td>{} seeds dropped for longer ones of their reads ({} of those found). They are in no other figure.",
            Figure("max_seeds", limit),
            Figure("seeds_past_max_seeds", dropped.max_seeds),
            Percent(dropped.max_seeds, found),
        )?;
    }
    writeln!(f, "</table></div>")
}

fn reference(f: &mut Formatter, tracks: &Tracks, positions: u64) -> fmt::Result {
    let placement = tracks.placement;
    writeln!(f, r#"<div class="row wide">"#)?;
    for (label, figure, meaning) in [
        (
            "Spelled by the reference",
            Figure("positions_spelled", placement.spelled),
            "these have PAF lines",
        ),
        (
            "Diverging",
            Figure("positions_diverging", placement.diverging),
            "the seed starts on it, then leaves",
        ),
        (
            "Off the reference",
            Figure("positions_off_reference", placement.off_reference),
            "no reference path visits them",
        ),
    ] {
        let share = Percent(figure.1, positions);
        tile(
            f,
            label,
            figure,
            format_args!("{share} of positions: {meaning}"),
        )?;
    }
    writeln!(
        f,
        r#"</div>
<div class="card">
<p class="note">Where seeds start: <span class="key unique"></span>unique, with a count of 1 <span class="key repeated"></span>repeated</p>"#
    )?;
    tracks.shown.iter().try_for_each(|shown| track(f, shown))?;
    if tracks.other_contigs > 0 {
        writeln!(
            f,
            r#"<p class="note">These are the contigs with the most hits. The other {} have {} hits together.</p>"#,
            Figure("other_contigs", tracks.other_contigs),
            Figure("other_hits", tracks.other_hits),
        )?;
    }
    writeln!(f, "</div>")
}

fn track(f: &mut Formatter, track: &Track) -> fmt::Result {
    let (name, hits) = (Escaped(&track.name), track.hits());
    let (start, end) = (Grouped(track.start), Grouped(track.end));
    writeln!(
        f,
        r#"<figure class="track"><h3>{name} <span class="note">{start}–{end}: {} hits, in bins of {} bp</span></h3>"#,
        Grouped(hits),
        Grouped(track.width),
    )?;
    if hits > 0 {
        write!(f, "{}", Profile(track))?;
    }
    writeln!(f, "</figure>")
}
