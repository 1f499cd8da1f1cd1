//! Reads from FASTQ, FASTA, SAM, BAM and CRAM files, a batch at a time.
//!
//! `docs/reads.md` says what is accepted and what is refused.

mod ahead;
mod alignment;
mod bam;
mod batch;
mod context;
#[cfg(feature = "htslib")]
mod cram;
mod equals;
mod fastx;
mod file;
mod letters;
mod limits;
mod mates;
mod ordinary;
mod pairs;
mod parser;
mod reader;
mod sam;
#[cfg(test)]
mod tests;

pub use ahead::SerialTimes;
pub use batch::{Batch, PADDED_NAME};
pub use reader::{BatchReader, Pairing, ReadOptions};
