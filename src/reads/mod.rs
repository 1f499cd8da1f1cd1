//! Reads from FASTQ, FASTA, SAM, BAM and CRAM files, a batch at a time.
//!
//! `docs/reads.md` says what is accepted and what is refused.

mod alignment;
mod bam;
mod batch;
#[cfg(feature = "htslib")]
mod cram;
mod fastx;
mod file;
mod four_line;
mod letters;
mod limits;
mod pairs;
mod parser;
mod reader;
mod sam;
#[cfg(test)]
mod tests;

pub use batch::Batch;
pub use reader::{BatchReader, Pairing, ReadOptions};
