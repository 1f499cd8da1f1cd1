//! The figures that an index keeps of its graph.

use bytemuck::{Pod, Zeroable};

use crate::container::Tag;

pub const GRAPH_FACTS: Tag = Tag::new("graph.facts");
pub const REGIONS: Tag = Tag::new("graph.regions");

/// What is known before refinement: the graph's figures and the build's options.
#[derive(Clone, Copy, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct GraphFacts {
    pub order: u64,
    pub max_walks: u64,
    pub sample_period: u64,
    pub table_k: u64,
    pub text_len: u64,
    pub bases: u64,
    pub segments: u64,
    pub links: u64,
    pub paths: u64,
    /// The name of segment 0, if the names are not listed.
    pub first_name: u64,
    /// One if the index leaves out what only buys speed.
    pub compact: u64,
}

/// A connected set of thinned segments.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Region {
    pub first_segment: u64,
    pub last_segment: u64,
    pub segments: u64,
    pub bases: u64,
    /// The distinct walks kept from paths and haplotypes, and those added to cover the links.
    pub kept_walks: u64,
    pub added_walks: u64,
}
