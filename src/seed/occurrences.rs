//! Finding one pattern, exactly at every length.

use std::ops::Range;

use super::rarest::Rarest;
use super::strands::{Query, Strands};
use crate::cpu::{self, Cpu};
use crate::index::samples::Locator;
use crate::index::{Index, NodeRange};
use crate::position::{Position, Site};
use crate::store::text::Walker;

/// Reusable memory for finding where patterns start.
#[derive(Default)]
pub struct SiteFinder {
    pub locator: Locator,
    pub walker: Walker,
    pub sites: Vec<Site>,
}

impl SiteFinder {
    /// The starts of all walks that spell `span` of the strands, which is not empty. A site may come
    /// more than once.
    pub fn find(&mut self, query: Query, span: Range<u64>) -> &[Site] {
        let (view, strands) = (query.view, query.strands);
        self.sites.clear();
        cpu::run!(query.cpu, || {
            let Some(rarest) = Rarest::search(query, span.clone()) else {
                return;
            };
            self.locate(query, rarest.nodes);
            // The sites spell the pattern from here to its end.
            let mut matched = rarest.start;
            if rarest.start + view.reach() < span.end {
                self.go_to_end(query, rarest.start..span.end);
                matched = span.end - 1;
            }
            let (walker, sites) = (&mut self.walker, &mut self.sites);
            if strands.extend_left(&view.text, span.start..matched, walker, sites) > span.start {
                sites.clear();
            }
        });
        &self.sites
    }

    /// Replaces the sites with the values of `nodes`.
    #[inline(always)]
    pub fn locate(&mut self, query: Query, nodes: NodeRange) {
        self.sites.clear();
        query.view.locate(nodes, &mut self.locator, &mut self.sites);
    }

    /// Replaces the sites, which have the first base of `span`, with the last sites of the walks from
    /// them that spell all of it.
    #[inline(always)]
    pub fn go_to_end(&mut self, query: Query, span: Range<u64>) {
        let pattern = query.strands.pattern(span.start + 1..span.end);
        let reached = (self.walker).extend(&query.view.text, pattern, &mut self.sites);
        if reached < span.end {
            self.sites.clear();
        }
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
