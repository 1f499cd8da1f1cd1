//! Finding one pattern, exactly at every length.

use std::ops::Range;

use super::limits::dedup_from;
use super::rarest::Rarest;
use super::strands::{Query, Strands};
use crate::cpu::{self, Cpu};
use crate::index::samples::Locator;
use crate::index::{Index, NodeRange};
use crate::position::{Position, Site};
use crate::store::text::{SITES_AHEAD, Walker};

/// Reusable memory for finding where patterns start.
#[derive(Default)]
pub struct SiteFinder {
    pub locator: Locator,
    pub walker: Walker,
    pub sites: Vec<Site>,
    ends: Vec<Site>,
}

impl SiteFinder {
    /// The starts of all walks that spell `span` of the strands, which is not empty. Each comes once.
    pub fn find(&mut self, query: Query, span: Range<u64>) -> &[Site] {
        let (view, strands) = (query.view, query.strands);
        self.sites.clear();
        cpu::run!(query.cpu, || {
            let Some(rarest) = Rarest::search(query, span.clone()) else {
                return;
            };
            self.locate(query, rarest.nodes);
            if rarest.start + view.reach() < span.end {
                self.verify(query, rarest.start..span.end);
            }
            let (walker, sites) = (&mut self.walker, &mut self.sites);
            if strands.extend_left(&view.text, span.start..rarest.start, walker, sites) > span.start
            {
                sites.clear();
            }
        });
        &self.sites
    }

    /// Replaces the sites with the distinct values of `nodes`.
    #[inline(always)]
    pub fn locate(&mut self, query: Query, nodes: NodeRange) {
        self.sites.clear();
        query.view.locate(nodes, &mut self.locator, &mut self.sites);
        if nodes.len() > 1 {
            dedup_from(&mut self.sites, 0);
        }
    }

    /// Keeps those of the sites, which have the first base of `span`, from which a walk spells all of it.
    #[inline(always)]
    pub fn verify(&mut self, query: Query, span: Range<u64>) {
        let (text, rest) = (
            &query.view.text,
            query.strands.pattern(span.start + 1..span.end),
        );
        (self.sites.iter().take(SITES_AHEAD)).for_each(|&site| text.prefetch_short_walk(site));
        let mut kept = 0;
        for rank in 0..self.sites.len() {
            if let Some(&site) = self.sites.get(rank + SITES_AHEAD) {
                text.prefetch_short_walk(site);
                text.prefetch_jumps(self.sites[rank + SITES_AHEAD / 2]);
            }
            self.ends.clear();
            self.ends.push(self.sites[rank]);
            self.sites[kept] = self.sites[rank];
            kept += usize::from(self.walker.extend(text, rest, &mut self.ends) == span.end);
        }
        self.sites.truncate(kept);
    }
}

impl Index {
    /// The distinct positions where a walk that spells `pattern` starts, in order. This is exact at
    /// every length. An empty pattern has none.
    pub fn occurrences(&self, pattern: impl AsRef<[u8]>) -> Vec<Position> {
        let (pattern, mut strands) = (pattern.as_ref(), Strands::default());
        let len = pattern.len().max(1) as u64;
        strands.pack(Cpu::best(), std::iter::once(pattern), len);
        if strands.fragments.is_empty() {
            return Vec::new();
        }
        let query = Query {
            cpu: Cpu::best(),
            view: self.view(),
            strands: &strands,
            min_length: len,
        };
        (self.view()).positions(SiteFinder::default().find(query, 0..len))
    }
}
