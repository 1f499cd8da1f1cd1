//! Locating counted matches, many at a time.

use super::choice::{choose, spread};
use super::matches::{Match, Occurrences};
use super::seeds::{Listed, Seeds};
use super::strands::Strands;
use crate::index::View;
use crate::index::samples::{Locator, NodeValues};
use crate::position::{Node, Position, Site};

/// Up to this count, the listed positions are chosen from all of them, and so do not depend on the
/// order. Past it, they are chosen from evenly spread nodes, which costs no more than listing them.
const LOCATE_ALL: u64 = 500;
/// A group of matches ends once it has this many nodes and sites, or this many matches: few enough
/// for what is prefetched to stay in the cache.
const GROUP: (u64, usize) = (4096, 256);

/// Reusable memory for locating.
#[derive(Default)]
pub struct Lister {
    locator: Locator,
    /// The group's sites, some more than once, and where each match's end.
    sites: Vec<Site>,
    ends: Vec<usize>,
    /// The position of each site.
    positions: Vec<Position>,
    nodes: Vec<Node>,
    values: Vec<NodeValues>,
    hits: Vec<(Position, Site)>,
}

/// What the matches of a batch refer to.
pub struct Listing<'a> {
    pub view: &'a View<'a>,
    pub strands: &'a Strands,
    pub sites: &'a [Site],
    pub max_hits: u64,
}

impl Listing<'_> {
    /// Whether the positions of `found` are chosen without locating them all.
    #[inline(always)]
    fn samples(&self, found: &Match) -> bool {
        found.count > LOCATE_ALL.max(self.max_hits) && found.end - found.start < self.view.reach()
    }

    /// The nodes of `found` that must all be located.
    #[inline(always)]
    fn nodes(&self, found: &Match) -> std::ops::Range<u64> {
        match found.occurs {
            Occurrences::Nodes(nodes) if self.max_hits > 0 && !self.samples(found) => nodes.ranks(),
            _ => 0..0,
        }
    }
}

impl Lister {
    /// Adds to `seeds` a group from the front of `matches`, and returns its size.
    #[inline(always)]
    pub fn list(&mut self, listing: &Listing, matches: &[Match], seeds: &mut Seeds) -> usize {
        let (mut work, mut size) = (0, 0);
        while size < matches.len().min(GROUP.1) && work < GROUP.0 {
            let nodes = listing.nodes(&matches[size]);
            work += (nodes.end - nodes.start)
                .max(matches[size].count.min(listing.max_hits).min(GROUP.0));
            self.nodes.extend(nodes.map(Node));
            size += 1;
        }
        self.gather(listing, &matches[..size]);
        self.positions.clear();
        (listing.view.pieces).append_positions(&self.sites, &mut self.positions);
        let mut start = 0;
        for (found, &end) in matches.iter().zip(&self.ends) {
            let first = seeds.positions.len();
            if let [site] = self.sites[start..end] {
                seeds.positions.push(self.positions[start]);
                seeds.sites.push(site);
            } else {
                self.hits.clear();
                (self.hits).extend((start..end).map(|i| (self.positions[i], self.sites[i])));
                choose(&mut self.hits, listing.max_hits, |(position, site)| {
                    seeds.positions.push(position);
                    seeds.sites.push(site);
                });
            }
            start = end;
            let origin = listing.strands.starts[found.read];
            seeds.records.push(Listed {
                read: found.read,
                start: (found.start - origin) as usize,
                end: (found.end - origin) as usize,
                count: found.count,
                reseed: found.reseed,
                hits: (first, seeds.positions.len()),
            });
        }
        size
    }

    /// Collects the sites of a group, whose nodes are at hand.
    #[inline(always)]
    fn gather(&mut self, listing: &Listing, group: &[Match]) {
        let view = listing.view;
        let nodes = self.nodes.drain(..);
        let values = self.locator.locate(&view.lf, &view.samples, nodes);
        values.clone_into(&mut self.values);
        self.sites.clear();
        self.ends.clear();
        let mut next = 0;
        for found in group {
            match found.occurs {
                _ if listing.max_hits == 0 => {}
                Occurrences::Site(site) => self.sites.push(site),
                _ if listing.samples(found) => self.sample(listing, found),
                Occurrences::Nodes(nodes) => {
                    for &values in &self.values[next..][..nodes.len() as usize] {
                        view.samples.append(values, &mut self.sites);
                    }
                    next += nodes.len() as usize;
                }
                Occurrences::Sites { first, end } => self.sites.extend(&listing.sites[first..end]),
            }
            self.ends.push(self.sites.len());
        }
    }

    /// Collects sites of `found` from evenly spread nodes and values, until there are enough.
    #[inline(never)]
    fn sample(&mut self, listing: &Listing, found: &Match) {
        let (view, first) = (listing.view, self.sites.len());
        let nodes = match found.occurs {
            Occurrences::Nodes(nodes) => Some(nodes),
            _ => view.find(listing.strands.reversed(found.start..found.end)),
        };
        let Some(nodes) = nodes else { return };
        let mut wanted = listing.max_hits;
        loop {
            let chosen = wanted.min(nodes.len());
            let (each, mut whole) = (wanted.div_ceil(chosen), chosen == nodes.len());
            let chosen = spread(nodes.len(), chosen).map(|i| nodes.start + i);
            self.sites.truncate(first);
            for &values in self.locator.locate(&view.lf, &view.samples, chosen) {
                let len = view.samples.len(values);
                whole &= len <= each;
                self.sites
                    .extend(spread(len, len.min(each)).map(|i| view.samples.nth(values, i)));
            }
            if whole || view.positions(&self.sites[first..]).len() as u64 >= listing.max_hits {
                return;
            }
            wanted = wanted.saturating_mul(2);
        }
    }
}
