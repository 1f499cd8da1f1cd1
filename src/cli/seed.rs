use std::path::{Path, PathBuf};
use std::time::Instant;

use super::flags::{Building, Opening, Seeding};
use super::{PROGRESS, say};
use crate::build::Job;
use crate::container::Kind;
use crate::index::Index;
use crate::io::{self, Compression, Output};
use crate::output::Format;
use crate::reads::{Pairing, ReadOptions, Reader};
use crate::stream::Stream;
use crate::{Error, Result};

/// Find the maximal exact matches of reads
#[derive(clap::Args)]
#[command(after_help = "Examples:
  graphseed seed graph.gsi --paired r1.fq.gz r2.fq.gz --format tsv -o seeds.tsv.gz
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
        let mut output = Output::create(self.output.as_deref(), &inputs)?;
        let index = self.open_index()?;
        let stream = Stream {
            index: &index,
            options: &self.seeding.options(),
            format: self.format,
            compression: self.output.as_deref().and_then(Compression::for_path),
            threads: self.opening.threads.get(),
            progress: PROGRESS,
        };
        let totals = stream.run(reader, &mut output)?;
        output.finish()?;
        say(format_args!(
            "{totals}; {:.2} s",
            began.elapsed().as_secs_f64()
        ));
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
        let index = Job::new(&options, PROGRESS)?.index_for_now(input)?;
        let regions = index.view().regions;
        if !regions.is_empty() {
            say(super::index::thinning(
                regions.len() as u64,
                regions.iter().map(|region| region.bases).sum(),
            ));
        }
        Ok(index)
    }
}
