//! Locating counted matches, many at a time, and choosing which positions to list.

use super::matches::{Hits, Match};
use super::seeds::{Record, Seed, Seeds};
use super::strands::Strands;
use crate::index::samples::Locator;
use crate::index::{NodeRange, View};
use crate::position::Position;

/// Up to this count, the listed positions are chosen from all of them, and so do not depend on the
/// order. Past it, they are chosen from evenly spread nodes, which costs no more than listing them.
const LOCATE_ALL: u64 = 500;
/// A group of matches ends once it has this many nodes and sites, or this many matches: few enough
/// for what is prefetched to stay in the cache.
const GROUP: (u64, usize) = (4096, 256);

/// The `wanted` entries at the middles of equal shares of `len`.
fn spread(len: u64, wanted: u64) -> impl Iterator<Item = u64> {
    (0..wanted)
        .map(move |i| (u128::from(2 * i + 1) * u128::from(len) / u128::from(2 * wanted)) as u64)
}

/// Reusable memory for locating.
#[derive(Default)]
pub struct Lister {
    locator: Locator,
    /// The group's sites, some more than once, and where each match's end.
    sites: Vec<u64>,
    ends: Vec<usize>,
    nodes: Vec<u64>,
    values: Vec<crate::index::samples::NodeValues>,
    hits: Vec<(Position, u64)>,
}

/// What the matches of a batch refer to.
pub struct Context<'a> {
    pub view: &'a View<'a>,
    pub strands: &'a Strands,
    pub sites: &'a [u64],
    pub max_hits: u64,
}

impl Context<'_> {
    /// Whether the positions of `found` are chosen without locating them all.
    #[inline(always)]
    fn samples(&self, found: &Match) -> bool {
        found.count > LOCATE_ALL.max(self.max_hits) && found.end - found.start < self.view.reach()
    }

    /// The nodes of `found` that must all be located.
    #[inline(always)]
    fn nodes(&self, found: &Match) -> std::ops::Range<u64> {
        match found.hits {
            Hits::Nodes(nodes) if self.max_hits > 0 && !self.samples(found) => nodes.ranks(),
            _ => 0..0,
        }
    }
}

impl Lister {
    /// Adds to `seeds` a group from the front of `matches`, and returns its size.
    #[inline(always)]
    pub fn list(&mut self, context: &Context, matches: &[Match], seeds: &mut Seeds) -> usize {
        let (mut work, mut size) = (0, 0);
        self.nodes.clear();
        while size < matches.len().min(GROUP.1) && work < GROUP.0 {
            let nodes = context.nodes(&matches[size]);
            work += (nodes.end - nodes.start)
                .max(matches[size].count.min(context.max_hits).min(GROUP.0));
            self.nodes.extend(nodes);
            size += 1;
        }
        self.gather(context, &matches[..size]);
        let pieces = &context.view.pieces;
        self.sites
            .iter()
            .for_each(|&site| pieces.prefetch_directory(site));
        self.sites
            .iter()
            .for_each(|&site| pieces.prefetch_piece(site));
        let mut start = 0;
        for (found, &end) in matches.iter().zip(&self.ends) {
            let first = seeds.positions.len();
            if let [site] = self.sites[start..end] {
                seeds.positions.push(pieces.position(site));
                seeds.sites.push(site);
            } else {
                self.hits.clear();
                for &site in &self.sites[start..end] {
                    self.hits.push((pieces.position(site), site));
                }
                choose(&mut self.hits, context.max_hits, |(position, site)| {
                    seeds.positions.push(position);
                    seeds.sites.push(site);
                });
            }
            start = end;
            let origin = context.strands.starts[found.read];
            let seed = Seed {
                read: found.read,
                start: (found.start - origin) as usize,
                end: (found.end - origin) as usize,
                count: found.count,
                reseed: found.reseed,
                positions: &[],
            };
            let hits = (first, seeds.positions.len());
            seeds.records.push(Record { seed, hits });
        }
        size
    }

    /// Collects the sites of a group, whose nodes are at hand.
    #[inline(always)]
    fn gather(&mut self, context: &Context, group: &[Match]) {
        let view = context.view;
        self.values.clear();
        self.values.extend(self.locator.locate(
            &view.lf,
            &view.samples,
            self.nodes.iter().copied(),
        ));
        self.sites.clear();
        self.ends.clear();
        let mut next = 0;
        for found in group {
            match found.hits {
                _ if context.max_hits == 0 => {}
                Hits::Site(site) => self.sites.push(site),
                _ if context.samples(found) => self.sample(context, found),
                Hits::Nodes(nodes) => {
                    for &values in &self.values[next..][..nodes.len() as usize] {
                        view.samples.append(values, &mut self.sites);
                    }
                    next += nodes.len() as usize;
                }
                Hits::Sites { first, end } => context.sites[first..end]
                    .iter()
                    .for_each(|&site| self.sites.push(site)),
            }
            self.ends.push(self.sites.len());
        }
    }

    /// Collects sites of `found` from evenly spread nodes and values, until there are enough.
    #[inline(never)]
    fn sample(&mut self, context: &Context, found: &Match) {
        let (view, first) = (context.view, self.sites.len());
        let nodes: Option<NodeRange> = match found.hits {
            Hits::Nodes(nodes) => Some(nodes),
            _ => view.find(context.strands.reversed(found.start..found.end)),
        };
        let Some(nodes) = nodes else { return };
        let mut wanted = context.max_hits;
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
            if whole || view.positions(&self.sites[first..]).len() as u64 >= context.max_hits {
                return;
            }
            wanted = wanted.saturating_mul(2);
        }
    }
}

/// Lists at most `max_hits` distinct positions of `hits`, evenly spread.
#[inline(always)]
pub fn choose(
    hits: &mut Vec<(Position, u64)>,
    max_hits: u64,
    mut list: impl FnMut((Position, u64)),
) {
    hits.sort_unstable();
    hits.dedup_by_key(|hit| hit.0);
    match hits.len() as u64 {
        len if len <= max_hits => hits.iter().copied().for_each(list),
        len => spread(len, max_hits).for_each(|i| list(hits[i as usize])),
    }
}
