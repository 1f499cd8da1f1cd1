//! Checking that the structures of an index agree with each other.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;

use super::file::Index;
use super::range::NodeRange;
use super::repeats::{self, Marker, RepeatMarks, Repeats};
use super::samples::{self, Locator};
use super::view::View;
use super::{anchors, counts, lcp, lf, table};
use crate::bits::{self, Ints};
use crate::container::sections::ensure;
use crate::position::{Node, Site};
use crate::store::reference::trace_chosen;
use crate::{Result, threads};

/// The nodes that one thread checks at a time.
const SHARE: u64 = 1 << 14;

/// The marks of repeats as the nodes give them, and a bit for each site that is in some node.
struct Rebuilt {
    marks: RepeatMarks,
    starts: Vec<AtomicU64>,
}

impl Rebuilt {
    fn new(text_len: u64, short_len: u64) -> Self {
        let none = bits::zeros(text_len);
        Self {
            marks: RepeatMarks::new(&none, short_len),
            starts: none.into_iter().map(AtomicU64::new).collect(),
        }
    }

    /// The marks, with those of the sites at which no walk starts.
    fn into_words(self, text_len: u64) -> Vec<u64> {
        let mut words = self.marks.into_words();
        for (word, i) in words.iter_mut().zip((0..self.starts.len()).cycle()) {
            let in_text = !0 >> (64 * (i as u64 + 1)).saturating_sub(text_len);
            *word |= !self.starts[i].load(Relaxed) & in_text;
        }
        words
    }
}

impl Index {
    /// Checks the structure. Opening has checked the sizes, and the checksums if asked to.
    pub(crate) fn check(&self, threads: usize) -> Result<()> {
        let refuse = |cause| self.error(cause);
        threads::install(threads, || self.view().check().map_err(refuse))?;
        let (graph, paths) = (&self.view().graph, self.paths()?);
        let Some(stored) = &graph.coordinates else {
            return Ok(());
        };
        let traced = trace_chosen(&graph.segments().map_err(refuse)?, &paths, &[])?;
        let mut pairs = stored.sections().into_iter().zip(traced.sections());
        pairs.try_for_each(|(stored, traced)| ensure(stored == traced, stored.0).map_err(refuse))
    }
}

impl View<'_> {
    fn check(&self) -> Result<(), String> {
        self.graph.check()?;
        ensure(self.lcp.minima_agree(), lcp::MINIMA)?;
        ensure(self.lf.edge_count() == self.facts.edges, lf::LINES)?;
        let last = Node(self.lf.nodes - 1);
        let is_sampled = u64::from(self.lf.is_sampled(last));
        let sampled = self.lf.sample_rank(last).wrapping_add(is_sampled);
        ensure(sampled == self.samples.entries.len(), samples::ENTRIES)?;
        let unknown = self.graph.segments()?.unknown_bases();
        let known = 2 * self.graph.facts.bases.saturating_sub(unknown);
        let counted = self.counts.count(self.lf.root());
        ensure(counted == known, counts::DIRECTORY)?;
        let table = table::build(&self.lf, self.table.k, |_| {});
        let same = |table: Ints| table.iter().eq(self.table.entries.iter());
        ensure(Ints::parse(&table).is_some_and(same), table::ENTRIES)?;
        let rebuilt = self
            .repeats
            .map(|marks| Rebuilt::new(self.text.len, marks.short_len));
        let shares = (0..self.lf.nodes.div_ceil(SHARE)).into_par_iter();
        // Shares overlap by a node, since marks follow from pairs of neighbours.
        shares.try_for_each(|share| {
            let end = ((share + 1) * SHARE + 1).min(self.lf.nodes);
            self.check_nodes((share * SHARE).max(1)..end, rebuilt.as_ref())
        })?;
        self.check_shortcuts(rebuilt)
    }

    /// The marks are those that the nodes call for, and the anchors those that the marks give.
    fn check_shortcuts(&self, rebuilt: Option<Rebuilt>) -> Result<(), String> {
        let Some((stored, rebuilt)) = self.repeats.zip(rebuilt) else {
            return ensure(self.anchors.is_none(), anchors::ENTRIES);
        };
        let words = rebuilt.into_words(self.text.len);
        let marks = Repeats::new(&words, stored.short_len);
        ensure(
            (marks.short, marks.long) == (stored.short, stored.long),
            repeats::MARKS,
        )?;
        let Some(stored) = self.anchors else {
            return Ok(());
        };
        let mut rest = stored.entries.bytes();
        anchors::build(&self.text, &marks, |bytes| {
            ensure(
                rest.split_off(..bytes.len()) == Some(bytes),
                anchors::ENTRIES,
            )
        })?;
        ensure(rest.is_empty(), anchors::ENTRIES)
    }

    /// Each node has as many positions as `count` says, and an edge for just those bases that come
    /// before them in the graph.
    fn check_nodes(
        &self,
        nodes: std::ops::Range<u64>,
        rebuilt: Option<&Rebuilt>,
    ) -> Result<(), String> {
        let (mut locator, mut sites) = (Locator::default(), Vec::new());
        let mut marker = rebuilt.map(|rebuilt| (Marker::new(&rebuilt.marks), &rebuilt.starts));
        let nodes = nodes.map(Node);
        let located = locator.locate(&self.lf, &self.samples, nodes.clone());
        for (node, &values) in nodes.zip(located) {
            sites.clear();
            self.samples.append(values, &mut sites);
            let in_text = sites.iter().all(|&site| site.0 < self.text.len);
            ensure(in_text, samples::ENTRIES)?;
            if let Some((marker, starts)) = &mut marker {
                marker.node(self.lcp.get(node.0), sites.iter().copied());
                for Site(site) in &sites {
                    starts[(site / 64) as usize].fetch_or(1 << (site % 64), Relaxed);
                }
            }
            let count = match sites.len() {
                1 => 1,
                _ => self.positions(&sites).len() as u64,
            };
            let counted = self.counts.count(NodeRange::new(node, node + 1));
            ensure(counted == count, counts::TOKENS)?;
            let mut before = [false; 4];
            for (_, base) in sites.iter().flat_map(|&site| self.text.predecessors(site)) {
                before[usize::from(base)] = true;
            }
            let edges = [0, 1, 2, 3].map(|base| self.lf.step_narrow(node, node, base).0.found);
            ensure(before == edges, lf::LINES)?;
        }
        marker.iter_mut().for_each(|(marker, _)| marker.flush());
        Ok(())
    }
}
