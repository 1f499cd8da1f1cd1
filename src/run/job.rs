//! A run from its files: the index or graph, the reads, and every output.

use std::path::Path;

use super::sources::Sources;
use super::writing::Writing;
use crate::graph::Graph;
use crate::index::Index;
use crate::io::{Compression, Output};
use crate::output::{Outputs, Report, SeedFormat, Summary, Tally, Totals};
use crate::reads::BatchReader;
use crate::store::reference::{Choice, Reference};
use crate::{Error, Result};

/// All that `graphseed seed` is told.
pub struct SeedJob<'a> {
    pub sources: Sources<'a>,
    pub format: SeedFormat,
    pub reference_paths: &'a [String],
    /// Where the seeds go, or `None` for standard output.
    pub output: Option<&'a Path>,
    pub summary: Option<&'a Path>,
    pub report: Option<&'a Path>,
}

impl SeedJob<'_> {
    /// `inspect` is that of [`Sources::open_index`].
    pub fn run(&self, inspect: impl FnOnce(&Index, bool) -> Result<()>) -> Result<Totals> {
        self.run_with(inspect, |writing, reader, output, tally| {
            writing.run(reader, |bytes| output.put(bytes), tally)
        })
    }

    /// As [`Self::run`], but once all is open, `work` takes the reads to the output and the tally.
    pub fn run_with(
        &self,
        inspect: impl FnOnce(&Index, bool) -> Result<()>,
        work: impl for<'i> FnOnce(
            &Writing<'i>,
            &mut BatchReader,
            &mut Output,
            Option<&mut Tally<'i>>,
        ) -> Result<Totals>,
    ) -> Result<Totals> {
        let sources = &self.sources;
        let mut reader = sources.open_reads()?;
        let mut outputs =
            Outputs::create(self.output, self.summary, self.report, &sources.files())?;
        if sources.seeding.max_hits == 0 && matches!(self.format, SeedFormat::Gaf | SeedFormat::Paf)
        {
            (sources.progress.warn)(
                "with --max-hits 0 no seed is written, since GAF and PAF have a line for each position: for seeds without positions, use --format tsv or jsonl",
            );
        }
        let index = sources.open_index(|graph| self.check_reference(graph), inspect)?;
        let reference = self.reference(&index)?;
        let writing = Writing {
            index: &index,
            reference: &reference,
            options: &sources.seeding,
            format: self.format,
            compression: self.output.and_then(Compression::for_path),
            threads: sources.opening.threads,
            progress: sources.progress,
        };
        let haplotypes = if sources.seeding.carriers {
            index.haplotypes()
        } else {
            Vec::new()
        };
        let mut tally = self
            .wants_figures()
            .then(|| Tally::new(&reference, haplotypes.len()));
        let totals = work(&writing, &mut reader, &mut outputs.seeds, tally.as_mut())?;
        if let Some(tally) = tally {
            let (files, options) = (sources.reads, sources.seeding.clone());
            let summary = Summary::new(sources.index, files, options, totals, &tally, haplotypes);
            if let Some(page) = &mut outputs.summary {
                page.write(format_args!("{:#}\n", summary.json()))?;
            }
            if let Some(page) = &mut outputs.report {
                page.write(Report(&summary))?;
            }
        }
        outputs.finish()?;
        Ok(totals)
    }

    fn wants_figures(&self) -> bool {
        self.summary.is_some() || self.report.is_some()
    }

    fn uses_reference(&self) -> bool {
        self.format.uses_reference() || self.wants_figures()
    }

    /// The reference, if anything asks for it.
    fn reference<'i>(&self, index: &'i Index) -> Result<Reference<'i>> {
        if !self.uses_reference() {
            if !self.reference_paths.is_empty() {
                (self.sources.progress.warn)(
                    "--reference-path has no effect without --format jsonl or paf, --summary or --report",
                );
            }
            return Ok(Reference::default());
        }
        let reference = index.reference(self.reference_paths)?;
        self.check_format(reference.contig_count())
            .map(|()| reference)
    }

    /// Refuses a graph that lacks the reference which the flags call for.
    fn check_reference(&self, graph: &Graph) -> Result<()> {
        if !self.uses_reference() {
            return Ok(());
        }
        let choice = Choice::new(&graph.paths, self.reference_paths)?;
        self.check_format(choice.contigs.len())
    }

    fn check_format(&self, contigs: usize) -> Result<()> {
        if contigs == 0 && self.format == SeedFormat::Paf {
            return Err(Error::Options(format!(
                "--format paf needs a reference, and {} declares none: name a path or sample with --reference-path",
                self.sources.index.display()
            )));
        }
        Ok(())
    }
}
