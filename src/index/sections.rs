//! The sections of an index file, and typed views of them. `docs/format.md` gives the layout.

use bytemuck::{Pod, Zeroable};

use super::counts::Counts;
use super::filter::Filter;
use super::lcp::Lcp;
use super::lf::Lf;
use super::samples::Samples;
use super::table::Table;
use super::{MAX_SAMPLE_PERIOD, ORDERS};
use crate::bits::Ints;
use crate::io::container::{Contents, Tag, damaged};
use crate::store::names::Names;
use crate::store::text;
use crate::store::text::{Pieces, Text};

pub const GRAPH_FACTS: Tag = Tag::new("graph.facts");
pub const BASES: Tag = Tag::new("text.bases");
pub const STOPS: Tag = Tag::new("text.stops");
pub const JUMPS: Tag = Tag::new("text.jumps");
pub const JUMP_DIRECTORY: Tag = Tag::new("text.jump_dir");
pub const PIECE_STARTS: Tag = Tag::new("text.starts");
pub const PIECE_HANDLES: Tag = Tag::new("text.handles");
pub const PIECE_MARKS: Tag = Tag::new("text.marks");
pub const PIECE_DIRECTORY: Tag = Tag::new("text.piece_dir");
pub const NAMES: Tag = Tag::new("graph.names");
pub const NAME_BOUNDS: Tag = Tag::new("graph.name_dir");
pub const UNKNOWN: Tag = Tag::new("graph.unknown");
pub const LINKS: Tag = Tag::new("graph.links");
pub const PATHS: Tag = Tag::new("graph.paths");
pub const REGIONS: Tag = Tag::new("graph.regions");
pub const INDEX_FACTS: Tag = Tag::new("index.facts");
pub const LINES: Tag = Tag::new("lf.lines");
pub const SUPERBLOCKS: Tag = Tag::new("lf.superblocks");
pub const OVERFLOW: Tag = Tag::new("lf.overflow");
pub const SAMPLES: Tag = Tag::new("samples.entries");
pub const SAMPLE_LISTS: Tag = Tag::new("samples.lists");
pub const LCP_NIBBLES: Tag = Tag::new("lcp.nibbles");
pub const LCP_ESCAPES: Tag = Tag::new("lcp.escapes");
pub const LCP_DIRECTORY: Tag = Tag::new("lcp.escape_dir");
pub const LCP_MINIMA: Tag = Tag::new("lcp.minima");
pub const COUNT_TOKENS: Tag = Tag::new("counts.tokens");
pub const COUNT_DIRECTORY: Tag = Tag::new("counts.dir");
pub const TABLE: Tag = Tag::new("table.entries");
pub const FILTER: Tag = Tag::new("filter.words");

/// What is known before refinement: the graph's figures and the build's options.
#[derive(Clone, Copy, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct GraphFacts {
    pub order: u64,
    pub budget: u64,
    pub sample_period: u64,
    pub table_k: u64,
    pub text_len: u64,
    pub bases: u64,
    pub segments: u64,
    pub links: u64,
    pub paths: u64,
    /// The name of segment 0, if the names are not listed.
    pub first_name: u64,
}

/// What is known after it.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct IndexFacts {
    pub nodes: u64,
    pub edges: u64,
    pub lcp_floor: u64,
    pub filter_k: u64,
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

/// Everything in an index file, in place.
pub struct View<'a> {
    pub graph: GraphFacts,
    pub facts: IndexFacts,
    pub text: Text<'a>,
    pub pieces: Pieces<'a>,
    pub names: Names<'a>,
    pub unknown: &'a [[u64; 2]],
    pub links: &'a [u8],
    pub paths: &'a [u8],
    pub regions: &'a [Region],
    pub lf: Lf<'a>,
    pub samples: Samples<'a>,
    pub lcp: Lcp<'a>,
    pub counts: Counts<'a>,
    pub table: Table<'a>,
    pub filter: Option<Filter<'a>>,
}

struct Sections<'a, 'c> {
    file: &'a [u8],
    contents: &'c Contents,
}

/// Fails, naming the section, unless it is `right`.
pub fn ensure(right: bool, tag: Tag) -> Result<(), String> {
    right.then_some(()).ok_or_else(|| misfit(tag))
}

pub fn misfit(tag: Tag) -> String {
    damaged(tag, "it does not fit the rest of the index")
}

impl<'a> Sections<'a, '_> {
    fn array<T: Pod>(&self, tag: Tag) -> Result<&'a [T], String> {
        let bytes = &self.file[self.contents.find(tag)?.span()];
        bytemuck::try_cast_slice(bytes).map_err(|_| misfit(tag))
    }

    fn ints(&self, tag: Tag) -> Result<Ints<'a>, String> {
        Ints::parse(self.array(tag)?).ok_or_else(|| misfit(tag))
    }

    /// The record that a section begins with. A later release may add fields after it.
    fn record<T: Pod>(&self, tag: Tag) -> Result<T, String> {
        let bytes = self.array(tag)?.get(..size_of::<T>());
        bytes
            .map(bytemuck::pod_read_unaligned)
            .ok_or_else(|| misfit(tag))
    }
}

impl<'a> View<'a> {
    /// Views a file. This checks sizes only; whatever the arrays hold, reading them is safe.
    pub fn new(file: &'a [u8], contents: &Contents) -> Result<Self, String> {
        let file = Sections { file, contents };
        let graph: GraphFacts = file.record(GRAPH_FACTS)?;
        let facts: IndexFacts = file.record(INDEX_FACTS)?;
        let view = Self {
            graph,
            facts,
            text: Text {
                len: graph.text_len,
                bases: file.array(BASES)?,
                stops: file.array(STOPS)?,
                jump_directory: file.ints(JUMP_DIRECTORY)?,
                jumps: file.ints(JUMPS)?,
            },
            pieces: Pieces {
                text_len: graph.text_len,
                starts: file.ints(PIECE_STARTS)?,
                handles: file.ints(PIECE_HANDLES)?,
                marks: file.array(PIECE_MARKS)?,
                directory: file.ints(PIECE_DIRECTORY)?,
            },
            names: Names {
                first: graph.first_name,
                bytes: file.array(NAMES)?,
                bounds: file.ints(NAME_BOUNDS)?,
            },
            unknown: file.array(UNKNOWN)?,
            links: file.array(LINKS)?,
            paths: file.array(PATHS)?,
            regions: file.array(REGIONS)?,
            lf: Lf {
                nodes: facts.nodes,
                lines: file.array(LINES)?,
                superblocks: file.array(SUPERBLOCKS)?,
                overflow: file.array(OVERFLOW)?,
            },
            samples: Samples {
                period: graph.sample_period,
                entries: file.ints(SAMPLES)?,
                lists: file.ints(SAMPLE_LISTS)?,
            },
            lcp: Lcp::new(
                facts.nodes,
                facts.lcp_floor as u8,
                (file.array(LCP_NIBBLES)?, file.array(LCP_ESCAPES)?),
                file.ints(LCP_DIRECTORY)?,
                file.array(LCP_MINIMA)?,
            )
            .ok_or_else(|| misfit(INDEX_FACTS))?,
            counts: Counts {
                directory: file.ints(COUNT_DIRECTORY)?,
                tokens: file.array(COUNT_TOKENS)?,
            },
            table: Table {
                k: graph.table_k,
                entries: file.ints(TABLE)?,
            },
            filter: Some(Filter {
                k: facts.filter_k,
                words: file.array(FILTER)?,
            })
            .filter(|filter| !filter.words.is_empty()),
        };
        view.check_sizes().map(|()| view)
    }

    fn check_sizes(&self) -> Result<(), String> {
        let (graph, len) = (&self.graph, self.graph.text_len);
        let sane = ORDERS.contains(&(graph.order as usize))
            && (1..=MAX_SAMPLE_PERIOD as u64).contains(&graph.sample_period)
            && len <= text::MAX_LEN
            && graph.bases <= len / 2
            && graph.segments <= self.pieces.handles.len();
        ensure(sane, GRAPH_FACTS)?;
        ensure(self.text.bases.len() as u64 == len.div_ceil(32), BASES)?;
        ensure(
            self.text.stops.len() as u64 == (len + 1).div_ceil(64),
            STOPS,
        )?;
        ensure(
            self.pieces.starts.len() == self.pieces.handles.len() + 1,
            PIECE_STARTS,
        )?;
        ensure(
            [0, graph.segments + 1].contains(&self.names.bounds.len()),
            NAME_BOUNDS,
        )?;
        ensure(self.lf.is_whole(), LINES)?;
        ensure(self.counts.is_whole(self.lf.nodes), COUNT_DIRECTORY)?;
        ensure(self.table.is_whole(), TABLE)?;
        ensure(
            self.filter
                .is_none_or(|filter| (1..=32).contains(&filter.k)),
            FILTER,
        )
    }
}
