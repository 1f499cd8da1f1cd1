//! Checking that the structures of an index agree with each other.

use rayon::prelude::*;

use super::file::Index;
use super::range::NodeRange;
use super::samples::{self, Locator};
use super::view::View;
use super::{counts, lcp, lf, table};
use crate::bits::Ints;
use crate::io::sections::ensure;
use crate::position::Node;
use crate::store::reference::trace_chosen;
use crate::{Result, threads};

/// The nodes that one thread checks at a time.
const SHARE: u64 = 1 << 14;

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
        (0..self.lf.nodes.div_ceil(SHARE))
            .into_par_iter()
            .try_for_each(|share| {
                self.check_nodes((share * SHARE).max(1)..((share + 1) * SHARE).min(self.lf.nodes))
            })
    }

    /// Each node has as many positions as `count` says, and an edge for just those bases that come
    /// before them in the graph.
    fn check_nodes(&self, nodes: std::ops::Range<u64>) -> Result<(), String> {
        let (mut locator, mut sites) = (Locator::default(), Vec::new());
        let nodes = nodes.map(Node);
        let located = locator.locate(&self.lf, &self.samples, nodes.clone());
        for (node, &values) in nodes.zip(located) {
            sites.clear();
            self.samples.append(values, &mut sites);
            let in_text = sites.iter().all(|&site| site.0 < self.text.len);
            ensure(in_text, samples::ENTRIES)?;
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
        Ok(())
    }
}
