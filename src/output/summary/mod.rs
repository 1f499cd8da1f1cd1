//! The figures of a run, which `--summary` writes as JSON and `--report` draws.

mod histogram;
mod support;
mod tally;
mod tracks;

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use histogram::Distribution;
pub use histogram::{Bin, round_up};
use serde_json::{Value, json};
pub use support::CarriedBases;
pub use tally::Tally;
pub use tracks::{Track, Tracks};

use super::Totals;
use crate::seed::SeedOptions;

/// Up to this length, which is that of short reads, seeds are put in bins of equal width.
const SHORT: u64 = 400;
/// Up to this support, each value has a bin of its own.
const EVEN_SUPPORT: u64 = 30;
/// The width of a bin of coverage, in percent. Wholly covered reads get one of their own.
const COVERAGE_STEP: u64 = 5;

/// Without values, a histogram has no bins.
pub struct Histogram {
    pub median: Option<u64>,
    pub max: Option<u64>,
    pub bins: Vec<Bin>,
    /// Whether the bins widen with the value.
    pub growing: bool,
}

impl Histogram {
    /// `bins` is given the greatest value, and tells whether its bins grow.
    fn new(values: &Distribution, bins: impl FnOnce(u64) -> (Vec<Bin>, bool)) -> Self {
        let (median, max) = (values.median(), values.max());
        let (bins, growing) = max.map(bins).unwrap_or_default();
        Self {
            median,
            max,
            bins,
            growing,
        }
    }

    /// Bins from `least` up: of equal width if no value is above `even_until`.
    fn starting_at(values: &Distribution, least: u64, even_until: u64) -> Self {
        Self::new(values, |max| match max <= even_until {
            true => (values.even_bins(least.min(max), max), false),
            false => (values.growing_bins(least.min(max), max), true),
        })
    }

    fn json(&self, unit: &str) -> Value {
        let bin = |bin: &Bin| json!({"from": bin.from, "to": bin.to, unit: bin.size});
        json!({"median": self.median, "max": self.max, "bins": Value::from_iter(self.bins.iter().map(bin))})
    }
}

/// What the paths say of the seeds.
pub struct SupportFigures {
    pub histogram: Histogram,
    /// All haplotypes by rank, if carriers were listed.
    pub carriers: Option<Vec<CarriedBases>>,
}

pub struct Summary<'a> {
    /// The files of the run, as the user named them.
    pub index: Cow<'a, str>,
    pub reads: Vec<Cow<'a, str>>,
    pub options: SeedOptions,
    pub totals: Totals,
    pub tally: &'a Tally<'a>,
    pub lengths: Histogram,
    pub counts: Histogram,
    pub coverage: Histogram,
    pub reference: Option<Tracks>,
    pub support: Option<SupportFigures>,
}

impl<'a> Summary<'a> {
    /// `haplotypes` are the names of those in the index.
    pub fn new(
        index: &'a Path,
        reads: &'a [PathBuf],
        options: SeedOptions,
        totals: Totals,
        tally: &'a Tally,
        haplotypes: Vec<String>,
    ) -> Self {
        let coverage = |_| (tally.coverage.bins_of_width(COVERAGE_STEP, 0, 100), false);
        Self {
            index: index.to_string_lossy(),
            reads: reads.iter().map(|path| path.to_string_lossy()).collect(),
            lengths: Histogram::starting_at(&tally.lengths, options.min_length as u64, SHORT),
            counts: Histogram::starting_at(&tally.counts, 1, 30),
            coverage: Histogram::new(&tally.coverage, coverage),
            reference: tally.binner.as_ref().map(|binner| binner.tracks()),
            support: options.uses_paths().then(|| SupportFigures {
                histogram: Histogram::starting_at(&tally.support.supports, 0, EVEN_SUPPORT),
                carriers: options.carriers.then(|| tally.support.ranking(haplotypes)),
            }),
            options,
            totals,
            tally,
        }
    }

    pub fn json(&self) -> Value {
        let mut json = json!({
            "version": env!("CARGO_PKG_VERSION"),
            "index": self.index,
            "read_files": self.reads,
            "reads": self.totals.reads,
            "reads_with_seeds": self.totals.seeded_reads,
            "bases": self.totals.bases,
            "covered_bases": self.tally.covered_bases,
            "seeds": self.totals.seeds,
            "reseeds": self.options.reseed.then_some(self.tally.reseeds),
            "positions": self.totals.positions,
            "filters": {
                "min_length": self.options.min_length,
                "max_count": limit(self.options.max_count),
                "seeds_dropped": self.totals.dropped.max_count,
                "max_hits": limit(self.options.max_hits),
                "seeds_cut": self.tally.cut_seeds,
                "positions_dropped": self.tally.cut_positions,
            },
            "seed_lengths": self.lengths.json("seeds"),
            "seed_counts": self.counts.json("seeds"),
            "percent_covered": self.coverage.json("reads"),
            "reference": self.reference.as_ref().map(reference_json),
        });
        if self.totals.lone_mates > 0 {
            json["lone_mates"] = self.totals.lone_mates.into();
        }
        if let Some(limit) = limit(self.options.max_seeds) {
            json["filters"]["max_seeds"] = limit.into();
            json["filters"]["seeds_past_max_seeds"] = self.totals.dropped.max_seeds.into();
        }
        if let Some(support) = &self.support {
            json["support"] = self.support_json(support);
        }
        json
    }

    fn support_json(&self, support: &SupportFigures) -> Value {
        let (seeds, tally) = (self.totals.seeds, &self.tally.support);
        let mut json = json!({
            "haplotypes": self.options.haplotypes,
            "supported_seeds": tally.seeds,
            "supported_share": (seeds > 0).then(|| tally.seeds as f64 / seeds as f64),
            "supported_bases": tally.bases(),
            "seed_support": support.histogram.json("seeds"),
        });
        if let Some(carriers) = &support.carriers {
            let carrier = |it: &CarriedBases| json!({"name": it.name, "bases": it.bases});
            json["carriers"] = carriers.iter().map(carrier).collect();
        }
        json
    }
}

/// The value of an option, unless it stands for no limit.
pub fn limit(option: u64) -> Option<u64> {
    (option != u64::MAX).then_some(option)
}

fn reference_json(tracks: &Tracks) -> Value {
    let contig = |track: &Track| {
        json!({
            "name": track.name,
            "start": track.start,
            "end": track.end,
            "hits": track.hits(),
            "bin_width": track.width,
            "unique": Value::from_iter(track.bins.iter().map(|hits| hits.unique)),
            "repeated": Value::from_iter(track.bins.iter().map(|hits| hits.repeated)),
        })
    };
    json!({
        "positions_spelled": tracks.placement.spelled,
        "positions_diverging": tracks.placement.diverging,
        "positions_off_reference": tracks.placement.off_reference,
        "contigs": Value::from_iter(tracks.shown.iter().map(contig)),
        "other_contigs": tracks.other_contigs,
        "other_hits": tracks.other_hits,
    })
}
