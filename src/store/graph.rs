//! The parts of a stored graph, joined.

use super::facts::{GRAPH_FACTS, GraphFacts, REGIONS, Region};
use super::names::{self, StoredNames};
use super::packed;
use super::text::{self, Pieces, Text, pieces};
use crate::dna::Packed;
use crate::graph::Graph;
use crate::io::container::Tag;
use crate::io::sections::{SectionReader, ensure, misfit};
use crate::position::Handle;

pub const UNKNOWN: Tag = Tag::new("graph.unknown");
pub const LINKS: Tag = Tag::new("graph.links");
pub const PATHS: Tag = Tag::new("graph.paths");

/// A graph in a mapped index file. An error of its methods names the damaged section.
#[derive(Clone, Copy)]
pub struct StoredGraph<'a> {
    pub facts: GraphFacts,
    pub text: Text<'a>,
    pub pieces: Pieces<'a>,
    pub names: StoredNames<'a>,
    pub unknown: &'a [[u64; 2]],
    pub links: &'a [u8],
    pub paths: &'a [u8],
    pub regions: &'a [Region],
}

impl<'a> StoredGraph<'a> {
    pub fn open(file: &SectionReader<'a, '_>) -> Result<Self, String> {
        let facts: GraphFacts = file.record(GRAPH_FACTS)?;
        let pieces = Pieces::open(file, facts.text_len)?;
        let sane = facts.text_len <= text::MAX_LEN
            && facts.bases <= facts.text_len / 2
            && facts.segments <= pieces.handles.len();
        ensure(sane, GRAPH_FACTS)?;
        Ok(Self {
            facts,
            text: Text::open(file, facts.text_len)?,
            pieces,
            names: StoredNames::open(file, facts.first_name, facts.segments)?,
            unknown: file.array(UNKNOWN)?,
            links: file.array(LINKS)?,
            paths: file.array(PATHS)?,
            regions: file.array(REGIONS)?,
        })
    }

    /// The graph as it was loaded, with its paths.
    pub fn unpack_with_paths(&self) -> Result<Graph, String> {
        let graph = self.unpack()?;
        let paths = packed::decode_paths(self.paths, graph.segment_count());
        Ok(Graph {
            paths: paths.ok_or_else(|| misfit(PATHS))?,
            ..graph
        })
    }

    /// The graph's segments and links.
    pub fn unpack(&self) -> Result<Graph, String> {
        let segments = self.facts.segments as usize;
        let mut piece_of = vec![u32::MAX; segments];
        for piece in 0..self.facts.segments {
            let slot = piece_of.get_mut(Handle(self.pieces.handles.get(piece) as u32).segment());
            *slot
                .filter(|slot| **slot == u32::MAX)
                .ok_or_else(|| misfit(pieces::HANDLES))? = piece as u32;
            let span = self.pieces.span(piece);
            ensure(
                !span.is_empty() && span.end <= self.facts.bases,
                pieces::STARTS,
            )?;
        }
        let (mut bases, mut bounds) = (Packed::with_capacity(self.facts.bases), vec![0]);
        for piece in piece_of.into_iter().map(u64::from) {
            let reverse = Handle(self.pieces.handles.get(piece) as u32).is_reverse();
            bases.extend(self.text.bases, self.pieces.span(piece), reverse);
            bounds.push(bases.len());
        }
        let edges = self.unknown.as_flattened();
        ensure(
            edges.is_sorted() && edges.last() <= Some(&bases.len()),
            UNKNOWN,
        )?;
        Ok(Graph {
            names: self
                .names
                .to_owned(self.facts.segments)
                .ok_or_else(|| misfit(names::BOUNDS))?,
            bases,
            bounds,
            unknown: self
                .unknown
                .iter()
                .map(|&[start, end]| start..end)
                .collect(),
            links: packed::decode_links(self.links, segments).ok_or_else(|| misfit(LINKS))?,
            paths: Default::default(),
        })
    }
}
