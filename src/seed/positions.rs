//! Locating a group of matches side by side, so that their cache misses overlap.

use std::ops::Range;

use super::filters::spread;
use super::matches::{Match, Occurrences};
use super::occurrences::SiteFinder;
use super::strands::Query;
use crate::index::samples::NodeValues;
use crate::position::{Node, Position, Site};

/// Up to this count, the listed positions are chosen from all of them, and so do not depend on the
/// order. Past it, they are chosen from evenly spread nodes, which costs no more than listing them.
const LOCATE_ALL: u64 = 500;

/// The positions of a group of matches.
#[derive(Default)]
pub struct Positions {
    /// Those of each match in order, each with a site from which the text spells the match.
    pub list: Vec<(Position, Site)>,
    /// Where each match's begin in the list, and where the last one's end.
    bounds: Vec<usize>,
    finder: SiteFinder,
    nodes: Vec<Node>,
    values: Vec<NodeValues>,
    /// The group's sites, some more than once, with their positions and where each match's end.
    sites: Vec<Site>,
    of_sites: Vec<Position>,
    site_ends: Vec<usize>,
    sorting: Vec<(Position, Site)>,
}

/// Whether `wanted` positions of `found` are chosen without locating them all.
#[inline(always)]
fn is_sampled(query: Query, found: &Match, wanted: u64) -> bool {
    found.count > LOCATE_ALL.max(wanted) && found.len() < query.view.reach()
}

/// The nodes that must all be located for `wanted` positions of `found`.
#[inline(always)]
pub fn nodes_to_locate(query: Query, found: &Match, wanted: u64) -> Range<u64> {
    match found.occurs {
        Occurrences::Nodes(nodes) if wanted > 0 && !is_sampled(query, found, wanted) => {
            nodes.ranks()
        }
        _ => 0..0,
    }
}

impl Positions {
    /// The entries of the list that belong to the match with this rank in the group.
    #[inline(always)]
    pub fn of(&self, rank: usize) -> Range<usize> {
        self.bounds[rank]..self.bounds[rank + 1]
    }

    /// Finds as many positions of each match as are `wanted`, evenly spread. `kept` are the sites that
    /// the matches refer to.
    #[inline(always)]
    pub fn find(
        &mut self,
        query: Query,
        group: &[Match],
        kept: &[Site],
        wanted: impl Fn(usize) -> u64,
    ) {
        self.find_sites(query, group, kept, &wanted);
        self.of_sites.clear();
        (query.view.pieces).append_positions(&self.sites, &mut self.of_sites);
        self.list.clear();
        self.bounds.clear();
        self.bounds.push(0);
        let mut start = 0;
        for (rank, &end) in self.site_ends.iter().enumerate() {
            let located = |i: usize| (self.of_sites[i], self.sites[i]);
            if end == start + 1 {
                self.list.push(located(start));
            } else {
                self.sorting.clear();
                self.sorting.extend((start..end).map(located));
                self.sorting.sort_unstable();
                self.sorting.dedup_by_key(|&mut (position, _)| position);
                let chosen = spread(self.sorting.len() as u64, wanted(rank));
                self.list.extend(chosen.map(|i| self.sorting[i as usize]));
            }
            self.bounds.push(self.list.len());
            start = end;
        }
    }

    #[inline(always)]
    fn find_sites(
        &mut self,
        query: Query,
        group: &[Match],
        kept: &[Site],
        wanted: impl Fn(usize) -> u64,
    ) {
        let view = query.view;
        for (rank, found) in group.iter().enumerate() {
            (self.nodes).extend(nodes_to_locate(query, found, wanted(rank)).map(Node));
        }
        let nodes = self.nodes.drain(..);
        let values = self.finder.locator.locate(&view.lf, &view.samples, nodes);
        values.clone_into(&mut self.values);
        self.sites.clear();
        self.site_ends.clear();
        let mut next = 0;
        for (rank, found) in group.iter().enumerate() {
            match found.occurs {
                _ if wanted(rank) == 0 => {}
                Occurrences::Site(site) => self.sites.push(site),
                _ if is_sampled(query, found, wanted(rank)) => {
                    self.sample(query, found, wanted(rank));
                }
                Occurrences::Nodes(nodes) => {
                    for &values in &self.values[next..][..nodes.len() as usize] {
                        view.samples.append(values, &mut self.sites);
                    }
                    next += nodes.len() as usize;
                }
                Occurrences::Sites { first, end } => self.sites.extend(&kept[first..end]),
                Occurrences::Unknown | Occurrences::Stretches(_) => {
                    self.sites.extend(self.finder.find(query, found.span()));
                }
            }
            self.site_ends.push(self.sites.len());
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
