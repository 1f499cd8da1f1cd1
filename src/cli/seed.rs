use std::path::{Path, PathBuf};
use std::time::Instant;

use super::flags::{Building, Opening, Seeding};
use super::{PROGRESS, say};
use crate::build::Job;
use crate::graph::Graph;
use crate::index::Index;
use crate::io::container::Kind;
use crate::io::{self, Compression};
use crate::output::{Format, Inputs, Outputs, Report, Summary, Tally};
use crate::reads::{Pairing, ReadOptions, Reader};
use crate::run::stream::Stream;
use crate::store::reference::Reference;
use crate::{Error, Result};

/// Find the maximal exact matches of reads
#[derive(clap::Args)]
#[command(after_help = "Examples:
  graphseed seed graph.gsi --paired r1.fq.gz r2.fq.gz --format tsv -o seeds.tsv.gz
  graphseed seed graph.gsi reads.bam --format paf --report seeds.html > seeds.paf
  graphseed seed graph.gfa reads.fq.gz > seeds.gaf")]
pub struct Args {
    /// An index, or a graph to index for this run
    #[arg(value_name = "INDEX_OR_GRAPH")]
    index: PathBuf,
    /// FASTQ, FASTA, SAM, BAM or CRAM; plain, gzip or zstd; `-` for standard input
    #[arg(required = true)]
    reads: Vec<PathBuf>,
    /// Where the seeds go, compressed if it ends in .gz or .zst [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// How to write the seeds
    #[arg(long, value_enum, default_value_t = Format::Gaf)]
    format: Format,
    /// A path or sample to give coordinates on; may be repeated [default: the reference that the graph declares]
    #[arg(long = "reference-path", value_name = "NAME")]
    reference_paths: Vec<String>,
    /// Write the run's figures as JSON
    #[arg(long, value_name = "FILE.json")]
    summary: Option<PathBuf>,
    /// Write the run's figures as a web page with plots
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    #[command(flatten)]
    seeding: Seeding,
    /// The read files come two by two, with mates in the same order
    #[arg(long, conflicts_with = "interleaved")]
    paired: bool,
    /// Mates follow each other in each read file
    #[arg(long)]
    interleaved: bool,
    /// The FASTA file that CRAM reads were compressed against
    #[arg(long, value_name = "FASTA")]
    reference: Option<PathBuf>,
    #[command(flatten)]
    opening: Opening,
    #[command(flatten)]
    building: Building,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let began = Instant::now();
        let inputs = [&self.index]
            .into_iter()
            .chain(&self.reads)
            .chain(&self.reference)
            .chain(&self.building.vcfs);
        let inputs: Vec<&Path> = inputs.map(PathBuf::as_path).collect();
        io::check_one_standard_input(&inputs)?;
        let reader = Reader::open(&self.reads, &self.read_options())?;
        let mut outputs = self.create_outputs(&inputs)?;
        let index = self.open_index()?;
        let reference = self.unpack_reference(&index)?;
        let options = self.seeding.options();
        let stream = Stream {
            index: &index,
            reference: &reference,
            options: &options,
            format: self.format,
            compression: self.output.as_deref().and_then(Compression::for_path),
            threads: self.opening.threads.get(),
            progress: PROGRESS,
        };
        let mut tally = self.wants_figures().then(|| Tally::new(&reference));
        let totals = stream.run(reader, &mut outputs.seeds, tally.as_mut())?;
        if let Some(tally) = tally {
            let inputs = Inputs::new(&self.index, &self.reads);
            let summary = Summary::new(inputs, options.clone(), totals, &tally);
            if let Some(page) = &mut outputs.summary {
                page.write(format_args!("{:#}\n", summary.json()))?;
            }
            if let Some(page) = &mut outputs.report {
                page.write(Report(&summary))?;
            }
        }
        outputs.finish()?;
        say(format_args!(
            "{totals}; {:.2} s",
            began.elapsed().as_secs_f64()
        ));
        Ok(())
    }

    fn wants_figures(&self) -> bool {
        self.summary.is_some() || self.report.is_some()
    }

    fn uses_reference(&self) -> bool {
        self.format.uses_reference() || self.wants_figures()
    }

    fn create_outputs(&self, inputs: &[&Path]) -> Result<Outputs> {
        let (summary, report) = (self.summary.as_deref(), self.report.as_deref());
        Outputs::create(self.output.as_deref(), summary, report, inputs)
    }

    /// The reference, if anything asks for it: unpacking takes time and memory.
    fn unpack_reference(&self, index: &Index) -> Result<Reference> {
        if !self.uses_reference() {
            if !self.reference_paths.is_empty() {
                say(
                    "warning: --reference-path has no effect without --format jsonl or paf, --summary or --report",
                );
            }
            return Ok(Reference::default());
        }
        let graph = index.input_graph()?;
        self.check_reference(&graph)?;
        Reference::new(&graph, &self.reference_paths)
    }

    /// Refuses a graph that lacks the reference which the flags call for.
    fn check_reference(&self, graph: &Graph) -> Result<()> {
        if self.uses_reference()
            && !Reference::exists(graph, &self.reference_paths)?
            && self.format == Format::Paf
        {
            return Err(Error::Options(format!(
                "--format paf needs a reference, and {} declares none: name a path or sample with --reference-path",
                self.index.display()
            )));
        }
        Ok(())
    }

    fn read_options(&self) -> ReadOptions {
        ReadOptions {
            pairing: match (self.paired, self.interleaved) {
                (true, _) => Pairing::Paired,
                (_, true) => Pairing::Interleaved,
                _ => Pairing::Single,
            },
            reference: self.reference.clone(),
        }
    }

    fn open_index(&self) -> Result<Index> {
        let mut input = io::open(&self.index)?;
        if Kind::of(&input.peek(Kind::MAGIC_LEN)?).is_some() {
            let temp_dir = self.building.resources.temp_dir.as_deref();
            let index = Index::from_input(&self.index, input, &self.opening.options(), temp_dir)?;
            return match self.building.conflict_with(&index) {
                None => Ok(index),
                Some(flag) => Err(Error::Options(format!(
                    "{flag} is for building, but {} is an index that was built otherwise",
                    self.index.display()
                ))),
            };
        }
        let options = self.building.options(&self.opening.threads);
        let index = Job::new(&options, PROGRESS)?
            .index_for_now(input, |graph| self.check_reference(graph))?;
        let regions = index.view().graph.regions;
        if !regions.is_empty() {
            say(super::index::thinning(
                regions.len() as u64,
                regions.iter().map(|region| region.bases).sum(),
            ));
        }
        Ok(index)
    }
}
