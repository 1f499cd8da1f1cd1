//! All structures of an index file, joined. `docs/format.md` gives the layout.
//!
//! Opening checks sizes only: whatever the arrays hold, reading them is safe.

use std::ops::RangeInclusive;

use bytemuck::{Pod, Zeroable};

use super::anchors::Anchors;
use super::counts::Counts;
use super::filter::Filter;
use super::lcp::{Coding, Lcp};
use super::lf::Lf;
use super::repeats::Repeats;
use super::samples::Samples;
use super::table::Table;
use crate::container::Tag;
use crate::container::sections::{SectionReader, ensure};
use crate::cpu::BURST;
use crate::store::StoredGraph;
use crate::store::facts::GRAPH_FACTS;
use crate::store::text::{Pieces, Text};

pub const INDEX_FACTS: Tag = Tag::new("index.facts");

/// The orders that an index may have.
pub const ORDERS: RangeInclusive<usize> = 16..=256;
pub const MAX_SAMPLE_PERIOD: usize = 256;
/// The nodes of an index of about 4 GB, which is as much as 2,048 huge pages hold.
const LARGE: u64 = 1 << 30;

/// What is known once the nodes are refined.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct IndexFacts {
    pub nodes: u64,
    pub edges: u64,
    pub lcp_floor: u64,
    pub filter_k: u64,
    /// One if the LCP array is sparse.
    pub lcp_sparse: u64,
}

impl IndexFacts {
    pub fn lcp_coding(&self) -> Coding {
        Coding {
            floor: self.lcp_floor as u8,
            sparse: self.lcp_sparse != 0,
        }
    }
}

/// Everything in an index file, in place.
pub struct View<'a> {
    pub graph: StoredGraph<'a>,
    /// The two parts of the graph that a search reads.
    pub text: Text<'a>,
    pub pieces: Pieces<'a>,
    pub facts: IndexFacts,
    pub lf: Lf<'a>,
    pub samples: Samples<'a>,
    pub lcp: Lcp<'a>,
    pub counts: Counts<'a>,
    pub table: Table<'a>,
    pub filter: Option<Filter<'a>>,
    pub repeats: Option<Repeats<'a>>,
    pub anchors: Option<Anchors<'a>>,
}

impl<'a> View<'a> {
    pub fn open(file: &SectionReader<'a, '_>) -> Result<Self, String> {
        let graph = StoredGraph::open(file)?;
        let (options, facts) = (graph.facts, file.record::<IndexFacts>(INDEX_FACTS)?);
        let sane = ORDERS.contains(&(options.order as usize))
            && (1..=MAX_SAMPLE_PERIOD as u64).contains(&options.sample_period);
        ensure(sane, GRAPH_FACTS)?;
        Ok(Self {
            text: graph.text,
            pieces: graph.pieces,
            graph,
            facts,
            lf: Lf::open(file, facts.nodes)?,
            samples: Samples::open(file, options.sample_period)?,
            lcp: Lcp::open(file, facts.nodes, facts.lcp_coding())?,
            counts: Counts::open(file, facts.nodes)?,
            table: Table::open(file, options.table_k)?,
            filter: Filter::open(file, facts.filter_k)?,
            repeats: Repeats::open(file, options.text_len, facts.filter_k)?,
            anchors: Anchors::open(file)?,
        })
    }

    /// The prefetches in a burst of a search. Past a few gigabytes most of them miss the TLB, even on
    /// huge pages, and longer bursts are 4% faster. Below, they are 7% slower.
    #[inline(always)]
    pub fn burst(&self) -> usize {
        match self.lf.nodes {
            ..LARGE => BURST,
            _ => 3 * BURST,
        }
    }
}
