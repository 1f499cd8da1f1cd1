//! The parts of a stored graph, joined.

use std::sync::OnceLock;

use super::facts::{GRAPH_FACTS, GraphFacts, REGIONS, Region};
use super::format_1::sections::OldSections;
use super::haplotypes::{self, Haplotypes, Kept};
use super::links::{self, LinkArrays, Links};
use super::names::{self, StoredNames};
use super::packed;
use super::reference::Coordinates;
use super::segments::{SegmentArrays, Segments};
use super::text::{self, Located, Pieces, Text};
use super::tiling;
use crate::bits::Ints;
use crate::container::Tag;
use crate::container::sections::{SectionReader, ensure, misfit};
use crate::graph::Paths;
use crate::graph::tiling::Tiling;
use crate::monotone::Bytes;
use crate::position::{Position, Site};

/// Empty. It is there if the segments are the nodes of a GBZ, by request.
pub const NODE_IDS: Tag = Tag::new("graph.node_ids");

/// A graph in a mapped index file. An error of its methods names the damaged section.
#[derive(Clone)]
pub struct StoredGraph<'a> {
    pub facts: GraphFacts,
    pub text: Text<'a>,
    pub pieces: Pieces<'a>,
    /// It is there if the input's links overlap.
    pub tiling: Option<Tiling<'a>>,
    pub names: StoredNames<'a>,
    pub regions: &'a [Region],
    /// Those of the declared reference, if the file has them.
    pub coordinates: Option<Coordinates<'a>>,
    pub has_node_ids: bool,
    /// Format 1 has none.
    pub haplotypes: Option<Haplotypes<'a>>,
    labels: &'a [u8],
    /// These three are made from `old` when they are first used, unless the file has them.
    segments: OnceLock<Result<SegmentArrays, String>>,
    links: OnceLock<Result<LinkArrays, String>>,
    name_table: OnceLock<Bytes>,
    old: OldSections<'a>,
}

impl<'a> StoredGraph<'a> {
    pub fn open(file: &SectionReader<'a, '_>) -> Result<Self, String> {
        let facts: GraphFacts = file.record(GRAPH_FACTS)?;
        let tiling = tiling::open(file, facts.segments)?;
        let pieces = Pieces::open(file, facts.text_len)?;
        let named = tiling.map_or(facts.segments, |it| it.segment_count() as u64);
        let sane = facts.text_len <= text::MAX_LEN
            && facts.bases <= facts.text_len / 2
            && facts.segments <= pieces.handles.len().min(facts.bases);
        ensure(sane, GRAPH_FACTS)?;
        let mut graph = Self {
            facts,
            text: Text::open(file, facts.text_len)?,
            pieces,
            tiling,
            names: StoredNames::open(file, facts.first_name, named)?,
            regions: file.array(REGIONS)?,
            coordinates: Coordinates::open(file)?,
            has_node_ids: file.has(NODE_IDS),
            haplotypes: None,
            labels: &[],
            segments: OnceLock::new(),
            links: OnceLock::new(),
            name_table: OnceLock::new(),
            old: OldSections::default(),
        };
        if file.contents.version == 1 {
            graph.old = OldSections::open(file)?;
        } else {
            graph.labels = file.array(haplotypes::LABELS)?;
            graph.haplotypes = Some(Haplotypes::open(file, facts.segments)?);
            graph.segments = Ok(SegmentArrays::open(file, facts.segments)?).into();
            graph.links = Ok(LinkArrays::open(file)?).into();
            graph.name_table = file
                .ints(names::TABLE)
                .and(file.shared(names::TABLE))?
                .into();
        }
        Ok(graph)
    }

    /// The position of the input that `site` stands for.
    #[inline(always)]
    pub fn position(&self, site: Site) -> Position {
        let on_tile = self.pieces.position(site);
        (self.tiling.as_ref()).map_or(on_tile, |tiling| tiling.untile(on_tile))
    }

    /// Appends that of each of `sites`.
    #[inline(always)]
    pub fn locate_all(&self, sites: &[Site], located: &mut Vec<Located>) {
        let first = located.len();
        self.pieces.locate_all(sites, located);
        if let Some(tiling) = &self.tiling {
            for it in &mut located[first..] {
                (it.position, it.segment_len) = (tiling.untile(it.position), 0);
            }
        }
    }

    /// The number of the input's segments.
    pub fn input_segments(&self) -> u64 {
        (self.tiling.as_ref()).map_or(self.facts.segments, |it| it.segment_count() as u64)
    }

    /// The number of the input's links that were kept.
    pub fn input_links(&self) -> u64 {
        (self.tiling.as_ref()).map_or(self.facts.links, |it| it.links().count() as u64)
    }

    /// Which paths it has, unless it is of format 1.
    pub fn kept(&self) -> Option<Kept> {
        self.haplotypes.as_ref().map(Haplotypes::kept)
    }

    pub fn segments(&self) -> Result<Segments<'_>, String> {
        let arrays =
            (self.segments).get_or_init(|| self.old.segments(&self.pieces, self.facts.segments));
        Ok(arrays
            .as_ref()?
            .view(self.text, self.pieces, self.tiling.as_ref()))
    }

    pub fn links(&self) -> Result<Links<'_>, String> {
        let segments = self.segments()?;
        let arrays = self.links.get_or_init(|| self.old.links(&segments));
        Ok(arrays.as_ref()?.view(segments))
    }

    /// The paths. An error in their steps, which are read later, names `file`.
    pub fn paths(&self, file: &str) -> Result<Paths, String> {
        let segments = self.facts.segments as usize;
        let Some(stored) = &self.haplotypes else {
            return self.old.paths(segments);
        };
        packed::decode_paths(self.labels, segments, stored.walks(file))
            .ok_or_else(|| misfit(haplotypes::LABELS))
    }

    /// The segment called `name`.
    pub fn segment(&self, name: &[u8]) -> Option<usize> {
        let table = self.name_table.get_or_init(|| self.names.table().into());
        self.names
            .find(name, self.input_segments(), Ints::parse(table)?)
    }

    /// The segments and links, once they and the names are known to be whole. Whoever goes through
    /// the links must then [check their number](Self::check_link_count).
    pub fn checked_links(&self) -> Result<Links<'_>, String> {
        self.names.check(self.input_segments())?;
        self.segments()?.check(self.facts.bases)?;
        let links = self.links()?;
        links.check()?;
        (self.tiling.as_ref()).map_or(Ok(()), |it| tiling::check(it, &links))?;
        Ok(links)
    }

    pub fn check_link_count(&self, count: u64) -> Result<(), String> {
        ensure(count == self.input_links(), links::TARGETS)
    }

    /// Checks that the parts agree with each other.
    pub fn check(&self) -> Result<(), String> {
        self.text.check()?;
        self.pieces.check()?;
        let links = self.checked_links()?.iter().count() as u64;
        ensure(links == self.facts.links, links::TARGETS)?;
        self.haplotypes.as_ref().map_or(Ok(()), Haplotypes::check)?;
        let is_right = |table: &Bytes| *table == self.names.table();
        ensure(self.name_table.get().is_none_or(is_right), names::TABLE)
    }
}
