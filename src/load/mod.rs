//! From a file to a [`Graph`](crate::graph::Graph).
//!
//! [`load`] tells the formats apart and hands over to `gfa`, `fasta`, `vcf` or `gbz`. Each fills a
//! `builder`, which holds the rules that are the same in every format.

mod any;
mod builder;
mod census;
mod fasta;
mod fields;
mod gbz;
mod gfa;
mod header_links;
mod kind;
mod name_table;
mod options;
mod repeated_paths;
mod split;
#[cfg(test)]
pub mod testing;
mod vcf;

pub use any::load;
pub use options::LoadOptions;
