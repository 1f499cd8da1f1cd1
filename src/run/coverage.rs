//! The coverage of the graph's segments by the seeds of read files.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::Sender;

use rayon::prelude::*;

use super::needs;
use super::pipeline::{self, Sink};
use super::sources::Sources;
use crate::cpu::{self, Cpu};
use crate::graph::Graph;
use crate::graph::tiling::Tiling;
use crate::index::Index;
use crate::io::Output;
use crate::output::{CoverageFormat, CoverageTable, Totals};
use crate::position::Handle;
use crate::progress::Progress;
use crate::reads::{Batch, BatchReader, Pairing, ReadOptions};
use crate::seed::{Apportioner, Portion, SeedOptions, Seeder};
use crate::{Error, Result, threads};

/// A batch's portions are handed on once it has this many, so that repeats cost no memory.
const FLUSH_AT: usize = 1 << 18;

/// How [`coverage`] reads and seeds. Start from the default and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CoverageOptions {
    /// The least length of a seed. The default is 31.
    pub min_length: usize,
    /// A seed with more positions than this is dropped. The default is 500.
    pub max_count: u64,
    /// Whether the seeds are those of the graph's paths, and are divided among their stretches.
    pub haplotypes: bool,
    /// How the reads make up pairs. Mates are checked, and counted as any other reads.
    pub pairing: Pairing,
    /// As [`FileOptions::reference`](crate::FileOptions::reference).
    pub reference: Option<PathBuf>,
    /// As [`FileOptions::temp_dir`](crate::FileOptions::temp_dir).
    pub temp_dir: Option<PathBuf>,
    /// The most threads that are busy at a time. The default, 0, is the cores available.
    pub threads: usize,
    /// Where to send what is odd about the files or the haplotypes. By default it is dropped.
    pub warnings: Option<Sender<String>>,
    /// Another thread may set this, to end the run with an error.
    pub cancel: Option<Arc<AtomicBool>>,
}

impl Default for CoverageOptions {
    fn default() -> Self {
        Self {
            min_length: 31,
            max_count: SeedOptions::default().max_count,
            haplotypes: false,
            pairing: Pairing::default(),
            reference: None,
            temp_dir: None,
            threads: 0,
            warnings: None,
            cancel: None,
        }
    }
}

/// How deeply some reads cover a graph.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Coverage {
    /// For each segment, by its [rank](crate::Segment::rank): the read bases that it got, on both
    /// strands, divided by its length.
    pub segments: Vec<f64>,
    /// The bases of all reads.
    pub bases: u64,
    /// Those within a seed. They are the sum of each segment's coverage times its length.
    pub counted_bases: u64,
}

/// The coverage of each segment by the reads of `files`, as `graphseed coverage` gives it.
///
/// A read base that lies in k seeds gives each 1/k, and a seed divides that evenly among its
/// positions, or with [`haplotypes`](CoverageOptions::haplotypes) among its stretches. The result
/// does not depend on the number of threads.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let gsi = folder.path().join("example.gsi");
/// # graphseed::build("testdata/example.gfa", &gsi, &Default::default())?;
/// let index = graphseed::Index::open(&gsi)?;
/// let coverage = graphseed::coverage(&index, ["testdata/example.fq"], &Default::default())?;
///
/// let graph = index.graph()?;
/// let bases = |it| graph.segment_len(it) as f64 * coverage.segments[it.rank()];
/// let sum: f64 = graph.segments().map(bases).sum();
/// assert_eq!(sum.round() as u64, coverage.counted_bases);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// Those of a bad read file, and [`Error::Options`] for `haplotypes` if the index has none, and
/// for a graph whose links overlap.
pub fn coverage(
    index: &Index,
    files: impl IntoIterator<Item = impl AsRef<Path>>,
    options: &CoverageOptions,
) -> Result<Coverage> {
    let files = Vec::from_iter(files.into_iter().map(|file| file.as_ref().to_owned()));
    let seeding = SeedOptions {
        min_length: options.min_length,
        max_count: options.max_count,
        haplotypes: options.haplotypes,
        ..SeedOptions::default()
    };
    let reading = ReadOptions {
        pairing: options.pairing,
        reference: options.reference.clone(),
        temp_dir: options.temp_dir.clone(),
    };
    let warn = |warning: &str| super::callback::send(options.warnings.as_ref(), warning);
    let progress = Progress::unseen(&warn);
    needs::check_index(index, &seeding, progress)?;
    let counting = Counting {
        index,
        seeding: &seeding,
        threads: options.threads,
        progress,
        cancel: options.cancel.as_deref(),
    };
    let (coverage, _) = counting.run(&mut BatchReader::open(&files, &reading)?)?;
    Ok(coverage)
}

/// All that `graphseed coverage` is told.
pub struct CoverageJob<'a> {
    pub sources: Sources<'a>,
    pub format: CoverageFormat<'a>,
    /// `None` is standard output.
    pub output: Option<&'a Path>,
}

/// The figures that end such a run.
pub struct CoverageTotals {
    pub seeding: Totals,
    pub counted_bases: u64,
    /// The median of the coverage over the graph's bases.
    pub median: f64,
}

impl fmt::Display for CoverageTotals {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Totals { reads, bases, .. } = self.seeding;
        let percent = 100.0 * self.counted_bases as f64 / bases.max(1) as f64;
        write!(
            f,
            "{reads} reads ({bases} bases), {percent:.1}% of the bases counted; \
             median coverage {:.3}; {} seeds dropped by --max-count",
            self.median, self.seeding.dropped.max_count
        )?;
        match self.seeding.lone_mates {
            0 => Ok(()),
            lone_mates => write!(f, "; {lone_mates} lone mates seeded singly"),
        }
    }
}

impl CoverageJob<'_> {
    /// `inspect` is that of [`Sources::open_index`].
    pub fn run(&self, inspect: impl FnOnce(&Index, bool) -> Result<()>) -> Result<CoverageTotals> {
        let sources = &self.sources;
        let mut reader = sources.open_reads()?;
        let mut output = Output::create(self.output, &sources.files())?;
        let check = |graph: &Graph| check_blunt(sources.index.display(), graph.tiling());
        let index = sources.open_index(check, inspect)?;
        let counting = Counting {
            index: &index,
            seeding: &sources.seeding,
            threads: sources.opening.threads,
            progress: sources.progress,
            cancel: None,
        };
        let (coverage, seeding) = counting.run(&mut reader)?;

        let table = CoverageTable::new(&index, &coverage.segments)?;
        let write = || output.write_with(|out| table.write(self.format, out));
        let both = || Ok(rayon::join(write, || table.median()));
        let (written, median) = threads::install(counting.threads, both)?;
        written?;
        output.finish()?;
        Ok(CoverageTotals {
            seeding,
            counted_bases: coverage.counted_bases,
            median,
        })
    }
}

/// Refuses the graph of `file` if it has a `tiling`.
fn check_blunt(file: impl fmt::Display, tiling: Option<Tiling>) -> Result<()> {
    match tiling {
        None => Ok(()),
        Some(_) => Err(Error::Options(format!(
            "coverage needs blunt links, but those of {file} overlap, so a base there belongs to \
             several segments"
        ))),
    }
}

struct Counting<'a> {
    index: &'a Index,
    seeding: &'a SeedOptions,
    threads: usize,
    progress: Progress<'a>,
    cancel: Option<&'a AtomicBool>,
}

/// One thread's state.
struct Counter<'a> {
    seeder: Seeder<'a>,
    apportioner: Apportioner<'a>,
    totals: Totals,
}

impl Counter<'_> {
    fn count(
        &mut self,
        batch: &Batch,
        portions: &mut Vec<Portion>,
        sink: &Sink<Vec<Portion>>,
    ) -> Result<()> {
        let Self {
            seeder,
            apportioner,
            totals,
        } = self;
        seeder.search((0..batch.len()).map(|read| batch.sequence(read)));
        while let Some(seeds) = seeder.next_group() {
            totals.add_seeds(seeds);
            cpu::run!(Cpu::best(), || apportioner.add(seeds, portions));
            let settled = portions.len() - apportioner.unsettled();
            if settled >= FLUSH_AT {
                let unsettled = portions.split_off(settled);
                sink.flush(portions)?;
                portions.extend(unsettled);
            }
        }
        apportioner.end_chain(portions);
        totals.end_batch(batch, seeder.dropped());
        Ok(())
    }
}

impl Counting<'_> {
    /// The threads only list portions. Those are added up one by one in the order of the reads, as
    /// a seeding run writes its lines, so that rounding cannot depend on the threads.
    fn run(&self, reader: &mut BatchReader) -> Result<(Coverage, Totals)> {
        let index = self.index;
        check_blunt(index.name(), index.view().graph.tiling)?;
        let segments = index.view().graph.segments();
        let segments = segments.map_err(|cause| index.error(cause))?;
        let mut sums = vec![0.0; segments.count()];

        let seeding = SeedOptions {
            walks: true,
            ..self.seeding.clone()
        };
        let meter = self.progress.step("reads");
        let start = || Counter {
            seeder: Seeder::new(index, &seeding).listing_routes(),
            apportioner: Apportioner::new(segments),
            totals: Totals::default(),
        };
        let work = |counter: &mut Counter, batch: &mut Batch, out: &mut _, sink: &Sink<_>| {
            if self.cancel.is_some_and(|cancel| cancel.load(Relaxed)) {
                return Err(Error::io(
                    "coverage",
                    std::io::ErrorKind::Interrupted.into(),
                ));
            }
            counter.count(batch, out, sink)?;
            meter.inc(batch.len() as u64);
            Ok(())
        };
        let add = |portions: &mut Vec<Portion>| {
            for portion in portions.drain(..) {
                // Only a damaged index has steps on segments that it lacks.
                if let Some(sum) = sums.get_mut(portion.segment) {
                    *sum += portion.bases;
                }
            }
            Ok(())
        };
        let threads = threads::resolve(self.threads);
        reader.share_among(threads);
        let counters = pipeline::run(threads, |batch| reader.next(batch), start, work, add)?;
        drop(meter);
        reader.report_warnings(self.progress.warn);

        threads::install(threads, || {
            sums.par_iter_mut().enumerate().for_each(|(segment, sum)| {
                *sum /= segments.sites(Handle::new(segment, false)).1.max(1) as f64;
            });
            Ok(())
        })?;
        let (mut totals, mut counted_bases) = (Totals::default(), 0);
        for counter in counters {
            totals.merge(&counter.totals);
            counted_bases += counter.apportioner.counted_bases();
        }
        let coverage = Coverage {
            segments: sums,
            bases: totals.bases,
            counted_bases,
        };
        Ok((coverage, totals))
    }
}
