//! Finding the occurrences of a part of a graph seed without the index.
//!
//! A search of the index takes a few dozen cache misses, one after the other. But one walk of the seed is
//! at hand. If the part has a k-mer that is [unique](crate::index::repeats) on that walk, every occurrence
//! of the part goes through the k-mer's site, and walking back from there finds them all.

use std::ops::Range;

use crate::index::NodeRange;
use crate::position::{Position, Site};
use crate::seed::matches::{Match, Occurrences};
use crate::seed::occurrences::SiteFinder;
use crate::seed::strands::Query;

/// The first bases of a part, in which a unique k-mer is looked for.
const SEARCHED: u64 = 512;

/// One walk that spells a seed of the graph.
#[derive(Default)]
pub struct SeedWalk {
    /// The seed, in the strands. It is empty if no walk is known.
    span: Range<u64>,
    /// The offset and the site at which each run of consecutive sites begins.
    runs: Vec<(u64, Site)>,
    finder: SiteFinder,
}

impl SeedWalk {
    /// Finds a walk of `seed`, if one of its sites is at hand. `match_sites` are the sites that it refers to.
    #[inline(always)]
    pub fn trace(&mut self, query: Query, seed: &Match, match_sites: &[Site]) {
        let site = match seed.occurs {
            Occurrences::Site(site) => Some(site),
            Occurrences::Sites { first, end } => match_sites[first..end].first().copied(),
            Occurrences::Nodes(nodes) => {
                (self.finder).locate(query, NodeRange::new(nodes.start, nodes.start + 1));
                self.finder.sites.first().copied()
            }
            Occurrences::Unknown | Occurrences::Stretches(_) => None,
        };
        self.runs.clear();
        self.span = seed.start..seed.start;
        let (text, rest) = (
            &query.view.text,
            query.strands.pattern(seed.start + 1..seed.end),
        );
        for run in site.map_or(&[][..], |site| self.finder.walker.trace(text, rest, site)) {
            self.runs.push((self.span.end, run.start));
            self.span.end += run.end.0 - run.start.0;
        }
    }

    /// Forgets the walk.
    pub fn clear(&mut self) {
        self.span = 0..0;
    }

    /// The site at which the walk spells offset `at`, of either strand.
    #[inline(always)]
    pub fn site(&self, query: Query, at: u64) -> Option<Site> {
        self.run_from(query, at).map(|(site, _)| site)
    }

    #[inline(always)]
    pub fn position(&self, query: Query, at: u64) -> Option<Position> {
        (self.site(query, at)).map(|site| query.view.graph.position(site))
    }

    /// The site for offset `at`, and for how many bases the walk goes on from there without a jump.
    #[inline(always)]
    fn run_from(&self, query: Query, at: u64) -> Option<(Site, u64)> {
        let is_mirrored = query.strands.is_mirrored(at + 1);
        let forward = if is_mirrored {
            query.strands.len - 1 - at
        } else {
            at
        };
        if !self.span.contains(&forward) {
            return None;
        }
        let rank = self.runs.partition_point(|run| run.0 <= forward) - 1;
        let (start, first) = self.runs[rank];
        let site = first + (forward - start);
        Some(if is_mirrored {
            (query.view.text.flip(site), forward - start + 1)
        } else {
            (
                site,
                self.runs.get(rank + 1).map_or(self.span.end, |next| next.0) - forward,
            )
        })
    }

    /// The first unique k-mer of the walk that lies within `part`, which is of either strand, and its site.
    #[inline(always)]
    pub fn unique_kmer(&self, query: Query, part: Range<u64>) -> Option<(Range<u64>, Site)> {
        let (marks, mut at) = (query.view.repeats?, part.start);
        // The walk must spell all of the k-mer.
        let walk_end = if query.strands.is_mirrored(at + 1) {
            query.strands.len - self.span.start
        } else {
            self.span.end
        };
        let end = part.end.min(walk_end).min(at + SEARCHED);
        while at + marks.short_len <= end {
            let (site, run) = self.run_from(query, at)?;
            let found = marks.unique_within(site, end - at);
            if let Some((offset, len)) = found.filter(|&(offset, _)| offset < run) {
                return Some((at + offset..at + offset + len, site + offset));
            }
            at += run.min(64);
        }
        None
    }

    /// All sites from which the graph spells `span` and then goes on to `site`.
    #[inline(always)]
    pub fn starts(&mut self, query: Query, span: Range<u64>, site: Site) -> &[Site] {
        let SiteFinder { walker, sites, .. } = &mut self.finder;
        sites.clear();
        sites.push(site);
        if !span.is_empty() {
            (query.strands).extend_left(&query.view.text, span, walker, sites);
        }
        sites
    }
}
