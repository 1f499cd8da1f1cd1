//! Going through the positions of one pattern in the graph, no further than the caller needs.

use std::ops::{ControlFlow, Range};

use rustc_hash::FxHashSet;

use super::follow::Follower;
use crate::cpu;
use crate::index::NodeRange;
use crate::position::{Position, Site};
use crate::seed::matches::Occurrences;
use crate::seed::occurrences::SiteFinder;
use crate::seed::strands::Query;
use crate::store::text::Located;

/// The nodes that are located first. Their number doubles each time, up to the most.
const FIRST_NODES: u64 = 32;
const MOST_NODES: u64 = 1024;
/// The sites that are turned into positions at a time.
const LOCATED: usize = 128;

/// Whether a pattern of `len` bases with so many `positions` is worth following with shortcuts.
#[inline(always)]
pub fn needs_shortcuts(len: u64, positions: u64) -> bool {
    len > 256 && positions > 32
}

/// The first bases of a pattern, and where the graph spells them.
pub struct LocatedPrefix<'m> {
    pub span: Range<u64>,
    pub occurs: Occurrences,
    /// The sites that `occurs` may refer to.
    pub match_sites: &'m [Site],
}

impl LocatedPrefix<'_> {
    /// Searches the index for `span` of the strands. `None` if the graph does not spell it.
    pub fn search(query: Query, span: Range<u64>) -> Option<Self> {
        let (mut occurs, match_sites) = (Occurrences::Unknown, &[]);
        if span.end - span.start <= query.view.reach() {
            occurs = Occurrences::Nodes(cpu::run!(query.cpu, || query.nodes(span.clone()))?);
        }
        Some(Self {
            span,
            occurs,
            match_sites,
        })
    }

    /// Whether it is known to have no more than `most` nodes or sites.
    pub fn has_at_most(&self, most: u64) -> bool {
        match self.occurs {
            Occurrences::Nodes(nodes) => nodes.len() <= most,
            Occurrences::Sites { first, end } => (end - first) as u64 <= most,
            Occurrences::Site(_) => true,
            Occurrences::Unknown | Occurrences::Stretches(_) => false,
        }
    }
}

/// Reusable memory for going through positions.
#[derive(Default)]
pub struct PositionVisitor {
    finder: SiteFinder,
    positions: Vec<Located>,
    /// Several nodes may have one site, and several sites one position.
    seen: FxHashSet<Position>,
}

impl PositionVisitor {
    /// Gives each position of `prefix` to `visit`, once, until that breaks. `visit` is to follow a
    /// pattern of `pattern_len` bases from there, and the `follower` is made ready for it.
    #[inline(always)]
    pub fn try_each<'a>(
        &mut self,
        query: Query,
        prefix: LocatedPrefix,
        pattern_len: u64,
        follower: &mut Follower<'a>,
        mut visit: impl FnMut(&mut Follower<'a>, Position) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        // Clearing takes time in proportion to the room, so a large repeat gives that back.
        self.seen.clear();
        self.seen.shrink_to(MOST_NODES as usize);
        self.finder.sites.clear();
        let mut nodes = NodeRange::EMPTY;
        match prefix.occurs {
            Occurrences::Nodes(all) => nodes = all,
            Occurrences::Site(site) => self.finder.sites.push(site),
            Occurrences::Sites { first, end } => {
                self.finder.sites.extend(&prefix.match_sites[first..end])
            }
            Occurrences::Unknown | Occurrences::Stretches(_) => {
                self.finder.find(query, prefix.span);
            }
        }
        let mut batch = FIRST_NODES;
        let outcome = 'all: loop {
            if nodes.len() > 0 {
                let rest = nodes.start + batch.min(nodes.len());
                self.finder.locate(query, NodeRange::new(nodes.start, rest));
                (nodes.start, batch) = (rest, MOST_NODES.min(2 * batch));
            }
            let sites = &mut self.finder.sites;
            let count = (self.seen.len() + sites.len()) as u64;
            if needs_shortcuts(pattern_len, count) {
                // The text keeps the paths contiguous, so this is the order that shortcuts need.
                sites.sort_unstable();
                follower.use_shortcuts(true);
            }
            for sites in sites.chunks(LOCATED) {
                self.positions.clear();
                query.view.graph.locate_all(sites, &mut self.positions);
                for (rank, &Located { position, .. }) in self.positions.iter().enumerate() {
                    if sites.len() > 1 {
                        follower.prefetch_ahead(&self.positions, rank);
                    }
                    if self.seen.insert(position) && visit(follower, position).is_break() {
                        break 'all ControlFlow::Break(());
                    }
                }
            }
            if nodes.len() == 0 {
                break ControlFlow::Continue(());
            }
        };
        follower.use_shortcuts(false);
        outcome
    }
}
