//! Locating a group of matches side by side, so that their cache misses overlap.

use std::ops::Range;

use super::limits::{dedup_from, spread};
use super::matches::{Match, Occurrences};
use super::occurrences::SiteFinder;
use super::strands::Query;
use crate::index::samples::NodeValues;
use crate::position::{Node, Site};
use crate::store::text::Located;

/// Up to this count, the listed positions are chosen from all of them, and so do not depend on the
/// index's order. Past it, they are chosen from evenly spread nodes, which costs no more than listing them.
const LOCATE_ALL: u64 = 500;

/// The positions of a group of matches.
#[derive(Default)]
pub struct Positions {
    /// Those of each match in order, each with a site from which the text spells the match.
    pub list: Vec<Located>,
    /// Where each match's entries of the list start, and where the last one's end.
    pub bounds: Vec<usize>,
    finder: SiteFinder,
    nodes: Vec<Node>,
    values: Vec<NodeValues>,
    /// The group's sites, some more than once.
    sites: Vec<Site>,
}

/// Whether `wanted` positions of `found` are chosen without locating them all.
#[inline(always)]
fn skips_nodes(query: Query, found: &Match, wanted: u64) -> bool {
    found.count > LOCATE_ALL.max(wanted) && found.len() < query.view.reach()
}

/// The nodes that must all be located for `wanted` positions of `found`.
#[inline(always)]
pub fn nodes_to_locate(query: Query, found: &Match, wanted: u64) -> Range<u64> {
    match found.occurs {
        Occurrences::Nodes(nodes) if wanted > 0 && !skips_nodes(query, found, wanted) => {
            nodes.ranks()
        }
        _ => 0..0,
    }
}

/// Moves at most `wanted` distinct positions of `all` to its front, in order and evenly spread, and
/// returns their number.
#[inline(always)]
fn choose(all: &mut [Located], wanted: u64) -> usize {
    all.sort_unstable_by_key(|it| (it.position, it.site));
    let mut distinct = all.len().min(1);
    for i in 1..all.len() {
        all[distinct] = all[i];
        distinct += usize::from(all[i].position != all[distinct - 1].position);
    }
    if distinct as u64 <= wanted {
        return distinct;
    }
    for (place, chosen) in spread(distinct as u64, wanted).enumerate() {
        all[place] = all[chosen as usize];
    }
    wanted as usize
}

impl Positions {
    /// The entries of the list that belong to the match with this rank in the group.
    #[inline(always)]
    pub fn of(&self, rank: usize) -> Range<usize> {
        self.bounds[rank]..self.bounds[rank + 1]
    }

    /// Finds as many positions of each match as are `wanted`, evenly spread. `match_sites` are the sites that
    /// the matches refer to.
    #[inline(always)]
    pub fn find(
        &mut self,
        query: Query,
        group: &[Match],
        match_sites: &[Site],
        wanted: impl Fn(usize) -> u64,
    ) {
        self.find_sites(query, group, match_sites, &wanted);
        self.list.clear();
        query.view.graph.locate_all(&self.sites, &mut self.list);
        // The chosen entries are read from `start` on, and moved up to follow those that are `written`.
        let (mut start, mut written) = (0, 0);
        for (rank, end) in self.bounds[1..].iter_mut().enumerate() {
            let mut len = *end - start;
            if len > 1 || written < start {
                len = choose(&mut self.list[start..*end], wanted(rank));
                self.list.copy_within(start..start + len, written);
            }
            (start, written) = (*end, written + len);
            *end = written;
        }
        self.list.truncate(written);
    }

    #[inline(always)]
    fn find_sites(
        &mut self,
        query: Query,
        group: &[Match],
        match_sites: &[Site],
        wanted: impl Fn(usize) -> u64,
    ) {
        let view = query.view;
        for (rank, found) in group.iter().enumerate() {
            // Most matches have a site, and even an empty `extend` takes time.
            if let Occurrences::Nodes(_) = found.occurs {
                (self.nodes).extend(nodes_to_locate(query, found, wanted(rank)).map(Node));
            }
        }
        let nodes = self.nodes.drain(..);
        let values = self.finder.locator.locate(&view.lf, &view.samples, nodes);
        values.clone_into(&mut self.values);
        self.sites.clear();
        self.bounds.clear();
        self.bounds.push(0);
        let mut next = 0;
        for (rank, found) in group.iter().enumerate() {
            let first = self.sites.len();
            match found.occurs {
                _ if wanted(rank) == 0 => {}
                Occurrences::Site(site) => self.sites.push(site),
                _ if skips_nodes(query, found, wanted(rank)) => {
                    self.sample(query, found, wanted(rank));
                }
                Occurrences::Nodes(nodes) => {
                    for &values in &self.values[next..][..nodes.len() as usize] {
                        view.samples.append(values, &mut self.sites);
                    }
                    next += nodes.len() as usize;
                    // In a repeat many nodes have the same values.
                    if nodes.len() > 1 {
                        dedup_from(&mut self.sites, first);
                    }
                }
                Occurrences::Sites { first, end } => self.sites.extend(&match_sites[first..end]),
                Occurrences::Unknown | Occurrences::Stretches(_) => {
                    self.sites.extend(self.finder.find(query, found.span()));
                }
            }
            self.bounds.push(self.sites.len());
        }
    }

    /// Collects sites of `found` from evenly spread nodes and values, until they stand for the
    /// `wanted` number of positions.
    #[inline(never)]
    fn sample(&mut self, query: Query, found: &Match, wanted: u64) {
        let (view, first) = (query.view, self.sites.len());
        let nodes = match found.occurs {
            Occurrences::Nodes(nodes) => Some(nodes),
            _ => query.nodes(found.span()),
        };
        let Some(nodes) = nodes else { return };
        let mut sample_size = wanted;
        loop {
            let node_count = sample_size.min(nodes.len());
            let of_each = sample_size.div_ceil(node_count);
            let mut has_all = node_count == nodes.len();
            let chosen = spread(nodes.len(), node_count).map(|i| nodes.start + i);
            self.sites.truncate(first);
            for &values in self.finder.locator.locate(&view.lf, &view.samples, chosen) {
                let len = view.samples.len(values);
                has_all &= len <= of_each;
                (self.sites).extend(spread(len, of_each).map(|i| view.samples.nth(values, i)));
            }
            if has_all || view.positions(&self.sites[first..]).len() as u64 >= wanted {
                return;
            }
            sample_size = sample_size.saturating_mul(2);
        }
    }
}
