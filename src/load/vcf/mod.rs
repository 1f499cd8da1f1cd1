//! Builds a graph from a reference and VCF or BCF files.
//!
//! `text` and `bcf` parse the files and feed a `collector`, which turns each allele into an `edit`
//! of the reference and spills the haplotypes that carry it. `weave` sorts the edits, cuts the
//! reference at their ends and links the pieces. `haplotypes` finds the variants of each
//! haplotype, and `walks` spells them out on demand.

mod advance;
mod agreement;
mod bcf;
mod collector;
mod edit;
mod files;
mod genotype;
mod haplotypes;
mod samples;
#[cfg(test)]
mod tests;
mod text;
mod walks;
mod weave;

pub use files::{build, count};
