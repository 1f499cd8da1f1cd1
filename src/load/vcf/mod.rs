//! Builds a graph from a reference and VCF or BCF files.
//!
//! `text` and `bcf` parse the files into `record`s. A `collector` has `alleles` turn each allele into
//! an `edit` of the reference, and spills the haplotypes that carry it, which `record_calls` finds.
//! `weave` sorts the edits, cuts the reference at their ends and links the pieces. `haplotypes`
//! gives each haplotype the variants whose `claim`s do not overlap, and `walks` spells them out on
//! demand.

mod advance;
mod agreement;
mod alleles;
mod bcf;
mod call;
mod callers;
mod claim;
mod collector;
mod edit;
mod files;
mod genotype;
mod haplotypes;
mod junction;
mod record;
mod record_calls;
mod samples;
mod symbolic;
#[cfg(test)]
mod tests;
mod text;
mod walks;
mod weave;

pub use files::{build, count};
