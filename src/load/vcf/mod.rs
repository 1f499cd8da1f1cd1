//! Builds a graph from a reference and VCF or BCF files.
//!
//! `text` and `bcf` parse the files and feed a `collector`, which turns each allele into an `edit`
//! of the reference and spills the haplotypes that carry it. `weave` sorts the edits, cuts the
//! reference at their ends and links the pieces. `haplotypes` keeps the carriers for thinning.

mod advance;
mod agreement;
mod bcf;
mod collector;
mod edit;
mod files;
mod genotype;
mod haplotypes;
#[cfg(test)]
mod tests;
mod text;
mod weave;

pub use files::{build, count};
