use std::path::{Path, PathBuf};

use super::console::PROGRESS;
use super::flags::Reading;
use crate::Result;
use crate::io::Output;
use crate::reads::{Batch, BatchReader};

/// Print read files as FASTA, with the names and letters that `seed` takes from them
#[derive(clap::Args)]
#[command(after_help = "Example:\n  graphseed reads --paired r1.fq.gz r2.fq.gz > pairs.fa")]
pub struct Args {
    /// FASTQ, FASTA, SAM, BAM or CRAM; plain, gzip, zstd, xz or bzip2; `-` for standard input
    #[arg(required = true)]
    reads: Vec<PathBuf>,
    #[command(flatten)]
    reading: Reading,
    /// Where --reference is copied to, if a read has `=` [default: $TMPDIR, or /tmp]
    #[arg(long, value_name = "DIR")]
    temp_dir: Option<PathBuf>,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let options = self.reading.options(self.temp_dir.as_deref());
        let mut reader = BatchReader::open(&self.reads, &options)?;
        let inputs: Vec<&Path> = self.reads.iter().map(PathBuf::as_path).collect();
        let (mut output, mut batch) = (Output::create(None, &inputs)?, Batch::default());
        let mut written = Ok(());
        while written.is_ok() && reader.fill(&mut batch)? {
            let record = |read| [b">", batch.name(read), b"\n", batch.sequence(read), b"\n"];
            let mut parts = (0..batch.len()).flat_map(record);
            written = parts.try_for_each(|part| output.put(part));
        }
        reader.report_warnings(PROGRESS.warn);
        written.and_then(|()| output.finish())
    }
}
