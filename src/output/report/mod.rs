//! The summary as one web page, without scripts or outside resources.
//!
//! A figure's `id` is its key in the JSON summary.

mod cards;
mod chart;
mod haplotypes;
mod text;

use std::borrow::Cow;
use std::fmt::{self, Display, Formatter};

use cards::{Figure, plot, share_tile, tile};
use text::{Escaped, Grouped, Percent};

use super::summary::{Summary, Track, Tracks, limit};

const STYLE: &str = include_str!("style.css");
const VERSION: &str = env!("CARGO_PKG_VERSION");

pub struct Report<'a>(pub &'a Summary<'a>);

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
    let index = Escaped(&summary.index);
    let first = Escaped(summary.reads.first().map_or("", |name| name));
    let code = |name: &Cow<str>| format!("<code>{}</code>", Escaped(name));
    let reads = Vec::from_iter(summary.reads.iter().map(code)).join(", ");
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
    let (totals, tally) = (&summary.totals, summary.tally);
    let ratio = |part: u64, whole: u64| part as f64 / whole.max(1) as f64;
    writeln!(f, r#"<div class="row">"#)?;
    let note = format!("{} bases", Figure("bases", totals.bases));
    tile(f, "Reads", Figure("reads", totals.reads), note)?;
    let seeded = Figure("reads_with_seeds", totals.seeded_reads);
    share_tile(f, "Reads with seeds", seeded, totals.reads, "the reads")?;
    let covered = Figure("covered_bases", tally.covered_bases);
    share_tile(f, "Bases in seeds", covered, totals.bases, "the bases")?;
    let note = match summary.options.reseed {
        true => format!("{} are reseeds", Figure("reseeds", tally.reseeds)),
        false => format!("{:.2} per read", ratio(totals.seeds, totals.reads)),
    };
    tile(f, "Seeds", Figure("seeds", totals.seeds), note)?;
    let positions = Figure("positions", totals.positions);
    let note = format!("{:.2} per seed", ratio(totals.positions, totals.seeds));
    tile(f, "Positions listed", positions, note)?;
    writeln!(f, "</div>")
}

fn distributions(f: &mut Formatter, summary: &Summary) -> fmt::Result {
    writeln!(f, r#"<div class="row wide">"#)?;
    plot(f, "Seed length", &summary.lengths, "length", "seeds")?;
    plot(f, "Seed count", &summary.counts, "count", "seeds")?;
    let title = "Share of each read in seeds";
    plot(f, title, &summary.coverage, "percent covered", "reads")?;
    writeln!(f, "</div>")
}

fn filters(f: &mut Formatter, summary: &Summary) -> fmt::Result {
    let (totals, options, tally) = (summary.totals, &summary.options, summary.tally);
    let shown = |key, value| limit(value).map_or("none".into(), |it| Figure(key, it).to_string());
    let all_positions = tally.cut_positions.saturating_add(totals.positions);
    let dropped = totals.dropped;
    let found = dropped.max_count + dropped.max_seeds + totals.seeds;
    writeln!(
        f,
        r#"<h2>What the filters dropped</h2>
<div class="card"><table>
<tr><th><code>--min-length</code><td>{}<td>Shorter matches are not searched for, so they are not counted.
<tr><th><code>--max-count</code><td>{}<td>{} seeds dropped for a greater count ({} of those found). They are in no other figure.
<tr><th><code>--max-hits</code><td>{}<td>{} positions not listed ({} of all), from {} seeds that keep their true count."#,
        Figure("min_length", options.min_length as u64),
        shown("max_count", options.max_count),
        Figure("seeds_dropped", dropped.max_count),
        Percent(dropped.max_count, found),
        shown("max_hits", options.max_hits),
        Figure("positions_dropped", tally.cut_positions),
        Percent(tally.cut_positions, all_positions),
        Figure("seeds_cut", tally.cut_seeds),
    )?;
    if let Some(limit) = limit(options.max_seeds) {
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
    let mut class = |label, key, count, meaning| {
        let of = format!("positions: {meaning}");
        share_tile(f, label, Figure(key, count), positions, &of)
    };
    class(
        "Spelled by the reference",
        "positions_spelled",
        placement.spelled,
        "these have PAF lines",
    )?;
    class(
        "Diverging",
        "positions_diverging",
        placement.diverging,
        "the seed starts on it, then leaves",
    )?;
    class(
        "Off the reference",
        "positions_off_reference",
        placement.off_reference,
        "no reference path visits them",
    )?;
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
        chart::profile(f, track)?;
    }
    writeln!(f, "</figure>")
}
