//! Checking that the structures of an index agree with each other.

use rayon::prelude::*;

use super::samples::Locator;
use super::sections::{self as tags, ensure};
use super::{Index, NodeRange, View, table};
use crate::store::text::{BLOCK, Jump, JumpBlock};
use crate::{Result, dna, threads};

/// The nodes that one thread checks at a time.
const SHARE: u64 = 1 << 14;

impl Index {
    /// Checks the structure. Opening has checked the sizes, and the checksums if asked to.
    pub(crate) fn check(&self, threads: usize) -> Result<()> {
        self.input_graph()?;
        let view = self.view();
        threads::install(threads, || view.check().map_err(|cause| self.error(cause)))
    }
}

impl View<'_> {
    fn check(&self) -> Result<(), String> {
        self.check_text()?;
        ensure(self.lcp.minima_agree(), tags::LCP_MINIMA)?;
        let edges = self.lf.lines.iter().map(|line| line.edge_count());
        ensure(edges.sum::<u64>() == self.facts.edges, tags::LINES)?;
        let last = self.lf.nodes - 1;
        let sampled = self
            .lf
            .sample_rank(last)
            .wrapping_add(self.lf.is_sampled(last).into());
        ensure(sampled == self.samples.entries.len(), tags::SAMPLES)?;
        let unknown: u64 = self.unknown.iter().map(|[start, end]| end - start).sum();
        let known = 2 * self.graph.bases.saturating_sub(unknown);
        ensure(
            self.counts.count(self.lf.root()) == known,
            tags::COUNT_DIRECTORY,
        )?;
        let table = table::build(&self.lf, self.table.k, |_| {});
        let table = crate::bits::Ints::parse(&table);
        ensure(
            table.is_some_and(|table| table.iter().eq(self.table.entries.iter())),
            tags::TABLE,
        )?;
        (0..self.lf.nodes.div_ceil(SHARE))
            .into_par_iter()
            .try_for_each(|share| {
                self.check_nodes((share * SHARE).max(1)..((share + 1) * SHARE).min(self.lf.nodes))
            })
    }

    /// The strands mirror each other, jumps lead to the bases that they name, and the piece
    /// directory points at the right pieces.
    fn check_text(&self) -> Result<(), String> {
        let (text, pieces) = (&self.text, &self.pieces);
        let mirrored = |word: u64| {
            let mirror = dna::window(text.bases, text.len - 32 * (word + 1));
            text.bases[word as usize] == dna::reverse_complement(mirror)
        };
        ensure((0..text.len / 32).all(mirrored), tags::BASES)?;
        let describes = |block| {
            let places = text.jumps_of_block(block);
            let jumps = places.clone().map(|place| Jump(text.jumps.get(place)));
            places.start <= places.end
                && JumpBlock::new(places.start, jumps).0 == text.jump_directory.get(block)
        };
        ensure(
            (0..text.len.div_ceil(BLOCK)).all(describes),
            tags::JUMP_DIRECTORY,
        )?;
        let leads_right =
            |jump: Jump| jump.target() < text.len && text.base(jump.target()) == jump.base();
        ensure(text.jumps.iter().map(Jump).all(leads_right), tags::JUMPS)?;
        let ends_right = pieces.starts.get(pieces.handles.len()) == text.len / 2;
        ensure(
            pieces.starts.iter().is_sorted() && ends_right,
            tags::PIECE_STARTS,
        )?;
        let holds = |site| pieces.span(pieces.piece_at(site)).contains(&site);
        ensure(
            (0..text.len / 2).into_par_iter().all(holds),
            tags::PIECE_DIRECTORY,
        )
    }

    /// Each node has as many positions as `count` says, and an edge for just those bases that come
    /// before them in the graph.
    fn check_nodes(&self, nodes: std::ops::Range<u64>) -> Result<(), String> {
        let (mut locator, mut sites) = (Locator::default(), Vec::new());
        for (node, &values) in nodes
            .clone()
            .zip(locator.locate(&self.lf, &self.samples, nodes))
        {
            sites.clear();
            self.samples.append(values, &mut sites);
            ensure(
                sites.iter().all(|&site| site < self.text.len),
                tags::SAMPLES,
            )?;
            let count = if sites.len() == 1 {
                1
            } else {
                self.positions(&sites).len() as u64
            };
            ensure(
                self.counts.count(NodeRange::new(node, node + 1)) == count,
                tags::COUNT_TOKENS,
            )?;
            let mut before = [false; 4];
            for (_, base) in sites.iter().flat_map(|&site| self.text.predecessors(site)) {
                before[usize::from(base)] = true;
            }
            ensure(
                before == [0, 1, 2, 3].map(|base| self.lf.step_narrow(node, node, base).0.found),
                tags::LINES,
            )?;
        }
        Ok(())
    }
}
