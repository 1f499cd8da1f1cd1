//! A run from its files: the index or graph, the reads, and every output.

use std::path::{Path, PathBuf};

use super::needs;
use super::writing::Writing;
use crate::build::{BuildOptions, Job};
use crate::container::Kind;
use crate::graph::Graph;
use crate::index::{Index, OpenOptions};
use crate::io::{self, Compression};
use crate::output::{Inputs, Outputs, Report, SeedFormat, Summary, Tally, Totals};
use crate::progress::Progress;
use crate::reads::{BatchReader, ReadOptions};
use crate::seed::SeedOptions;
use crate::store::reference::{Choice, Reference};
use crate::{Error, Result};

/// All that `graphseed seed` is told.
pub struct SeedJob<'a> {
    /// An index, or a graph to index for this run.
    pub index: &'a Path,
    /// Its thread count is that of the run.
    pub opening: OpenOptions,
    pub building: BuildOptions,
    pub reads: &'a [PathBuf],
    pub reading: ReadOptions,
    pub seeding: SeedOptions,
    pub format: SeedFormat,
    pub reference_paths: &'a [String],
    /// Where the seeds go, or `None` for standard output.
    pub output: Option<&'a Path>,
    pub summary: Option<&'a Path>,
    pub report: Option<&'a Path>,
    pub progress: Progress<'a>,
}

impl SeedJob<'_> {
    /// Checks every file first, since building may take long. Before any read is seeded, `inspect`
    /// gets the index and whether it was built for this run, and may refuse it.
    pub fn run(&self, inspect: impl FnOnce(&Index, bool) -> Result<()>) -> Result<Totals> {
        self.seeding.check_haplotypes(None)?;
        let others = self
            .reads
            .iter()
            .chain(&self.reading.reference)
            .chain(&self.building.vcfs);
        let inputs: Vec<_> = others.map(PathBuf::as_path).chain([self.index]).collect();
        io::check_one_standard_input(&inputs)?;
        let mut reader = BatchReader::open(self.reads, &self.reading)?;
        let mut outputs = Outputs::create(self.output, self.summary, self.report, &inputs)?;
        if self.seeding.max_hits == 0 && matches!(self.format, SeedFormat::Gaf | SeedFormat::Paf) {
            (self.progress.warn)(
                "with --max-hits 0 no seed is written, since GAF and PAF have a line for each position: for seeds without positions, use --format tsv or jsonl",
            );
        }
        let (index, built) = self.open_index()?;
        inspect(&index, built)?;
        needs::check_index(&index, &self.seeding, self.progress)?;
        let reference = self.reference(&index)?;
        let writing = Writing {
            index: &index,
            reference: &reference,
            options: &self.seeding,
            format: self.format,
            compression: self.output.and_then(Compression::for_path),
            threads: self.opening.threads,
            progress: self.progress,
        };
        let haplotypes = if self.seeding.carriers {
            index.haplotypes()
        } else {
            Vec::new()
        };
        let mut tally = self
            .wants_figures()
            .then(|| Tally::new(&reference, haplotypes.len()));
        let write = |bytes: &[u8]| outputs.seeds.put(bytes);
        let totals = writing.run(&mut reader, write, tally.as_mut())?;
        if let Some(tally) = tally {
            let inputs = Inputs::new(self.index, self.reads);
            let summary = Summary::new(inputs, self.seeding.clone(), totals, &tally, haplotypes);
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

    /// The index, and whether it had to be built.
    fn open_index(&self) -> Result<(Index, bool)> {
        let mut input = io::open(self.index)?;
        if Kind::of(&input.peek(Kind::MAGIC_LEN)?).is_some() {
            let temp_dir = self.building.temp_dir.as_deref();
            let index = Index::from_input(self.index, input, &self.opening, temp_dir)?;
            return Ok((index, false));
        }
        needs::check_building(&self.building, &self.seeding)?;
        crate::memory::keep_heap_lean();
        let (job, name) = (Job::new(&self.building, self.progress)?, input.name.clone());
        let index = job.index_for_now(input, |graph| {
            needs::check_graph(&name, graph, &self.seeding)?;
            self.check_reference(graph)
        })?;
        Ok((index, true))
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
                (self.progress.warn)(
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
                self.index.display()
            )));
        }
        Ok(())
    }
}
