//! The variation graph as the user gave it, and the formats that it is read from.
//!
//! [`load`] tells the formats apart and hands over to `gfa`, `fasta`, `vcf` or `gbz`. Each fills a
//! `builder` and allocates through a `budget`. What they return can be written as GFA (`export`),
//! kept in an index (`store`), asked for its haplotypes (`passages`), or given coordinates
//! (`reference`).

mod budget;
mod builder;
mod export;
mod fasta;
mod fields;
mod format;
mod gbz;
mod gfa;
mod limits;
mod load;
mod names;
mod passages;
mod paths;
mod problems;
mod reference;
mod sequence;
mod split;
pub mod store;
#[cfg(test)]
pub mod testing;
mod vcf;

use std::ops::Range;

use crate::dna::Packed;
use budget::Buffer;

pub use export::write_gfa;
pub use load::{LoadOptions, load};
pub use paths::Paths;
pub use reference::{Contig, Interval, Place, Reference};

/// A segment in one orientation. Segments are numbered from 0 in the order of the input.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Handle(pub u32);

impl Handle {
    pub fn new(segment: usize, reverse: bool) -> Self {
        Self((segment as u32) << 1 | u32::from(reverse))
    }

    pub fn segment(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub fn is_reverse(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn flip(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// A link from the end of one handle to the start of another, in the lesser of its two directions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Link {
    pub from: Handle,
    pub to: Handle,
}

impl Link {
    pub fn new(from: Handle, to: Handle) -> Self {
        let (from, to) = (from, to).min((to.flip(), from.flip()));
        Self { from, to }
    }
}

/// The segments' names.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Names {
    /// Segment `i` is called `first + i`, in decimal without leading zeros.
    Numbered { first: u64 },
    /// Segment `i` is called `bytes[bounds[i]..bounds[i + 1]]`.
    Listed { bytes: Vec<u8>, bounds: Vec<u64> },
}

/// A bidirected graph with sequences on its segments.
#[derive(Debug)]
pub struct Graph {
    pub names: Names,
    /// All segments end to end, with A in place of each unknown base.
    pub bases: Packed,
    /// Segment `i` is `bases[bounds[i]..bounds[i + 1]]`, and is never empty.
    pub bounds: Vec<u64>,
    /// Where `bases` are unknown: sorted and disjoint. One run may span several segments.
    pub unknown: Vec<Range<u64>>,
    /// Sorted and distinct.
    pub links: Vec<Link>,
    pub paths: Paths,
}

impl Graph {
    fn empty() -> Self {
        Self {
            names: Names::Numbered { first: 1 },
            bases: Default::default(),
            bounds: vec![0],
            unknown: Vec::new(),
            links: Vec::new(),
            paths: Default::default(),
        }
    }

    pub fn segment_count(&self) -> usize {
        self.bounds.len() - 1
    }

    /// Where a segment lies in `bases`.
    pub fn span(&self, segment: usize) -> Range<u64> {
        self.bounds[segment]..self.bounds[segment + 1]
    }

    pub fn segment_len(&self, segment: usize) -> u64 {
        self.bounds[segment + 1] - self.bounds[segment]
    }

    /// The memory that the graph holds.
    pub fn heap_bytes(&self) -> u64 {
        self.names.heap_bytes()
            + self.bases.heap_bytes()
            + self.bounds.heap_bytes()
            + self.unknown.heap_bytes()
            + self.links.heap_bytes()
            + self.paths.heap_bytes()
    }
}
