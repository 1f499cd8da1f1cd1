//! Reseeding a [`Candidate`] of a seed with one position.
//!
//! There every interval of a reseed matches twice too. So a *sweep* is the plain loop, with "matches
//! twice" in place of "matches". That needs almost no counting: the graph is maximally pruned, so a
//! pattern with one site has one node, and a pattern with several nodes is a repeat.

use super::candidates::Candidate;
use crate::cpu::{self, BURST};
use crate::index::lf::{Lf, share_a_line};
use crate::index::table::Lookup;
use crate::index::{NodeRange, View};
use crate::seed::matches::{Match, Matches, Occurrences};
use crate::seed::strands::Query;

/// The candidates that are gone through side by side, so that their cache misses overlap.
const IN_FLIGHT: usize = 128;

/// The way through one candidate, from right to left.
#[derive(Clone, Copy)]
struct Sweep {
    candidate: Candidate,
    /// The longest repeat from `at` ends at `end`, and has these nodes.
    at: u64,
    end: u64,
    nodes: NodeRange,
}

/// A sweep whose repeat has this single node with one more base before it.
type AtOneNode = (Sweep, NodeRange);

/// Reusable memory for sweeps.
#[derive(Default)]
pub struct Sweeps {
    /// Those that wait for the table, and for an LF step.
    starting: Vec<Candidate>,
    stepping: Vec<Sweep>,
    /// Those that wait for a count: for its directory, and then for its tokens.
    at_one_node: Vec<AtOneNode>,
    counting: Vec<AtOneNode>,
}

impl Sweeps {
    /// Adds the reseeds of `candidates` to `matches`. What is left of a candidate once a repeat is as long as
    /// the index reaches goes to `unfinished`.
    pub fn reseed(
        &mut self,
        query: Query,
        mut candidates: &[Candidate],
        matches: &mut Matches,
        unfinished: &mut Vec<Match>,
    ) {
        loop {
            let busy = self.stepping.len() + self.at_one_node.len() + self.counting.len();
            let (admitted, rest) = candidates.split_at(candidates.len().min(IN_FLIGHT - busy));
            if busy == 0 && admitted.is_empty() {
                return;
            }
            self.starting.extend(admitted);
            candidates = rest;
            self.prefetch(query);
            let waited = self.at_one_node.len();
            self.step(query, matches, unfinished);
            let prefetched = self.stepping.len() / BURST * BURST;
            self.count(query, matches);
            self.counting.extend(self.at_one_node.drain(..waited));
            let begun = self
                .starting
                .drain(..)
                .map(|candidate| Sweep::new(query, candidate));
            self.stepping.extend(begun);
            prefetch_steps(&query.view.lf, &self.stepping[prefetched..]);
        }
    }

    fn prefetch(&self, query: Query) {
        let view = query.view;
        cpu::run!(query.cpu, || {
            for (_, node) in &self.counting {
                view.counts.prefetch_tokens(node.start);
                view.lcp.prefetch_escape(node.start);
            }
            for &candidate in &self.starting {
                view.table.entries.prefetch(table_slot(query, candidate));
            }
        });
    }

    /// Takes each stepping sweep one base on.
    fn step(&mut self, query: Query, matches: &mut Matches, unfinished: &mut Vec<Match>) {
        let (lf, reach, mut i) = (&query.view.lf, query.view.reach(), 0);

        cpu::run!(query.cpu, || lf.specialized(
            #[inline(always)]
            |lf| while let Some(sweep) = self.stepping.get_mut(i) {
                let base = query.strands.base(sweep.at.saturating_sub(1));
                let (first, last) = (sweep.nodes.start, sweep.nodes.end - 1);
                let step = match share_a_line(first, last) {
                    true => lf.step_narrow(first, last, base).0,
                    false => lf.step_wide(first, last, base),
                };
                match step.found.then(|| lf.range(step.first, step.last)) {
                    Some(longer) if sweep.at > sweep.candidate.start => {
                        if sweep.end - sweep.at + 1 >= reach {
                            unfinished.push(sweep.rest());
                        } else if longer.len() == 1 && sweep.at <= sweep.candidate.repeated_from {
                            query.view.counts.prefetch_directory(longer.start);
                            query.view.lcp.prefetch(longer.start);
                            self.at_one_node.push((*sweep, longer));
                        } else {
                            (sweep.at, sweep.nodes, i) = (sweep.at - 1, longer, i + 1);
                            if i.is_multiple_of(BURST) {
                                prefetch_steps(lf, &self.stepping[i - BURST..i]);
                            }
                            continue;
                        }
                    }
                    _ => sweep.report(query, matches),
                }
                self.stepping.swap_remove(i);
            }
        ));
    }

    /// Sends on the sweeps whose counts have loaded. Where a node has one position, a repeat has ended,
    /// and the sweep goes on with the node's parent.
    fn count(&mut self, query: Query, matches: &mut Matches) {
        let view: &View = query.view;
        cpu::run!(
            query.cpu,
            || for (mut sweep, mut nodes) in self.counting.drain(..) {
                if view.counts.count(nodes) <= 1 {
                    sweep.report(query, matches);
                    let depth;
                    (nodes, depth) = view.parent(nodes);
                    sweep.end = (sweep.at - 1 + depth).min(sweep.end - 1);
                }
                (sweep.at, sweep.nodes) = (sweep.at - 1, nodes);
                self.stepping.push(sweep);
            }
        );
    }
}

#[inline(always)]
fn prefetch_steps(lf: &Lf, sweeps: &[Sweep]) {
    for sweep in sweeps {
        lf.prefetch(sweep.nodes.start);
        lf.prefetch(sweep.nodes.end - 1);
    }
}

/// The table's slot for the last bases of `candidate`.
#[inline(always)]
fn table_slot(query: Query, candidate: Candidate) -> u64 {
    let table = &query.view.table;
    table.slot(query.strands.word_at(candidate.end - table.k))
}

impl Sweep {
    #[inline(always)]
    fn new(query: Query, candidate: Candidate) -> Self {
        let (view, end) = (query.view, candidate.end);
        let (at, nodes) = match view.table.get(table_slot(query, candidate), view.lf.nodes) {
            Lookup::Found(nodes) if nodes.len() > 1 => (end - view.table.k, nodes),
            _ => (end, view.lf.root()),
        };
        Self {
            candidate,
            at,
            end,
            nodes,
        }
    }

    #[inline(always)]
    fn report(&self, query: Query, matches: &mut Matches) {
        if self.end - self.at >= query.min_length {
            matches.push_nodes(self.candidate.read, self.at..self.end, self.nodes);
        }
    }

    /// What has yet to be reseeded, as if it were a seed with one position.
    fn rest(&self) -> Match {
        Match {
            read: self.candidate.read,
            start: self.candidate.start,
            end: self.end,
            occurs: Occurrences::Nodes(self.nodes),
            count: 1,
            reseed: false,
        }
    }
}
