//! Builds a graph from a reference and VCF or BCF files.
//!
//! `text` and `bcf` parse the files into `record`s. A `collector` has `alleles` turn each allele into
//! an `edit` of the reference, and spills the haplotypes that carry it. `weave` sorts the edits, cuts the
//! reference at their ends and links the pieces. `haplotypes` finds the variants of each
//! haplotype, and `walks` spells them out on demand.

mod advance;
mod agreement;
mod alleles;
mod bcf;
mod call;
mod callers;
mod collector;
mod edit;
mod files;
mod genotype;
mod haplotypes;
mod junction;
mod record;
mod samples;
mod symbolic;
#[cfg(test)]
mod tests;
mod text;
mod walks;
mod weave;

pub use files::{build, count};
