//! A whole run of `graphseed align`, a batch at a time.

use std::fmt;
use std::io::{self, Seek, Write};

use super::aligner::Aligner;
use super::files::{self, BatchFiles, ReadQueue, SortedAlignments};
use super::preset::Preset;
use crate::graph::Paths;
use crate::index::Index;
use crate::output::{Tally, Totals, write_gfa};
use crate::progress::Progress;
use crate::reads::{BatchReader, ReadOptions};
use crate::run::SeedJob;
use crate::run::writing::Writing;
use crate::{Error, Result, threads};

/// The default batch. GraphAligner loads the graph for each, so a larger graph gets larger ones.
const BASES_PER_GFA_BYTE: u64 = 2;
const LEAST_BATCH: u64 = 1_000_000;
/// The lengths of the reads are held to the preset once there are so many, or no more.
const TELLING_READS: u64 = 100;

/// All that `graphseed align` is told.
pub struct AlignJob<'a> {
    /// It must give GAF. Its output gets the alignments in place of the seeds.
    pub seeding: SeedJob<'a>,
    pub preset: Preset,
    pub aligner: Aligner<'a>,
    /// A batch ends with the read that reaches so many bases.
    pub batch_bases: Option<u64>,
}

/// The figures that end such a run.
#[derive(Default)]
pub struct AlignTotals {
    seeding: Totals,
    aligned_reads: u64,
    batches: u64,
}

impl fmt::Display for AlignTotals {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (aligned, reads, batches) = (self.aligned_reads, self.seeding.reads, self.batches);
        let plural = if batches == 1 { "" } else { "es" };
        write!(
            f,
            "aligned {aligned} of {reads} reads, in {batches} batch{plural}"
        )
    }
}

impl AlignJob<'_> {
    /// `inspect` is that of [`SeedJob::run`].
    pub fn run(&self, inspect: impl FnOnce(&Index, bool) -> Result<()>) -> Result<AlignTotals> {
        let files = BatchFiles::new(self.seeding.sources.building.temp_dir.as_deref())?;
        let mut totals = AlignTotals::default();
        self.seeding
            .run_with(inspect, |writing, reader, output, tally| {
                let name = output.name.clone();
                totals = output.write_with(|out| {
                    let write =
                        |bytes: &[u8]| out.write_all(bytes).map_err(|e| Error::io(&name, e));
                    (self.align_all(&files, writing, reader, tally, write))
                        .map_err(io::Error::other)
                })?;
                Ok(totals.seeding)
            })?;
        Ok(totals)
    }

    fn align_all<'i>(
        &self,
        files: &BatchFiles,
        writing: &Writing<'i>,
        reader: &mut BatchReader,
        mut tally: Option<&mut Tally<'i>>,
        mut write: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<AlignTotals> {
        let (progress, threads) = (writing.progress, threads::resolve(writing.threads));
        let graph_size = export(writing.index, files)?;
        let default_batch = LEAST_BATCH.max(BASES_PER_GFA_BYTE * graph_size);
        let batch_bases = self.batch_bases.unwrap_or(default_batch);
        let empty_tally = tally.as_deref().cloned();
        let (mut queue, mut totals) = (ReadQueue::new(reader), AlignTotals::default());

        let meter = progress.step("reads aligned");
        while let reads @ 1.. = queue.write_batch(files, batch_bases)? {
            let mut part = empty_tally.clone();
            let before = totals.seeding.reads;
            totals.seeding.merge(&seed(writing, files, part.as_mut())?);
            if let (Some(tally), Some(part)) = (&mut tally, &part) {
                tally.merge(part);
            }
            if before < TELLING_READS && totals.seeding.reads >= TELLING_READS {
                self.warn_of_misfit(&totals.seeding, progress);
            }

            let printout = self.aligner.run(files, threads)?;
            let alignments = SortedAlignments::read(files).map_err(|e| files.error(e))?;
            printout.check(reads, alignments.count())?;
            printout.warning().inspect(|it| (progress.warn)(it));
            alignments.write(files, &mut write)?;
            totals.aligned_reads += alignments.reads();
            totals.batches += 1;
            meter.inc(reads);
        }
        drop(meter);
        if (1..TELLING_READS).contains(&totals.seeding.reads) {
            self.warn_of_misfit(&totals.seeding, progress);
        }
        reader.report_warnings(progress.warn);
        Ok(totals)
    }

    fn warn_of_misfit(&self, totals: &Totals, progress: Progress) {
        if let Some(warning) = self.preset.misfit(totals.bases / totals.reads) {
            (progress.warn)(&warning);
        }
    }
}

/// Writes the segments and links, and returns their size. GraphAligner needs no paths.
fn export(index: &Index, files: &BatchFiles) -> Result<u64> {
    let (graph, mut file) = (&index.view().graph, files.create(files::GRAPH)?);
    let links = graph.checked_links().map_err(|cause| index.error(cause))?;
    let written = write_gfa(&(graph, links), &Paths::default(), &file);
    let links = written.map_err(|error| files.error(error))?;
    (graph.check_link_count(links)).map_err(|cause| index.error(cause))?;
    file.stream_position().map_err(|error| files.error(error))
}

/// Writes the seeds of the batch's reads.
fn seed<'i>(
    writing: &Writing<'i>,
    files: &BatchFiles,
    tally: Option<&mut Tally<'i>>,
) -> Result<Totals> {
    let writing = Writing {
        compression: None,
        progress: Progress::unseen(writing.progress.warn),
        ..*writing
    };
    let mut reader = BatchReader::open(&[files.path(files::READS)], &ReadOptions::default())?;
    // Even the least batch is then shared among several threads.
    reader.batch_size = LEAST_BATCH as usize / 8;
    let (graph, mut file) = (&writing.index.view().graph, files.create(files::SEEDS)?);
    let write = |seeds: &[u8]| {
        let written = file.write_all(&files::with_exported_names(seeds, graph));
        written.map_err(|error| files.error(error))
    };
    writing.run(&mut reader, write, tally)
}
